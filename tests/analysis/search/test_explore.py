import json
from fractions import Fraction

import pytest

from lumiswarm.agents import ORIGIN, Action, Point, algorithm, squared_distance
from lumiswarm.agents.catalog.built_in import GATHER_3
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch import check, explore, replay
from support import DATA, RENDEZVOUS, cli, in_soak, steps_of, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

# From Défago's SPIN model: non-rigid moves, any initial colours, fair schedules.
VERDICTS = {
    "to_midpoint": "fails passed fails fails",
    "to_other": "passed fails fails fails",
    "two_colors": "passed passed passed fails",
    "three_colors": "passed passed passed passed",
}
PAIR = [(0, 0), (8, 0)]


@pytest.mark.parametrize("rigid", [False, *in_soak(True)])
@pytest.mark.parametrize("name", VERDICTS)
def test_the_two_robot_verdicts_are_spins(name, rigid):
    rule = load_algorithm(f"{RENDEZVOUS}:{name}")  # or each call would start a process for the file
    results = [
        explore(algorithm=rule, scheduler=scheduler, any_colors=True, rigid=rigid)
        for scheduler in ("central", "fsync", "ssync", "async")
    ]
    assert " ".join(result.verdict for result in results) == VERDICTS[name]
    for result in results:
        assert (
            result.verdict == "passed" or check(result.folder, algorithm=rule).check == "fair-loop"
        )


def test_two_colors_from_aa_need_rigid_moves():
    rule = f"{RENDEZVOUS}:two_colors"
    assert [
        explore(algorithm=rule, scheduler="async", rigid=rigid).verdict for rigid in (True, False)
    ] == [
        "passed",
        "fails",
    ]


HOLDING = [
    ("gather-3", PAIR, 1),
    ("gather-3", [(0, 0), (2, 0), (8, 0)], 2),
    ("gather-3", [(0, 0), (4, 0), (8, 0)], 2),
    ("gather-3", "two-shortest-edges.csv", 2),
    ("gather-3", "polygon", 500),
    ("gather-3", "rectangle.csv", 4),
    *in_soak(("gather-3", "potential-f4.csv", 4), ("gather-3", "square.csv", 2)),
    ("gather-6", PAIR, 1),
    ("gather-6", [(0, 0), (2, 0), (8, 0)], 2),
    ("gather-6", "two-shortest-edges.csv", 2),
    *in_soak(("gather-6", "square.csv", 4)),
    ("gather-10", "two-shortest-edges.csv", 4),
]


@pytest.mark.parametrize(("name", "start", "delta"), HOLDING)
def test_the_async_algorithms_hold(name, start, delta):
    robots = 3 if start == "polygon" else None
    start = DATA / "starts" / start if str(start).endswith(".csv") else start
    assert explore(algorithm=name, start=start, robots=robots, delta=delta).verdict == "passed"


@pytest.mark.parametrize("scheduler", ["unfair-ssync", "fsync", *in_soak("ssync", "central")])
def test_gather_2_holds_in_lock_step(scheduler):
    start = DATA / "starts" / "rectangle.csv"
    assert (
        explore(algorithm="gather-2", start=start, delta=2, scheduler=scheduler).verdict == "passed"
    )


@pytest.mark.parametrize("processes", [False, True])
def test_gather_2_fails_in_async_and_the_counterexample_replays(processes):
    found = explore(algorithm="gather-2", scheduler="async", rigid=True)
    assert found.verdict == "fails"
    assert any("on its old view" in line for line in found.story)
    again = replay(found.folder, processes=processes)
    assert (again.verdict, again.check.check) == ("violated", "fair-loop")
    assert steps_of(again.folder) == steps_of(found.folder)
    assert ("pid" in trace_of(again.folder)[0]["robots"][0]) == processes


def test_gather_3_needs_chirality():
    options = {"start": [(9, 0), (0, 0), (0, 1)], "rigid": True}
    assert [explore(chirality=c, **options).verdict for c in ("shared", "mixed")] == [
        "passed",
        "fails",
    ]


def test_a_dead_end_is_a_stuck_trace():
    found = explore(algorithm=algorithm()(lambda view: Action()), start=PAIR)
    assert (found.verdict, trace_of(found.folder)[1][-1]["verdict"]) == ("fails", "stuck")


def test_an_unfair_loop_counts_only_for_the_unfair_scheduler():
    @algorithm(colors=("A", "B", "walker"))
    def blink_until_met(view):
        if view.color == "walker":
            return Action(to=next(iter(view.others))[0])
        return Action("B" if view.color == "A" else "A")

    start = [{"x": 0, "y": 0}, {"x": 8, "y": 0, "color": "walker"}]
    verdicts = [
        explore(algorithm=blink_until_met, start=start, scheduler=s).verdict
        for s in ("async", "ssync", "unfair-ssync")
    ]
    assert verdicts == ["passed", "passed", "fails"]


def test_a_broken_invariant_is_found():
    def never_halfway(robots):
        return all(point != Point(2, 0) for point, _ in robots)

    rule = algorithm(colors=tuple("SME"), invariants=[never_halfway])(GATHER_3)
    found = explore(algorithm=rule, start=PAIR, rigid=True)
    assert (found.verdict, found.reason) == ("fails", "the invariant never-halfway is broken")
    assert explore(algorithm=rule, start=PAIR, rigid=True, divisions=3).verdict == "fails"


def test_a_rule_that_leans_on_its_axes_does_not_hold():
    @algorithm()
    def to_the_least(view):
        return Action(to=min(view.points))

    verdicts = {
        explore(algorithm=to_the_least, start=PAIR, rigid=True, seed=seed).verdict
        for seed in range(8)
    }
    assert verdicts == {"fails"}  # even where the two seeded frames happen to agree


@pytest.mark.parametrize(("near", "verdict"), [(1, "passed"), (Fraction(1, 10**30), "passed")])
def test_a_rule_that_leans_on_its_scale_is_not_taken_to_halve_for_ever(near, verdict):
    @algorithm()
    def finish_when_near(view):
        ((other, _),) = view.others
        return Action(to=other if squared_distance(other, ORIGIN) < near else other / 2)

    options = {"start": PAIR, "rigid": True, "scheduler": "central", "max_states": 2000}
    assert explore(algorithm=finish_when_near, **options).verdict == verdict


@pytest.mark.parametrize("allowed", [lambda p: p.x < 100, lambda p: p != Point(80, 0)])
def test_an_invariant_about_a_place_is_not_lost_among_similar_states(allowed):
    def in_bounds(robots):
        return all(allowed(point) for point, _ in robots)

    @algorithm(colors=("front", "back"), goal=lambda robots: True, invariants=[in_bounds])
    def march(view):
        ((other, _),) = view.others
        return Action(to=other if view.color == "back" else -other)

    start = [{"x": 0, "y": 0, "color": "back"}, {"x": 8, "y": 0}]
    assert explore(algorithm=march, start=start, scheduler="fsync", rigid=True).verdict == "fails"


def test_an_invariant_is_still_followed_after_the_robots_have_stopped():
    @algorithm(colors=tuple("01234"), invariants=[lambda robots: robots != ((ORIGIN, "4"),) * 2])
    def odometer(view):
        ((_, other),) = view.others
        return Action(str((int(view.color) + 1) % 5) if view.color >= other else other)

    found = explore(algorithm=odometer, start=[(0, 0)] * 2, scheduler="fsync")
    assert (found.verdict, check(found.folder, algorithm=odometer).check) == (
        "fails",
        "invariant-1",
    )


def test_holds_says_what_it_covers():
    done = cli("explore", "--robots", 2, "--delta", 100, "--divisions", 3)
    assert done.returncode == 0
    for words in ("which is no proof", "δ = 100", "1/3, 2/3", "every fair async schedule"):
        assert words in done.stdout


@pytest.mark.parametrize("limit", [("--max-states", 50), ("--timeout", "1e-9"), ("--max-bits", 8)])
def test_a_limit_gives_undecided(limit):
    done = cli("explore", "--robots", 3, *limit, "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (3, "undecided")
    assert limit[0] in json.loads(done.stdout)["reason"]
