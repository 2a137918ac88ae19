"""Laws that tie the commands together, on generated rules.

Each law is a function of a seed. It asserts, and yields what it met, so that the test can require
that the seeds gave it something to say.
"""

from collections import Counter
from random import Random

import pytest
from generated_rules import generated_case, generated_family
from plain_laps import PlainLaps

from lumiswarm import explore, simulate, synthesize, verify
from lumiswarm.analysis.search.hard_starts import similar_form
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.synthesizing.demands import Demands, sample_fillings
from lumiswarm.world.adversary.catalog import adversaries_within
from lumiswarm.world.model.schedulers import including
from lumiswarm.world.plane.frame import Frame
from support import in_soak, point, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

PLAIN_FRAMES = [Frame(1, 0), Frame(1, 0), Frame(-1, 0), Frame(0, 1), Frame(2, 0), Frame(3, 4)]
BROKEN = ("stuck", "violated", "error")


def seeds_of(cheap, many):
    return pytest.mark.parametrize("seeds", [cheap, *in_soak(many)], ids=len)


def tally(law, seeds):
    return Counter(met for seed in seeds for met in law(seed))


def search(case, scheduler=None, **assumed):
    options = case.options(**assumed)
    found = explore(**options, scheduler=scheduler or case.scheduler, max_states=150, max_bits=200)
    assert found.verdict != "error", (case.summary, found.reason)
    return found


def unread_assumptions(case):
    yield {"visibility": 10**9}
    if not case.reads_length:
        yield {"common_unit": True}
    if "delta" in case.moves:
        yield {"knows_delta": True}


def a_failure_survives(seed):
    case = generated_case(seed)
    yield (verdict := search(case).verdict)
    if verdict == "fails":
        all_wider = sorted(including(case.scheduler) - {case.scheduler})
        for wider in Random(seed).sample(all_wider, min(2, len(all_wider))):
            found = search(case, wider)
            assert found.verdict != "passed", (case.summary, wider)
            yield f"{found.verdict} under a wider scheduler"
        for assumed in unread_assumptions(case):
            found = search(case, **assumed)
            assert found.verdict != "passed", (case.summary, assumed)
            yield f"{found.verdict} with {min(assumed)}"
    elif verdict == "passed":  # then so it does for fewer frames
        for assumed in ({"common_unit": True}, {"axes": "both"}):
            assert search(case, **assumed).verdict != "fails", (case.summary, assumed)


@seeds_of([109, 132, 147, 154], range(150))
def test_a_failure_survives_a_wider_scheduler_and_an_assumption_that_is_never_read(seeds):
    met = tally(a_failure_survives, seeds)
    assert met["passed"] >= len(seeds) // 6 + 1 <= met["fails"]
    assert met["fails under a wider scheduler"] >= len(seeds) // 4
    assert all(met[f"fails with {name}"] for name in ("visibility", "common_unit", "knows_delta"))


@pytest.mark.parametrize("seed", in_soak(133))
def test_a_view_at_which_the_unit_mattered_is_traced_again_when_the_search_starts_anew(seed):
    assert search(generated_case(seed)).verdict != "passed"


def runs_of(case, rng):
    """In frames that are drawn, and in plain ones, in which the rule's ties occur."""
    for adversary in adversaries_within(case.scheduler):
        for is_plain in (True, True, True, False):
            options = case.options() | {"adversary": adversary, "seed": rng.getrandbits(32)}
            if is_plain:
                framed = [{"at": at, "frame": rng.choice(PLAIN_FRAMES)} for at in case.start]
                options["start"] = framed
            yield options


def what_a_run_breaks_does_not_hold(seed):
    case = generated_case(seed)
    runs = list(runs_of(case, Random(seed)))
    if search(case).verdict == "passed":
        for options in runs:  # long enough to be ended with a loop
            run = simulate(**options, max_cycles=10_000, max_bits=600)
            assert run.verdict not in BROKEN, (case.summary, options, run.reason)
        yield "passed"
    elif any(simulate(**options, max_cycles=20).verdict in BROKEN for options in runs[:4]):
        yield "broken"


@seeds_of([109, 132, 143, 147, 154], range(150))
def test_what_simulate_breaks_explore_does_not_call_holds(seeds):
    met = tally(what_a_run_breaks_does_not_hold, seeds)
    assert met["passed"] >= len(seeds) // 10 + 1 <= met["broken"]


def a_loop_goes_on(seed):
    case = generated_case(seed)
    for scheduler in dict.fromkeys([case.scheduler, "async"]):
        folder = search(case, scheduler).folder
        if folder and "loop_from" in trace_of(folder)[0]:
            goal = (rule := case.algorithm()).goal
            laps = list(PlainLaps(folder, rule).laps(1000))
            if goal.at_rest and not goal.is_approximate:
                assert all(lap.misses_goal or lap.moves for lap in laps), (case.summary, scheduler)
            else:
                assert laps[-1].misses_goal, (case.summary, scheduler)
            yield "a loop that ends elsewhere" if len(laps) > 1 else "an exact loop"


@seeds_of([134, 143, 147], range(150))
def test_a_reported_loop_still_fails_a_thousand_laps_later(seeds):
    met = tally(a_loop_goes_on, seeds)
    assert met["a loop that ends elsewhere"] >= len(seeds) // 10 + 1 <= met["an exact loop"]


@pytest.mark.parametrize("seed", [105, *in_soak(52)])
def test_a_suspected_loop_that_fails_otherwise_is_not_marked_as_one(seed):
    assert not tally(a_loop_goes_on, [seed])


def is_covered(points, family):
    """Whether `synthesize` searches from this start, or from one that nobody can tell from it."""
    claim, settings = claim_for("synthesize", {"algorithm": family}, None, None)
    demands = Demands(StartsToTry(claim, settings, sample_fillings(family)), None)
    is_blind = not (claim.model.fixes_scale or family.invariants or family.goal.name != "gathered")
    form = similar_form if is_blind else sorted
    return any(form(start.points) == form(points) for start in demands.starts[len(points)])


def verify_agrees_with_synthesize(seed):
    family = generated_family(seed)
    found = synthesize(algorithm=family.algorithm, max_states=300)
    assert found.verdict != "error", (family.summary, found.reason)
    yield found.verdict
    for filling in family.fillings if found.verdict == "none" else ():
        verdict = verify(algorithm=filling, workers=1).verdict
        assert verdict == "fails", (family.summary, filling.rule.table)
    for solution in found.solutions:
        verified = verify(algorithm=solution, workers=1)
        assert verified.verdict != "error", (family.summary, verified.reason)
        if verified.folder:
            start = [point(robot["at"]) for robot in trace_of(verified.folder)[0]["robots"]]
            assert not is_covered(start, family.algorithm), (family.summary, verified.reason)
        yield f"a solution that {'is ok' if verified.ok else verified.verdict}"


@seeds_of([4, 6, 9], range(3, 30))
def test_verify_fails_every_filling_after_none_and_no_solution_where_it_was_searched(seeds):
    met = tally(verify_agrees_with_synthesize, seeds)
    assert met["none"] >= len(seeds) // 8 + 1 <= met["a solution that is ok"]
