"""Ordinary rules whose failure lies where no fixed sample of frames or places would meet it."""

from fractions import Fraction

import pytest

from lumiswarm import (
    Action,
    Circle,
    Goal,
    Point,
    algorithm,
    check,
    explore,
    perpendicular,
    rounded,
    smallest_enclosing_circle,
    squared_distance,
)
from lumiswarm.agents import cross, dot
from lumiswarm.world.basics.causes import Cause
from support import steps_of

PAIR = [(0, 0), (8, 0)]
IN_ROUNDS = {"robots": 2, "scheduler": "fsync", "needs_rigid": True}


def partner(view):
    ((point, _),) = view.others
    return point


def failing(rule, start=PAIR, **options):
    found = explore(algorithm=rule, start=start, **({"scheduler": rule.scheduler} | options))
    assert found.verdict == "fails", found.reason
    assert check(found.folder, algorithm=rule).verdict in ("violated", "stuck")
    return found


@pytest.mark.parametrize("slope", [0, 1, Fraction(17, 5), -1000])
def test_a_tie_at_any_slope_is_found_with_its_frame(slope):
    @algorithm(**IN_ROUNDS)
    def forgets_the_tie(view):
        x, y = partner(view)
        return Action(to=partner(view) / 2 if y != slope * x else None)

    failing(forgets_the_tie)


def test_a_division_by_zero_in_one_frame_is_an_error():
    @algorithm(colors=("up", "down"), **IN_ROUNDS)
    def steepness(view):
        x, y = partner(view)
        if len(view.points) == 1:
            return Action()
        return Action("up" if y / (3 * x - 7 * y) > 0 else "down", partner(view) / 2)

    found = explore(algorithm=steepness, start=PAIR, scheduler="fsync")
    assert (found.verdict, found.cause) == ("error", Cause.RULE_FAILED)


def test_a_loop_that_needs_parallel_axes_is_found_among_too_many_sets_of_frames():
    @algorithm(**IN_ROUNDS | {"robots": 3})
    def x_first(view):
        center = sum(view.points) / len(view.points)
        return Action(to=Point(center.x, 0) if center.x else center)

    failing(x_first, [*PAIR, (3, 5)], max_states=3000)


def test_a_narrow_band_of_units_is_found():
    @algorithm(**IN_ROUNDS)
    def blind_spot(view):
        is_blind = 1000 < dot(partner(view), partner(view)) < 1001
        return Action(to=None if is_blind else partner(view) / 2)

    failing(blind_spot)


def test_a_turning_loop_that_ends_is_not_called_endless():
    @algorithm(colors=("circle", "meet"), needs_chirality=True, **IN_ROUNDS)
    def circle_first(view):
        half = partner(view) / 2
        if "meet" in view.palette:
            return Action("meet", half)
        if 10 * abs(half.y) <= half.x:
            return Action("meet")
        return Action(to=half - (half * 399 + perpendicular(half) * 40) / 401)

    found = explore(algorithm=circle_first, start=PAIR, scheduler="fsync")
    assert found.verdict == "passed"
    assert found.sampled


@pytest.mark.parametrize(
    "assumption",
    [{}, {"common_unit": True}, {"visibility": 1000}, {"knows_delta": True}, {"axes": "both"}],
    ids=str,
)
def test_a_shrinking_loop_is_found_under_an_assumption_that_the_rule_never_reads(assumption):
    @algorithm(robots=2, scheduler="ssync", **assumption)
    def halfway(view):
        return Action(to=partner(view) / 2)

    failing(halfway, delta=16)


def test_robots_that_meet_and_walk_on_fail():
    @algorithm(axes="both", common_unit=True, **IN_ROUNDS)
    def walk_on(view):
        return Action(to=Point(0, 3) if len(view.points) == 1 else partner(view) / 2)

    assert "never come to rest" in failing(walk_on).reason


def test_robots_that_meet_and_part_again_have_not_converged():
    @algorithm(goal="converged", **IN_ROUNDS)
    def recoil(view):
        return Action(to=Point(0, 50) if len(view.points) == 1 else partner(view) / 2)

    failing(recoil)


def one_apart(robots):
    return squared_distance(robots[0][0], robots[1][0]) == 1


@pytest.mark.parametrize(
    "declared",
    [
        {},
        {"invariants": [one_apart]},
        {"goal": Goal("one-apart", one_apart, invariant_under={"shift", "turn", "mirror"})},
    ],
    ids=list,
)
def test_a_loop_that_shifts_is_found_whatever_else_is_declared(declared):
    @algorithm(colors=("head", "tail"), visibility=1, **IN_ROUNDS, **declared)
    def caravan(view):
        return Action(to=partner(view) * (1 if view.color == "tail" else -1))

    failing(caravan, [{"at": (0, 0), "color": "tail"}, {"at": (1, 0), "color": "head"}])


@pytest.mark.parametrize("scheduler", ["async", "move-atomic", "cm-atomic", "lc-atomic"])
@pytest.mark.parametrize("reach", [Fraction(3, 2), Fraction(101, 37)])
def test_an_invariant_holds_along_a_whole_move(scheduler, reach):
    def spans_a_triangle(robots):
        a, b, c = (point for point, _ in robots)
        return cross(b - a, c - a) != 0

    goal = Goal("crossed", lambda robots: all(color != "runner" for _, color in robots))

    @algorithm(colors=("post", "runner"), goal=goal, invariants=[spans_a_triangle])
    def run_across(view):
        (p, _), (q, _) = view.others
        return Action("post", (p + q) / 2 * reach if view.color == "runner" else None)

    start = [(0, 0), (7, 0), {"at": (1, 5), "color": "runner"}]
    assert "spans-a-triangle" in failing(run_across, start, scheduler=scheduler, rigid=True).reason


def test_an_observer_that_acts_only_on_a_short_stretch_of_a_move_is_heeded():
    goal = Goal("calm", lambda robots: all(color != "alarm" for _, color in robots))

    @algorithm(colors=("post", "runner", "ran", "guard", "alarm"), goal=goal)
    def watch(view):
        at = {color: point for point, color in view.others}
        if view.color == "runner":
            return Action("ran", at["post"])
        if view.color == "guard" and "ran" in at:
            share = dot(at["ran"], at["post"]) / dot(at["post"], at["post"])
            return Action("alarm" if 7 < 10 * share < Fraction(71, 10) else None)
        return Action()

    colors = zip([(0, 0), (1, 4), (9, 0)], ("guard", "runner", "post"), strict=True)
    failing(watch, [{"at": at, "color": color} for at, color in colors], rigid=True)


def test_a_failure_with_one_stale_look_is_found_among_five_robots():
    def is_connected(robots):
        points = [point for point, _ in robots]
        reached = points[:1]
        for point in reached:
            near = (p for p in points if squared_distance(point, p) <= 150**2)
            reached += [p for p in dict.fromkeys(near) if p not in reached]
        return len(reached) == len(set(points))

    @algorithm(visibility=150, goal="converged", needs_rigid=True, invariants=[is_connected])
    def to_the_center(view):
        center = rounded(smallest_enclosing_circle(view.points).center)
        safe = (Circle(point / 2, view.squared_range / 4) for point in view.points)
        return Action(to=center * min(circle.fraction_inside(center) for circle in safe))

    chain = [(10, 10), (150, 10), (150, 150), (290, 150), (360, 80)]
    found = failing(to_the_center, chain, max_states=100_000)
    assert len(steps_of(found.folder)) < 30
