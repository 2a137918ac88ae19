"""The geometry that rules use, against brute force and against its own definitions."""

import math
import operator
from fractions import Fraction
from itertools import combinations

import pytest
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lumiswarm.agents import (
    ORIGIN,
    Circle,
    Point,
    angular_order,
    cross,
    distinct,
    dot,
    exact_root,
    midpoint,
    perpendicular,
    root_above,
    root_below,
    rounded,
    rounded_down,
    shortened,
    smallest_enclosing_circle,
    squared_distance,
)
from lumiswarm.launch.starts import make_start
from lumiswarm.world.plane.field import real_field
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import bits
from support import ROOT

few = settings(max_examples=40)
small = st.integers(-4, 4)
cells = st.builds(Point, small, small)
steps = cells.filter(any)
swarms = st.lists(cells, min_size=1, max_size=7)
frames = st.builds(Frame, st.integers(1, 9), small, st.booleans())
rationals = st.builds(mpq, st.integers(0, 10**30), st.integers(1, 10**30))
irrationals = st.builds(
    lambda m, parts: real_field(m).element([*map(mpq, parts), mpq(1)]),
    st.sampled_from([20, 24, 28]),
    st.lists(small, min_size=1, max_size=3),
)
magnitudes = rationals | irrationals.map(abs) | irrationals.map(lambda x: abs(x) ** -41)


def brute_force_circle(points):
    """Every pair as a diameter and every triple, by Cramer's rule."""
    centers = [points[0], *(midpoint(p, q) for p, q in combinations(points, 2))]
    for p, q, r in combinations(points, 3):
        (a, b), (c, d) = q - p, r - p
        e, f = ((k.x**2 + k.y**2 - p.x**2 - p.y**2) / 2 for k in (q, r))
        if determinant := a * d - b * c:
            centers.append(Point(e * d - b * f, a * f - e * c) / determinant)
    return min((max(squared_distance(center, p) for p in points), center) for center in centers)


def assert_is_smallest(points):
    circle = smallest_enclosing_circle(points)
    squared_radius, center = brute_force_circle(points)
    on_it = sorted({p for p in points if squared_distance(p, center) == squared_radius})
    assert circle == Circle(center, squared_radius, tuple(on_it))
    assert circle == smallest_enclosing_circle(reversed(points))


@given(swarms)
def test_the_enclosing_circle_is_the_smallest(points):
    assert_is_smallest(points)


@pytest.mark.parametrize("corners", [3, 5, 7])
def test_the_enclosing_circle_of_a_polygon_and_of_its_parts(corners):
    points = [robot.at for robot in make_start("polygon:inside=1", corners + 1, 0)]
    assert smallest_enclosing_circle(points) == Circle(ORIGIN, 500**2, tuple(sorted(points[:-1])))
    assert_is_smallest([points[0] * mpq(9, 8), *points[1:4], points[-1]])


@few
@given(swarms, cells, steps, st.booleans())
def test_the_angular_order_is_that_of_the_angles(points, center, start, clockwise):
    def key(point):
        way = point - center
        shrunk = way / (math.gcd(*map(int, way)) or 1)  # so that one ray has one angle
        angle = math.atan2(cross(start, shrunk), dot(start, shrunk)) * (-1 if clockwise else 1)
        return any(way), angle % math.tau, dot(way, way)

    ordered = angular_order(points, center, start=start, clockwise=clockwise)
    assert ordered == sorted(points, key=key)


def test_the_angular_order_of_a_polygon():
    corners = [robot.at for robot in make_start("polygon", 7, 0)]
    assert angular_order(sorted(corners)) == corners


@few
@given(rationals | irrationals)
def test_the_root_of_a_square_is_exact(number):
    assume((bool(number) and not isinstance(number * number, mpq)) or isinstance(number, mpq))
    assert exact_root(number * number) == abs(number)
    assert exact_root(number * number * 11) is None or not number


@few
@given(magnitudes, st.integers(1, 40))
def test_roots_and_numbers_are_rounded_to_the_side_that_is_asked(number, precision):
    error = mpq(1, 2**precision)
    low, high = root_below(number, precision), root_above(number, precision)
    assert number * (1 - error) ** 2 <= low * low <= number <= high * high
    assert high * high <= number * (1 + error) ** 2
    for signed in (number, -number):
        assert signed - number * error <= rounded_down(signed, precision) <= signed


def test_a_rational_root_is_not_rounded():
    assert root_below(Fraction(4, 9)) == root_above(Fraction(4, 9)) == mpq(2, 3)
    assert rounded_down(Fraction(1, 3)) == mpq(1, 3)


@few
@given(steps, rationals, frames)
def test_a_step_is_shortened_alike_in_every_frame(step, squared_length, frame):
    short = shortened(step, squared_length)
    longest = min(squared_length, dot(step, step))
    assert cross(short, step) == 0 <= dot(short, step)
    assert longest * mpq(9999, 10000) <= dot(short, short) <= longest
    scale = frame.a**2 + frame.b**2
    seen = shortened(frame.to_local(step, ORIGIN), squared_length * scale)
    assert seen == frame.to_local(short, ORIGIN)


@given(cells, st.integers(0, 9), cells, frames)
def test_a_step_goes_nearly_as_far_as_a_circle_allows(center, room, step, frame):
    circle = Circle(center, dot(center, center) + room)
    fraction = circle.fraction_inside(step)
    assert 0 <= fraction <= 1 and circle.encloses(step * fraction)
    assert fraction == 1 or not circle.encloses(step * (fraction * mpq(1001, 1000) or mpq(1, 999)))
    scale = frame.a**2 + frame.b**2
    seen = Circle(frame.to_local(center, ORIGIN), circle.squared_radius * scale)
    assert seen.fraction_inside(frame.to_local(step, ORIGIN)) == fraction


@few
@given(cells, cells, steps)
def test_a_chord_ends_on_the_circle_and_on_its_line(center, start, way):
    circle = Circle(center, squared_distance(center, start))
    end = circle.second_intersection(start, start + way)
    assert circle.passes_through(end) and cross(end - start, way) == 0
    assert (end == start) == (dot(way, center - start) == 0)


@given(swarms, steps, steps, st.sampled_from([1, 1000]))
def test_a_point_of_the_circle_lies_between_two_directions(points, first, second, narrowing):
    circle = smallest_enclosing_circle([*points, Point(5, 0)])
    assume(cross(first, second) > 0)
    second += first * (narrowing - 1)
    point = circle.point_between(first, second)
    assert circle.passes_through(point)
    assert cross(first, point - circle.center) > 0 < cross(point - circle.center, second)


@few
@given(magnitudes, magnitudes.filter(lambda number: isinstance(number, mpq)))
def test_only_a_long_step_is_rounded(x, y):
    step = Point(-x, y) * mpq(3**200 + 1, 3**200)
    near = rounded(step)
    assert squared_distance(near, step) * 2**126 <= dot(step, step)
    assert max(map(bits, near / (max(map(abs, near)) or 1))) < 70
    assert rounded(Point(y, mpq(1, 3))) == (y, mpq(1, 3))


def test_perpendicular_turns_counter_clockwise():
    assert perpendicular(Point(2, 1)) == (-1, 2)
    assert (cross(Point(2, 1), Point(-1, 2)), dot(Point(2, 1), Point(3, 4))) == (5, 10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: smallest_enclosing_circle([]), "at least one point"),
        (lambda: root_below(-1), "negative"),
        (lambda: exact_root(2.25), "float"),
        (lambda: root_above(2, 0), "bits"),
        (lambda: Circle(ORIGIN, -1), "negative"),
        (lambda: Circle(ORIGIN, 4).second_intersection(Point(1, 0), ORIGIN), "not on it"),
        (lambda: Circle(ORIGIN, 1).second_intersection(Point(1, 0), Point(1, 0)), "different"),
        (lambda: Circle(Point(3, 0), 4).fraction_inside(Point(3, 0)), "outside"),
        (lambda: Circle(ORIGIN, 4).point_between(Point(0, 1), Point(1, 0)), "counter-clockwise"),
        (lambda: Circle(ORIGIN, 4).point_between(Point(1, 0), Point(0, 1)), "smallest circle"),
        (lambda: angular_order([ORIGIN], start=ORIGIN), "direction"),
    ],
)
def test_nonsense_is_refused_with_its_cause(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


def test_the_example_of_the_manual_holds():
    page = (ROOT / "docs" / "geometry.md").read_text()
    exec(page.split("```python\n")[1].split("```")[0])


few_points = st.lists(st.builds(Point, st.integers(0, 2), st.integers(0, 2)), max_size=8)


@given(few_points, few_points)
def test_distinct_points_are_a_set_in_sorted_order(points, others):
    ours, plain, other = distinct(points), frozenset(points), frozenset(others)
    assert list(ours) == sorted(plain) and hash(ours) == hash(plain) and None not in ours
    for name in ("and_", "or_", "sub", "xor", "eq", "ne", "lt", "le", "gt", "ge"):
        operation = getattr(operator, name)
        assert (
            operation(ours, other) == operation(plain, other) == operation(plain, distinct(other))
        )
    for name in ("union", "intersection", "difference", "symmetric_difference"):
        assert list(getattr(ours, name)(iter(others))) == sorted(getattr(plain, name)(others))
    for name in ("issubset", "issuperset", "isdisjoint"):
        assert getattr(ours, name)(iter(others)) == getattr(plain, name)(others)
