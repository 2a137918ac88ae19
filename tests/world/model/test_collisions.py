from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from shapely import LineString

from lumiswarm.agents import Action, Point, algorithm
from lumiswarm.launch import check, replay, shrink, simulate
from lumiswarm.world.model.collisions import Collision, collision, collision_at_start
from lumiswarm.world.model.laws import COMPUTE, MOVE, Robot
from lumiswarm.world.plane.geometry import on_segment
from support import trace_of, write_trace

points = st.builds(Point, st.integers(0, 4), st.integers(0, 4))


def standing(x, y):
    return Robot(Point(x, y), "A")


def heading(start, end, at=None):
    return Robot(Point(*(at or start)), "A", MOVE, Point(*start), Point(*end))


@given(points, points, points, points)
def test_paths_cross_exactly_where_shapely_says_so(a, b, c, d):
    assume(a != b and c != d)
    found = collision([heading(a, b), heading(c, d)], 0, Robot(a, "A", COMPUTE))
    one, other = (LineString([tuple(map(float, p)) for p in way]) for way in ((a, b), (c, d)))
    assert bool(found) == one.intersects(other)
    assert not found or (on_segment(found.at, a, b) and on_segment(found.at, c, d))


def test_a_path_that_is_already_behind_a_robot_is_free():
    setting_out, before = heading((1, -1), (1, 1)), Robot(Point(1, -1), "A", COMPUTE)
    assert collision([setting_out, heading((0, 0), (4, 0), at=(1, 0))], 0, before)
    assert not collision([setting_out, heading((0, 0), (4, 0), at=(2, 0))], 0, before)


@pytest.mark.parametrize(
    ("other", "kind"),
    [((3, 3), "meet"), ((1, 1), "pass"), ((4, 4), None), ((1, 1 + Fraction(1, 10**40)), None)],
)
def test_a_move_meets_or_passes_only_what_is_exactly_on_its_way(other, kind):
    robots, before = [standing(3, 3), standing(*other)], heading((0, 0), (5, 5))
    found = collision(robots, 0, before)
    assert (found and found.kind) == kind
    assert collision(robots, 0, before, byzantine={1}) is None


def test_a_stack_at_the_start_is_a_collision():
    robots = [standing(0, 0), standing(1, 0), standing(0, 0)]
    assert collision_at_start(robots)[1:3] == (0, 2)
    assert collision_at_start(robots, byzantine={0}) is None


def done(robots):
    return all(color == "B" for _, color in robots)


@algorithm(colors=tuple("BEN"), goal=done, collision_free=True, axes="both", common_unit=True)
def leap(view):
    return Action("B", {"E": Point(4, 0), "N": Point(0, 4)}.get(view.color))


CROSSROADS = [{"x": x, "y": y, "color": c} for x, y, c in ((0, 2, "E"), (9, 9, "B"), (2, 0, "N"))]


def test_crossing_paths_end_a_run_for_every_tool():
    result = simulate(algorithm=leap, start=CROSSROADS, adversary="fsync", rigid=True)
    assert (result.verdict, result.check.check) == ("violated", "collision-free")
    assert "paths that cross at (2, 2)" in result.reason
    assert replay(result.folder, algorithm=leap).reason == result.reason
    small = shrink(result.folder, algorithm=leap)
    assert (small.verdict, small.robots, small.cycles) == ("violated", 2, 2)

    header, events = trace_of(result.folder)
    lie = write_trace("lie", header, [*events[:-1], {"event": "end", "verdict": "done"}])
    assert check(lie).line == result.check.line


def test_the_same_paths_one_after_another_are_no_collision():
    result = simulate(algorithm=leap, start=CROSSROADS, adversary="round-robin", rigid=True)
    assert (result.verdict, result.check.verdict) == ("done", "holds")
    assert result.check.checked["collision-free"] >= 5


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("meet", "r0 and r1 are both on"),
        ("pass", "r0 passes through r1 at"),
        ("cross", "r0 and r1 move at once, on paths that cross at"),
    ],
)
def test_each_kind_of_collision_is_told_in_its_own_words(kind, words):
    told = Collision(kind, 0, 1, Point(2, 3)).told("r{}".format)
    assert told == f"a collision: {words} (2, 3)"
