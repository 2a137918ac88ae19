"""`passed` against everything else that could find a failure."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from plain_search import Plain, stands_where_plain_cannot
from rule_tables import PAIR, random_case

from lumiswarm.agents import ORIGIN, Action, Point, algorithm, squared_distance
from lumiswarm.launch import check, explore, simulate
from lumiswarm.world.adversary.catalog import adversaries_within
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.frame import Frame
from support import ATOMIC, RENDEZVOUS, ROOT, cli, in_soak, steps_of, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")


def contradictions(seeds):
    """Counts the verdicts, and asserts that no adversary breaks a table that is said to hold."""
    verdicts = Counter()
    for seed in seeds:
        table, start = random_case(seed)
        options = {"algorithm": table, "start": start, "seed": seed}
        options |= random.Random(seed).choice([{"rigid": True}, {"delta": 3}, {"delta": 5}])
        scheduler = (*SCHEDULERS, "async", "async")[seed % 10]
        verdict = explore(**options, scheduler=scheduler, max_states=200).verdict
        verdicts[verdict] += 1
        for adversary in adversaries_within(scheduler) if verdict == "passed" else ():
            run = simulate(**options, adversary=adversary, max_cycles=100)
            assert run.verdict not in ("stuck", "violated", "error"), (seed, adversary)
    return verdicts


@pytest.mark.parametrize("seeds", [range(15), *in_soak(range(15, 1500))], ids=len)
def test_no_adversary_breaks_a_random_table_that_holds(seeds):
    verdicts = contradictions(seeds)
    assert verdicts["passed"] >= len(seeds) // 15 <= verdicts["fails"]
    assert not verdicts["error"]


def disagreements(seeds):
    verdicts = Counter()
    for seed in seeds:
        table, start = random_case(seed)
        frames = [Frame(1 + robot, 2 - 3 * robot) for robot in range(len(start))]
        rng = random.Random(f"search {seed}")
        delta, stops = rng.choice([(None, None), (3, None), (5, None), (None, 1), (None, 2)])
        scheduler = rng.choice(["async", "async", *ATOMIC, "ssync", "central", "fsync"])
        robots = [(at, "A") for at in start]
        if plain := Plain(table, robots, frames, delta, scheduler, 300, stops).verdict():
            framed = [{"at": at, "frame": frame} for at, frame in zip(start, frames, strict=True)]
            options = {"delta": delta, "stops": stops, "rigid": not (delta or stops)}
            found = explore(
                algorithm=table, start=framed, scheduler=scheduler, divisions=2, **options
            )
            is_wider = plain == "passed" and found.folder
            is_wider = is_wider and stands_where_plain_cannot(found.folder, delta)
            # From a place that tracing has found, the states need have no end.
            has_no_end = plain == "passed" and (delta or stops) and found.cause == "max-bits"
            assert found.verdict == plain or is_wider or has_no_end, seed
            verdicts[found.verdict] += 1
    return verdicts


@pytest.mark.parametrize("seeds", [range(1000, 1050), *in_soak(range(1050, 3000))], ids=len)
def test_the_search_agrees_with_a_plain_one_on_random_tables(seeds):
    verdicts = disagreements(seeds)
    assert verdicts["passed"] >= 5 <= verdicts["fails"]
    assert verdicts["undecided"] <= len(seeds) // 200


@algorithm(colors=("fresh", "spent"))
def one_try(view):
    ((other, color),) = view.others
    return Action("spent", other / 2) if view.color == color == "fresh" else Action()


@pytest.mark.parametrize("divisions", [None, 1, 3])
@pytest.mark.parametrize(("delta", "verdict"), [("3.999", "fails"), (3, "fails"), (4, "passed")])
def test_a_move_that_may_be_stopped_is_stopped(delta, verdict, divisions):
    options = {"start": PAIR, "scheduler": "fsync", "divisions": divisions}
    found = explore(algorithm=one_try, delta=delta, **options)
    assert (found.verdict, found.stops_tried > 0) == (verdict, verdict == "fails")
    assert found.folder or "0 stops tried" in "".join(found.covered)


def test_two_colors_fails_however_late_its_moves_are_stopped():
    for delta in ("2.1", "3.9"):
        assert explore(
            algorithm=f"{RENDEZVOUS}:two_colors", scheduler="async", start=PAIR, delta=delta
        ).folder


def runner_among(*posts):
    robots = [{"x": x, "y": y, "color": "post"} for x, y in posts]
    return [{"x": 0, "y": 0, "color": "runner"}, {"x": 101, "y": 0, "color": "end"}, *robots]


@pytest.mark.parametrize(
    ("posts", "forbidden", "options"),
    [
        ([(7, 0)], 7, {"rigid": True}),
        ([(7, 0)], 7, {"delta": 5, "scheduler": "central"}),
        ([(3, 2), (11, -2)], 7, {"rigid": True}),
        ([], Fraction(3 * 101, 8), {"rigid": True}),
        ([], 5, {"delta": 5, "scheduler": "central"}),
    ],
    ids=["on a robot", "stopped on a robot", "on a midpoint", "at an eighth", "stopped at δ"],
)
def test_a_robot_is_seen_wherever_an_adversary_can_show_it(posts, forbidden, options):
    def keeps_off(robots):
        return (Point(forbidden, 0), "runner") not in robots

    @algorithm(colors=("runner", "post", "end"), goal=lambda _: True, invariants=[keeps_off])
    def run_to_the_end(view):
        return Action(to=min(view.points_with("end"))) if view.color == "runner" else Action()

    found = explore(algorithm=run_to_the_end, start=runner_among(*posts), **options)
    assert (found.verdict, found.reason) == ("fails", "the invariant keeps-off is broken")


def far_end(view):
    return max(view.points, key=lambda point: squared_distance(point, ORIGIN))


FRAME_BOUND = {
    "axes": lambda view: Action(to=max(view.points)),
    "a narrow angle": lambda view: Action(to=far_end(view) if far_end(view).x else None),
    "unit": lambda view: Action(to=far_end(view) if abs(far_end(view).x) < 300 else None),
    "halving": lambda view: Action(to=max(view.points) / 2),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FRAME_BOUND)
def test_a_rule_that_depends_on_its_frame_is_tried_in_others(name, seed):
    rule = algorithm()(FRAME_BOUND[name])
    found = explore(algorithm=rule, start=PAIR, scheduler="central", rigid=True, seed=seed)
    assert found.verdict == "fails"
    assert "depends on its frame" in found.depends[0]
    assert check(found.folder, algorithm=rule).verdict in ("stuck", "violated")


@pytest.mark.parametrize("seed", range(4))
def test_robots_of_either_handedness_are_tried(seed):
    @algorithm(colors=("walker", "A", "B"), goal=lambda robots: len(dict(robots)) == 2)
    def only_if_clockwise(view):
        (a,), (b,) = view.points_with("A"), view.points_with("B")
        return Action(to=a if view.color == "walker" and a.x * b.y < a.y * b.x else None)

    start = [{"at": (0, 0)}, {"at": (8, 0), "color": "A"}, {"at": (1, 3), "color": "B"}]
    options = {"algorithm": only_if_clockwise, "rigid": True, "scheduler": "fsync", "seed": seed}
    assert explore(start=start, **options).verdict == "fails"


@algorithm(goal=lambda robots: len(dict(robots)) == 2)
def part(view):
    return Action(to=Point(0, 1) if len(view.points) == 1 else None)


def test_robots_on_one_point_part_only_if_their_frames_differ():
    options = {"algorithm": part, "scheduler": "fsync", "rigid": True}
    found = explore(start=[(0, 0)] * 2, **options)
    first, second = (robot["frame"] for robot in trace_of(found.folder)[0]["robots"])
    assert (found.verdict, first) == ("fails", second)
    start = [{"at": (0, 0), "frame": frame} for frame in (Frame(1, 0), Frame(0, 1))]
    found = explore(start=start, **options)
    assert found.verdict == "passed"
    assert "only those that the start gives" in "".join(found.covered)


def test_a_rule_whose_floats_overflow_in_some_frames_does_not_hold():
    rule = algorithm()(lambda view: Action(to=max(view.points, key=lambda p: math.hypot(*p)) / 2))
    found = explore(algorithm=rule, start=PAIR, rigid=True, scheduler="ssync", max_states=40)
    assert found.verdict != "passed"
    assert "turns a number into a float" in found.sampled[0]


def test_a_swarm_that_spreads_is_not_taken_to_stay_smaller_than_delta():
    @algorithm(colors=("near", "far", "done"))
    def run_up(view):
        ((other, _),) = view.others
        moves = {"near": Action("far", other * -4), "far": Action("done", other / 2)}
        return moves.get(view.color, Action())

    options = {"algorithm": run_up, "start": [(0, 0), (1, 0)], "scheduler": "fsync"}
    assert [explore(delta=delta, **options).verdict for delta in (5, 4)] == ["passed", "fails"]
    assert len(steps_of(explore(delta=4, **options).folder)) > 6


def test_a_limit_is_kept_within_one_state():
    """Each of this start's 7⁷ ways to end a round costs the same, so it never ends one."""
    rule = f"{ROOT / 'examples' / 'center_of_gravity.py'}:to_center"
    options = ("--robots", 7, "--scheduler", "ssync", "--divisions", 8, "--timeout", 0.3)
    done = cli("explore", "--algorithm", rule, *options, timeout=60)
    assert done.returncode in (1, 3)


def test_a_shrinking_loop_is_no_failure_if_a_later_lap_breaks_it():
    @algorithm()
    def finish_at_one_size(view):
        other = far_end(view)
        is_the_size = Fraction(1, 4**22) < squared_distance(other, ORIGIN) < Fraction(1, 4**20)
        return Action(to=other if is_the_size else other / 2)

    start = [{"at": at, "frame": Frame()} for at in PAIR]
    found = explore(algorithm=finish_at_one_size, start=start, scheduler="central", rigid=True)
    assert found.verdict == "passed"
