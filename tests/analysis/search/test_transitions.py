"""Every driver holds an algorithm to its transitions, and the search agrees with a plain one."""

from dataclasses import replace
from random import Random

import pytest
from plain_search import Plain

import lumiswarm
from lumiswarm import (
    Action,
    Transition,
    algorithm,
    check,
    explore,
    hole,
    mean,
    paper,
    prove,
    shrink,
    simulate,
    squared_distance,
    synthesize,
    verify,
)
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.world.plane.frame import Frame
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

PAIR = [(0, 0), (8, 0)]
LINE = [(0, 0), (2, 0), (8, 0)]


def moved(before, after):
    return [(old, new) for (old, _), (new, _) in zip(before, after, strict=True) if old != new]


def one_moves_at_a_time(before, after):
    return len(moved(before, after)) <= 1


def nobody_moves(before, after):
    return not moved(before, after)


def short_steps(before, after):
    return all(squared_distance(*way) <= 9 for way in moved(before, after))


def nobody_goes_left(before, after):
    return all(new.x >= old.x for old, new in moved(before, after))


def stays_near_home(before, after):
    return all(new.x < 100 for _, new in moved(before, after))


def only_done_robots_move(before, after):
    return all(new == "done" for (p, _), (q, new) in zip(before, after, strict=True) if p != q)


def no_light_changes_on_a_stack(before, after):
    points = [at for at, _ in before]
    return len(set(points)) == len(points) or sorted(c for _, c in before) == sorted(
        c for _, c in after
    )


def the_left_one_turns_first(before, after):
    return [color for _, color in sorted(after)][:2] != ["ready", "done"]


PREDICATES = [
    one_moves_at_a_time,
    short_steps,
    nobody_goes_left,
    stays_near_home,
    only_done_robots_move,
    no_light_changes_on_a_stack,
    the_left_one_turns_first,
]


def anywhere(robots):
    return True


def once(*transitions, **more):
    """Each robot goes to the mean once, and any end will do."""

    @algorithm(colors=("ready", "done"), goal=anywhere, transitions=transitions, **more)
    def to_the_mean(view):
        return Action("done", mean(view.points)) if view.color == "ready" else Action()

    return to_the_mean


CASES = [(p, s) for p in PREDICATES for s in ("fsync", "central", "ssync", "move-atomic", "async")]


@pytest.mark.parametrize("start", [PAIR, *in_soak(LINE)])
@pytest.mark.parametrize(("predicate", "scheduler"), CASES)
def test_the_search_agrees_with_the_plain_one(predicate, scheduler, start):
    rule, frames = once(predicate), [Frame()] * len(start)
    plain = Plain(rule, [(at, "ready") for at in start], frames, None, scheduler, 100_000)
    found = explore(algorithm=rule, start=start, scheduler=scheduler, rigid=True)
    assert found.verdict == plain.verdict()
    if found.verdict == "fails":
        assert check(found.folder, algorithm=rule).check == rule.transitions[0].name


@pytest.mark.parametrize("lift", ["3k", "5k"])
@pytest.mark.parametrize("predicate", PREDICATES)
def test_a_lift_has_the_rounds_of_the_plain_search_in_ssync(predicate, lift):
    rule = once(predicate, scheduler="unfair-ssync")
    plain = Plain(rule, [(at, "ready") for at in PAIR], [Frame()] * 2, None, "ssync", 100_000)
    found = explore(algorithm=rule, start=PAIR, lift=lift, scheduler="async", rigid=True)
    assert found.verdict == plain.verdict()


def test_two_stops_in_one_simulated_round_count_as_two():
    def some_robot_arrives(before, after):
        ways = moved(before, after)
        return len(ways) < 2 or mean([at for at, _ in before]) in {new for _, new in ways}

    options = {"algorithm": once(some_robot_arrives, scheduler="unfair-ssync"), "start": PAIR}
    verdicts = [explore(lift="3k", stops=stops, **options).verdict for stops in (1, 2)]
    assert verdicts == ["passed", "fails"]


def test_the_computes_of_one_instant_are_tried_in_every_order():
    for start in (PAIR, PAIR[::-1]):
        found = explore(
            algorithm=once(the_left_one_turns_first), start=start, scheduler="lc-atomic"
        )
        assert found.verdict == "fails"


@pytest.mark.parametrize("lift", [None, "3k"])
def test_a_run_check_and_shrink_name_the_transition(lift):
    rule = once(nobody_moves, scheduler="unfair-ssync" if lift else "async")
    run = simulate(algorithm=rule, lift=lift, robots=4, seed=1)
    assert run.verdict == "violated" and "the transition nobody-moves is broken" in run.reason
    small = shrink(run.folder, algorithm=rule)
    assert check(small.folder, algorithm=rule).check == "nobody-moves"


@pytest.mark.usefixtures("forked_swarms")
def test_so_do_real_processes():
    run = lumiswarm.run(algorithm=once(nobody_moves), robots=2)
    assert run.verdict == "violated" and "nobody-moves" in run.reason


def test_it_sees_a_round_whole_and_each_step_in_async():
    options = {"algorithm": once(one_moves_at_a_time), "robots": 3, "seed": 1}
    assert simulate(adversary="fsync", **options).verdict == "violated"
    assert simulate(adversary="random", **options).check.checked["one-moves-at-a-time"] >= 6


def test_robot_i_is_robot_i():
    @algorithm(colors=("A", "B"), goal=anywhere, transitions=[nobody_moves])
    def swap(view):
        ((other, _),) = view.others
        return Action("B", other) if view.color == "A" else Action()

    assert simulate(algorithm=swap, start=PAIR, adversary="fsync", rigid=True).verdict == "violated"


@pytest.mark.parametrize("lift", [None, "3k"])
def test_a_player_is_told_at_once(lift):
    rule = once(nobody_moves, scheduler="unfair-ssync" if lift else "async")
    game = lumiswarm.play(algorithm=rule, lift=lift, start=PAIR, scheduler="async")
    game.look(0)
    game.compute(0)
    assert game.verdict != "violated"
    game.move(0)
    assert game.verdict == "violated" and "nobody-moves" in game.reason


def test_verify_needs_no_start():
    found = verify(algorithm=once(short_steps, robots=2), workers=1)
    assert found.verdict == "fails" and "short-steps" in found.reason


def test_a_synthesis_keeps_them_and_its_solutions_carry_them():
    def light_stays_off(before, after):
        return all(color == "off" for _, color in after)

    @algorithm(
        colors=("off", "on"),
        robots=2,
        scheduler="fsync",
        needs_rigid=True,
        transitions=[light_stays_off],
    )
    def family(view):
        return Action(hole("color", ["on", "off"]), mean(view.points))

    (solution,) = synthesize(algorithm=family, robots=2, all=True).solutions
    assert solution.table == {"color": "off"}
    assert [t.name for t in load_algorithm(str(solution.file)).transitions] == ["light-stays-off"]


def test_a_proof_says_that_it_leaves_them_out():
    rule = replace(BUILT_IN["two-colors"], transitions=(Transition("still", nobody_moves),))
    found = prove(algorithm=rule, robots=2)
    assert found.verdict == "proved" and "does not cover the algorithm's trans" in found.theorem


def hangs(before, after):
    while True:
        pass


@pytest.mark.parametrize(
    ("predicate", "told"),
    [
        (lambda before, after: [True], "must give true or false"),
        (lambda before, after: 1 / 0, "raised ZeroDivisionError"),
        (lambda robots: True, "raised TypeError"),
        (hangs, "did not return"),
    ],
)
def test_a_faulty_one_is_an_error(predicate, told):
    run = simulate(algorithm=once(predicate), robots=2, seed=1, rule_timeout=0.2)
    assert run.verdict == "error" and "the transition" in run.reason and told in run.reason


def test_an_impure_one_is_found_out():
    rng = Random(1)
    rule = once(lambda before, after: rng.random() < 0.5)
    assert "is not pure" in explore(algorithm=rule, start=PAIR).reason


@pytest.mark.parametrize("given", [nobody_moves, ["f-falls"], "f-falls"])
def test_a_bad_declaration_is_refused(given):
    with pytest.raises(ValueError, match="transition"):
        algorithm(transitions=given)


def test_andos_lemma_fails_without_the_tethers():
    ando = BUILT_IN["go-to-center"]
    untethered = replace(ando, rule=lambda view: Action(to=mean(view.points)))
    start = [(0, 0), (150, 0), (-100, 1), (-100, -1), (-101, 0)]
    options = {"start": start, "scheduler": "central", "seed": 1}
    assert simulate(algorithm=ando, **options).check.checked["links-are-kept"] > 0
    assert simulate(algorithm=untethered, **options).check.check == "links-are-kept"
    wider = simulate(algorithm=ando, visibility=300, **options)
    assert "visibility" in wider.check.skipped["links-are-kept"]


def test_a_sequence_keeps_what_each_part_claims_where_it_is_in_charge():
    still = (Transition("still", nobody_moves),)
    rule = paper.gather(paper.elect_one_lds, replace(paper.lumi_gather, transitions=still))
    run = simulate(algorithm=rule, robots=4, seed=1, scheduler="ssync")
    assert run.check.check == "still" and run.check.checked["f-falls"] > 0
    assert run.check.checked["still"] == 1
