"""Snapped points spare work, and change no answer. A coarse grid makes close calls of most."""

import pickle
from itertools import permutations
from unittest.mock import patch

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from lumiswarm.launch.starts import make_start
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane import rough
from lumiswarm.world.plane.circle import Circle, smallest_enclosing_circle
from lumiswarm.world.plane.field import real_field
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point, squared_distance, turn
from lumiswarm.world.plane.hull import convex_hull
from lumiswarm.world.plane.numbers import floor
from lumiswarm.world.plane.rounding import root_below

LINE = [Point(3 * k, 2 * k) for k in range(-4, 5)]
CIRCLE = [Point(x, y) for x in range(-8, 9) for y in range(-8, 9) if x * x + y * y == 65]
LATTICE = [Point(x, y) for x in range(-3, 4) for y in range(-3, 4)]
SCALES = [mpq(2) ** k for k in (-2000, -130, -126, -122, -4, 0, 3, 2000)]

hairs = st.builds(Point, st.integers(-1, 1), st.integers(-1, 1))
grids = st.sampled_from([1, 3, rough._BITS])


@st.composite
def swarms(draw):
    """On a line, a circle or a lattice, or a hair off it; turned, scaled and shifted."""
    shape = draw(st.sampled_from([LINE, CIRCLE, LATTICE]))
    hair = mpq(1, 3 ** draw(st.sampled_from([2, 5, 79, 81, 83, 400])))
    near = st.builds(lambda point, way: point + way * hair, st.sampled_from(shape), hairs)
    points = draw(st.lists(st.sampled_from(shape) | near, min_size=1, max_size=9, unique=True))
    scale = draw(st.sampled_from(SCALES))
    a = mpq(draw(st.integers(1, 9)), 7) if draw(st.integers(0, 5)) else real_field(8).cosine(1)
    frame = Frame(scale * a, scale * draw(st.integers(-9, 9)) / 11)
    here = Point(mpq(1, 3), mpq(-2, 7)) * draw(st.sampled_from([0, *SCALES]))
    return frame.all_to_local(points, here)


def seen_by_each(points, model):
    board = board_for(model, None, ("off",), [(point, "off") for point in points])
    return [board.sight(robot, "off")[0].layout.points for robot in range(len(points))]


def answers(points):
    reach = root_below(squared_distance(points[0], points[-1]), 200) or mpq(1)
    discs = (Circle(points[0], squared_distance(points[0], point)) for point in points)
    return (
        convex_hull(points),
        smallest_enclosing_circle(points),
        [list(map(disc.encloses, points)) for disc in discs],
        seen_by_each(points, Model(obstructed=True)),
        seen_by_each(points, Model(visibility=reach)),
    )


def assert_as_plain(points, bits):
    with patch.object(rough, "_snapped", lambda _: None):
        plain = answers(points)
    with patch.multiple(rough, _BITS=bits, _LONG=0):
        assert answers(points) == plain


@settings(max_examples=150, deadline=None)
@given(swarms(), grids)
def test_the_answers_are_those_of_the_plain_code(points, bits):
    assert_as_plain(points, bits)


@pytest.mark.soak
@settings(max_examples=5000, deadline=None)
@given(swarms(), grids)
def test_the_answers_are_those_of_the_plain_code_at_length(points, bits):
    assert_as_plain(points, bits)


def test_rational_points_mix_with_irrational_ones():
    corners = [robot.at for robot in make_start("polygon", 5, 0)]
    assert_as_plain([ORIGIN, Point(500, 1), *corners], rough._BITS)
    assert_as_plain([*corners, Point(-700, 1), Point(700, 0)], rough._BITS)


@settings(max_examples=100, deadline=None)
@given(swarms(), grids)
def test_a_side_is_never_wrong(points, bits):
    with patch.multiple(rough, _BITS=bits, _LONG=0):
        side = rough.Rough(points[:5]).side
    for three in permutations(range(len(points[:5])), 3):
        assert not side(*three) or side(*three) * turn(*(points[k] for k in three)) > 0


def test_clear_cases_are_not_left_in_doubt():
    points = [Point(mpq(x, 3**50), y) for x, y in [(1, 1), (2, 2), (3**51, 1), (-(3**52), 0)]]
    near = rough.Rough(points)
    assert [near.side(0, 1, 2), near.side(0, 2, 1)] == [-1, 1]
    assert near.maybe_farthest(ORIGIN) == [points[3]]
    assert near.maybe_on_one_ray(ORIGIN) == {0, 1}


def test_a_circle_with_long_numbers_still_takes_a_plain_pair():
    circle = Circle(Point(mpq(1, 3**50), 0), 4)
    assert circle.encloses((2, 0)) and not circle.encloses((-2, 0))


@pytest.mark.parametrize("shift", [0, 128])
@pytest.mark.parametrize("power", [-900, -1, 1, 900])
def test_the_floor_of_an_irrational_number(power, shift):
    for sign in (1, -1):  # a high power of 1 + √2 is all but whole
        number = sign * (1 + 2 * real_field(8).cosine(1)) ** power
        assert floor(number, shift) < number * 2**shift < floor(number, shift) + 1


def test_a_circle_is_saved_the_same_before_and_after_its_use():
    circle = Circle(Point(mpq(1, 3**50), 0), 4)
    saved = pickle.dumps(circle)
    assert circle.encloses(ORIGIN) and pickle.dumps(circle) == saved
