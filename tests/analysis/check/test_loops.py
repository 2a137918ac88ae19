"""Which laps the checker takes to repeat for ever, and how it says so."""

from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from lumiswarm.agents import Action, Goal, Point, algorithm, dot, mean, perpendicular, root_below
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.launch import check
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame


def after_one_lap(destination, share=Fraction(1), **declared):
    """Two robots, 16 apart, Look together and go that share of their way."""
    rule = algorithm(**declared)(lambda view: Action(to=destination(sum(view.points))))
    robots = tuple(Member(Point(x, 0), "off", Frame()) for x in (0, 16))
    turns = [Turn(robot, step) for step in ("look", "compute") for robot in (0, 1)]
    turns += [Turn(robot, "move", share) for robot in (0, 1)]
    plan = Plan("own", rule.colors, robots, 1, max_bits=1400, model=rule.model, loop_from=0)
    with Body(rule) as body:
        return play(ScheduledRun(plan, tuple(turns)), body).judged()


@pytest.mark.parametrize(
    ("destination", "how"),
    [
        (lambda other: Point(1, 0), ", shifted"),
        (lambda other: other, ", turned or shifted"),
        (lambda other: other / 4, ", smaller each time"),
        (lambda other: other / -4, ", larger each time"),
    ],
)
def test_a_lap_may_end_elsewhere(destination, how):
    found = after_one_lap(destination)
    assert found.check == "fair-loop" and found.reason.endswith(f"for ever{how}")


def test_a_stop_cannot_be_repeated_at_every_size():
    assert after_one_lap(lambda other: other / 2, share=Fraction(1, 2)).verdict == "undecided"


@pytest.mark.parametrize(
    "destination",
    [
        lambda other: other / (4 if abs(other.x) > 1 else 2),
        lambda other: other / (4 if abs(other.x) > 1 else 0),
    ],
    ids=["decides otherwise", "raises"],
)
def test_it_is_no_loop_if_the_rule_does_not_go_along_in_a_later_lap(destination):
    found = after_one_lap(destination)
    assert (found.verdict, found.cause) == ("undecided", Cause.LOOP_ENDS)


def circling(other, size=1):
    """Both turn about their midpoint by 2.3 degrees, which no number of laps makes a full turn."""
    half = other / 2
    return half - (half * 2499 + perpendicular(half) * 100) * size / 2501


def spiral(other):
    """An eighth of a turn, and the squared distance halves."""
    return other / 2 - (other + perpendicular(other)) / 4


def is_tiny(other, low, high):
    return Fraction(1, 4**low) < dot(other, other) < Fraction(1, 4**high)


ENDS, NOT_SHOWN = Cause.LOOP_ENDS, Cause.LOOP_NOT_SHOWN
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("destination", "cause"),
    [
        (lambda p: p / (2 if is_tiny(p, 120, 90) else 4), ENDS),
        (lambda p: p / (2 if is_tiny(p, 91, 90) else 4), None),  # the laps step over it
        (lambda p: p / (2 if dot(p, p) == 4**200 else -2), ENDS),
        (lambda p: p / (2 if dot(p, p) == 2 * 4**200 else -2), None),
        (lambda p: p / (2 if is_tiny(p, 1600, 1500) else 4), NOT_SHOWN),
        (lambda p: p / (2 if root_below(dot(p, p)) < 0 else 4), NOT_SHOWN),
        (lambda p: p / (2 if float(dot(p, p)) < 1e-50 else 4), ENDS),
        (circling, None),
        (lambda p: p / 2 if 25 * abs(p.x) <= -p.y else circling(p), ENDS),
        (lambda p: p / 2 if p.x == 3 * p.y else circling(p), NOT_SHOWN),
        (lambda p: p / 2 if dot(p, p) < 1 else circling(p), None),
        (lambda p: p / 2 if dot(p, p) > 999 else circling(p, HALF), None),
        (lambda p: p / 2 if is_tiny(p, 91, 90) else circling(p, HALF), None),
        (lambda p: p / 2 if is_tiny(p, 92, 90) else circling(p, HALF), ENDS),
        (lambda p: p / 2 if p.x == 3 * p.y else spiral(p), None),
        (lambda p: p / 2 if p.x == p.y and is_tiny(p, 99, 90) else spiral(p), ENDS),
    ],
)
def test_later_laps_are_traced_and_played_as_far_as_they_can_differ(destination, cause):
    found = after_one_lap(destination)
    assert (found.verdict, found.cause) == ("undecided" if cause else "violated", cause)


@pytest.mark.parametrize(
    ("destination", "radius", "cause"),
    [
        (lambda p: p / 4, 16, None),
        (lambda p: p / -4, 1000, ENDS),
        (lambda p: p, 16, None),
    ],
)
def test_a_growing_lap_ends_when_they_lose_sight_of_each_other(destination, radius, cause):
    found = after_one_lap(destination, visibility=radius)
    assert (found.verdict, found.cause) == ("undecided" if cause else "violated", cause)


@pytest.mark.parametrize("seed", range(16))
def test_a_loop_is_endless_just_if_playing_it_on_shows_no_other_lap(seed):
    rng = Random(seed)
    x, y = rng.choice([(HALF, 0), (-2, 0), (0, HALF), (1, 1), (HALF, -HALF), (0, -3)])
    low = Fraction(3) ** (rng.randint(6, 40) * (1 if x * x + y * y > 1 else -1))
    width, slope = rng.choice([2, 5, 99]), rng.randint(-2, 2)

    def is_odd(gap):
        return low < dot(gap, gap) < low * width and gap.x >= slope * gap.y

    def next_gap(gap):
        return gap * x + perpendicular(gap) * y

    gaps = [Point(16, 0)]
    while len(gaps) < 200:
        gaps.append(next_gap(gaps[-1]))
    ends = any(is_odd(gap) or is_odd(-gap) for gap in gaps[1:])
    found = after_one_lap(lambda gap: gap / 2 if is_odd(gap) else (gap - next_gap(gap)) / 2)
    assert (found.verdict, found.cause) == (("undecided", ENDS) if ends else ("violated", None))


@pytest.mark.parametrize(("near", "cause"), [(0, None), (Fraction(1, 10), ENDS)])
def test_a_polygon_that_turns_and_shrinks_is_traced(near, cause):
    @algorithm()
    def pursue(view):
        middle = mean(view.points)
        corners = view.hull.vertices
        ahead = corners[corners.index(Point(0, 0)) - 1]
        return Action(to=middle if dot(middle, middle) < near else ahead / 2)

    robots = tuple(Member(each.at, "off", Frame()) for each in make_start("polygon", 5, 0))
    turns = [Turn(robot, step) for step in ("look", "compute", "move") for robot in range(5)]
    plan = Plan("own", pursue.colors, robots, None, scheduler="fsync", loop_from=0)
    with Body(pursue) as body:
        found = play(ScheduledRun(plan, tuple(turns)), body).judged()
    assert (found.verdict, found.cause) == ("undecided" if cause else "violated", cause)


def test_a_stop_stays_lawful_in_a_larger_lap():
    assert after_one_lap(lambda other: other / -2, share=HALF).check == "fair-loop"


def test_a_loop_with_a_move_fails_at_the_goal_too():
    found = after_one_lap(lambda other: other, goal="on-line")
    assert found.check == "fair-loop" and "never come to rest" in found.reason


@pytest.mark.parametrize(
    ("holds", "verdict"),
    [
        (lambda robots: robots[1][0].x - robots[0][0].x > 14, "holds"),
        (lambda robots: robots[0][0].x != Fraction(201, 2), "holds"),
        (lambda robots: robots[0][0].x != 100, "undecided"),
        (lambda robots: robots[0][0].x < 10**30, "violated"),
        (lambda robots: robots[0][0].x > 100, "undecided"),
        (lambda robots: robots[0][0].x == 100, "violated"),
    ],
)
def test_a_goal_that_lets_robots_move_on_is_traced_along_their_way(holds, verdict):
    goal = Goal("there", holds, at_rest=False)
    assert after_one_lap(lambda other: Point(1, 0), goal=goal).verdict == verdict


STORED = Path(__file__).parents[2] / "data" / "loops"


@pytest.mark.parametrize(("name", "cause"), [("halving", None), ("halving_long", ENDS)])
def test_a_stored_counterexample_stands_only_if_it_is_true(name, cause):
    found = check(STORED / f"{name}.jsonl", algorithm=f"{STORED}/rules.py:{name}")
    assert (found.verdict, found.cause) == ("undecided" if cause else "violated", cause)


def test_a_look_up_in_a_far_lap_is_not_taken_for_no_question():
    found = after_one_lap(lambda p: p / (2 if dot(p, p) in {Fraction(1, 4**600)} else 4))
    assert (found.verdict, found.cause) == ("undecided", "loop-ends")


@pytest.mark.parametrize("aside", [print, lambda p: {p, -p}, lambda p: {p: 1}[p]])
def test_a_print_or_a_set_leaves_a_loop_a_loop(aside):
    assert after_one_lap(lambda p: [aside(p), p / 4][1]).verdict == "violated"


def test_a_look_up_beyond_the_laps_that_are_played_leaves_a_loop_open():
    far = Fraction(1, 4**1500)
    found = after_one_lap(lambda p: p / (2 if dot(p, p) in {far} else 4))
    assert (found.verdict, found.cause) == ("undecided", "loop-not-shown")


@pytest.mark.parametrize(("pit", "cause"), [(-5, None), (10**6, "loop-not-shown")])
def test_so_does_one_on_the_way_of_a_flock(pit, cause):
    goal = Goal("safe", lambda robots: robots[0][0].x not in {pit}, at_rest=False)
    assert after_one_lap(lambda _: Point(1, 0), goal=goal).cause == cause
