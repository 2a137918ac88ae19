import math
import pickle
from fractions import Fraction

import pytest
import shapely
from gmpy2 import mpq
from hypothesis import example, given
from hypothesis import strategies as st

from lumiswarm.agents.potentials.roots import RootSum, TooClose
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.plane.field import real_field
from lumiswarm.world.plane.frame import Frame, draw_frames
from lumiswarm.world.plane.geometry import ORIGIN, Point, midpoint, squared_distance, turn
from lumiswarm.world.plane.hull import convex_hull
from lumiswarm.world.plane.notation import read_number, write_number

rationals = st.fractions(max_denominator=1000)
points = st.builds(Point, rationals, rationals)
frames = st.builds(Frame, rationals.filter(bool), rationals, st.booleans())
grid_points = st.lists(st.tuples(st.integers(-4, 4), st.integers(-4, 4)), min_size=1, max_size=12)
OCTAGON = [(x, y) for x in range(-3, 4) for y in range(-3, 4) if {abs(x), abs(y)} == {2, 3}]


@given(frames, points, points)
def test_frames_invert_exactly(frame, point, here):
    assert frame.to_world(frame.to_local(point, here), here) == point
    assert frame.to_local(here, here) == ORIGIN


@given(frames, points, points, points)
def test_a_frame_is_a_similarity_that_mirrors_only_if_it_says_so(frame, p, q, r):
    scale = frame.a**2 + frame.b**2
    local = [frame.to_local(each, r) for each in (p, q, r)]
    assert squared_distance(*local[:2]) == scale * squared_distance(p, q)
    assert turn(*local) == (-scale if frame.mirrored else scale) * turn(p, q, r)


@given(grid_points)
def test_the_hull_is_shapelys(pairs):
    theirs = shapely.MultiPoint(pairs).convex_hull
    ours = convex_hull(Point(*pair) for pair in pairs)
    assert {(x, y) for x, y in ours.vertices} == set(map(tuple, shapely.get_coordinates(theirs)))
    assert ours.area == theirs.area
    if ours.area:
        assert not shapely.LinearRing([(int(x), int(y)) for x, y in ours.vertices]).is_ccw


@given(grid_points, frames)
@example(OCTAGON, Frame(0, 1))
@example(OCTAGON, Frame(-3, 2, True))
def test_a_hull_seen_from_a_frame_is_the_hull_of_the_local_points(pairs, frame):
    world = [Point(*pair) for pair in pairs]
    local = [frame.to_local(point, world[0]) for point in world]
    seen, plain = convex_hull(world).seen_from(world[0], frame), convex_hull(local)
    assert seen == plain == pickle.loads(pickle.dumps(seen))
    for name in ("edges", "center", "area", "rightmost_minimum_edges"):
        assert getattr(seen, name) == getattr(plain, name)
    for point in [*local, plain.center, *(midpoint(*edge) for edge in plain.edges)]:
        assert seen.has_on_boundary(point) == plain.has_on_boundary(point)
        assert seen.nearest_vertex(point) == plain.nearest_vertex(point)


def test_shared_chirality_is_one_hand_that_depends_on_the_seed():
    def hands(seed, shared):
        return {
            f.mirrored for f in draw_frames(20, stream(seed, "frames"), shared_chirality=shared)
        }

    assert {frozenset(hands(seed, True)) for seed in range(20)} == {
        frozenset({True}),
        frozenset({False}),
    }
    assert hands(0, False) == {True, False}


@pytest.mark.parametrize(
    "make", [lambda: Point(0.5, 0), lambda: Point(1, 1) * 0.5, lambda: Point(1, 1) / 2.0]
)
def test_floats_never_get_into_a_point(make):
    with pytest.raises(TypeError, match="float"):
        make()


def test_point_arithmetic_is_exact():
    assert Point(1, 2) / 3 == Point(Fraction(1, 3), Fraction(2, 3))
    assert 2 * Point(1, 2) - Point(1, 1) == -Point(-1, -3)
    assert sum([Point(1, 2), Point(3, 4)]) == Point(4, 6)


@pytest.mark.parametrize("written", ["1/0", "0.5", "1e3", " 1", "", 3, None, ["1", "2"]])
def test_only_the_written_form_is_read(written):
    with pytest.raises(ValueError, match="not an exact number"):
        read_number(written)


def test_numbers_longer_than_pythons_limit_are_written_and_read():
    huge = mpq(10**5000 + 1, 3)
    assert read_number(write_number(huge)) == huge


@pytest.mark.parametrize("m", [12, 20, 28, 124])
def test_field_numbers_behave_like_the_reals_they_stand_for(m):
    field = real_field(m)
    cos, sin = field.cosine(1), field.cosine(1 - m // 4)
    assert cos * cos + sin**2 == 1
    assert hash(cos * cos + sin**2) == hash(mpq(1))
    assert (3 / cos) * cos == 3
    assert sorted(range(m // 2), key=field.cosine) == list(range(m // 2))[::-1]
    assert math.isclose(float(cos), math.cos(2 * math.pi / m))
    assert read_number(write_number(cos), m) == cos == pickle.loads(pickle.dumps(cos))


def test_a_sign_is_right_however_small_the_difference():
    root_3 = 2 * real_field(12).cosine(1)
    below = mpq(math.isqrt(3 * 10**400), 10**200)
    assert below < root_3 < below + mpq(1, 10**200)


def test_sums_of_roots_are_ordered_exactly_or_not_at_all():
    def roots(*radicands):
        return RootSum((mpq(radicand), 1) for radicand in radicands)

    assert roots(2, 3).compare(roots(3, 2)) == 0
    assert roots(4, 9).compare(roots(25)) == 0
    assert roots(10**60, 10**60 + 2).compare(roots(10**60 + 1, 10**60 + 1)) == -1
    with pytest.raises(TooClose):
        roots(2, 2).compare(roots(8))


@given(grid_points)
def test_what_a_hull_says_of_its_edges_is_what_they_say_themselves(pairs):
    robots = [Point(*pair) for pair in pairs]
    hull = convex_hull(robots)
    lengths = [edge.squared_length for edge in hull.edges]
    assert hull.is_symmetric == (len(set(lengths)) == 1)
    assert hull.rightmost_minimum_edges == tuple(
        edge
        for edge, own, following in zip(hull.edges, lengths, lengths[1:] + lengths[:1], strict=True)
        if own == min(lengths) != following
    )
    grid = [Point(x, y) for x in range(-4, 5) for y in range(-4, 5)]
    boundary = {point for point in grid if any(edge.holds(point) for edge in hull.edges)}
    assert set(filter(hull.has_on_boundary, grid)) == boundary
    allowed = {*hull.vertices, hull.center} if hull.is_symmetric else boundary
    assert hull.is_contractible == (set(robots) <= allowed)
