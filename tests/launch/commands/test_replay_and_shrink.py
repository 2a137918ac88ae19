import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.agents.catalog.built_in import GATHER_3
from lumiswarm.launch import explore, replay, run, shrink, simulate
from lumiswarm.world import InputError
from support import RENDEZVOUS, command, steps_of, trace_of, write_trace

pytestmark = pytest.mark.usefixtures("forked_swarms", "pure_rules")


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"algorithm": "gather-10", "robots": 3}, "gathered"),
        ({"robots": 4, "crash": ["1@2", "2"]}, "stuck"),
        ({"robots": 4, "max_cycles": 20}, "undecided"),
    ],
)
def test_a_real_run_is_repeated_event_for_event(options, verdict):
    original = run(seed=1, delta=100, **options)
    for processes in (False, True):
        again = replay(original.folder, processes=processes)
        assert (original.verdict, again.verdict) == (verdict, verdict)
        assert steps_of(again.folder) == steps_of(original.folder)


def test_a_tampered_trace_is_not_replayed():
    header, events = trace_of(simulate(robots=3, seed=1).folder)
    next(event for event in events if event["event"] == "compute")["color"] = "E"
    for repeat in (replay, shrink):
        with pytest.raises(InputError, match="but the rule gives"):
            repeat(write_trace(repeat.__name__, header, events))


def stuck_run(**options):
    results = (
        simulate(chirality="mixed", seed=seed, max_cycles=5000, **options) for seed in range(50)
    )
    return next(result for result in results if result.verdict == "stuck" and result.cycles > 100)


def test_a_stuck_run_shrinks_to_three_robots_and_a_story():
    done = command("shrink", stuck_run(robots=10).folder, "--out", "small")
    header, events = trace_of("small")
    assert (done.returncode, events[-1]["verdict"]) == (1, "stuck")
    assert (len(header["robots"]), len(steps_of("small"))) == (3, 6)
    assert "r0 looks, does nothing" in done.stdout
    assert replay("small").verdict == "stuck"


def test_shrinking_keeps_the_scheduler():
    def never_e(robots):
        return all(color != "E" for _, color in robots)

    rule = algorithm(colors=tuple("SME"), invariants=[never_e])(GATHER_3)
    small = shrink(
        simulate(algorithm=rule, adversary="fsync", robots=6, seed=1).folder, algorithm=rule
    )
    assert small.robots == 2
    assert "".join(step["event"][0] for step in steps_of(small.folder)) == "llccmmllcc"


def test_a_violation_shrinks_to_the_steps_that_matter():
    def never_s_with_e(robots):
        return not {"S", "E"} <= {color for _, color in robots}

    rule = algorithm(colors=tuple("SME"), invariants=[never_s_with_e])(GATHER_3)
    big = simulate(algorithm=rule, robots=12, seed=2)
    small = shrink(big.folder, algorithm=rule)
    assert (
        (small.verdict, small.check.check)
        == (big.verdict, big.check.check)
        == ("violated", "never-s-with-e")
    )
    assert small.robots <= 3
    assert small.cycles <= 8 < big.cycles
    assert small.story[-1].endswith("the invariant never-s-with-e is broken")


@pytest.mark.parametrize("processes", [False, True])
def test_a_rule_that_raises_shrinks_and_replays(processes):
    @algorithm(colors=tuple("SME"))
    def fragile(view):
        return Action(to=1 / 0) if view.colors_seen == ("M",) else GATHER_3(view)

    small = shrink(simulate(algorithm=fragile, robots=8, seed=1).folder, algorithm=fragile)
    assert (small.verdict, small.robots <= 3) == ("error", True)
    assert (
        "ZeroDivisionError" in replay(small.folder, algorithm=fragile, processes=processes).reason
    )


def test_shrinking_does_not_swap_one_exception_for_another():
    @algorithm(colors=tuple("AB"))
    def buggy(view):
        ((other, color),) = view.others  # a lone robot raises ValueError here
        return Action("B", other * int(color == "A" or "the real bug"))

    small = shrink(simulate(algorithm=buggy, robots=2, seed=1).folder, algorithm=buggy)
    assert (small.robots, "invalid literal" in small.reason) == (2, True)


def test_a_loop_stays_a_loop():
    rule = f"{RENDEZVOUS}:two_colors"
    found = explore(algorithm=rule, scheduler="async")
    small = shrink(found.folder, algorithm=rule)
    assert small.check.check == "fair-loop"
    assert len(steps_of(small.folder)) <= len(steps_of(found.folder))
    assert any(line.endswith(" on, for ever:") for line in small.story)


def test_a_good_run_has_nothing_to_shrink():
    with pytest.raises(InputError, match="no failure to shrink"):
        shrink(simulate(robots=2).folder)
