import subprocess
import sys
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import pytest
from gmpy2 import mpq

from lumiswarm.launch.starts import SHAPES, is_shape, make_start
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.plan import MAX_ROBOTS
from lumiswarm.world.plane.geometry import ORIGIN, Point, collinear, extent, squared_distance
from lumiswarm.world.plane.hull import convex_hull


def points(shape: str, robots: int | None, seed: int = 1) -> list[Point]:
    return [robot.at for robot in make_start(shape, robots, seed)]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_has_exactly_the_robots_asked_for(shape: str) -> None:
    assert len(points(shape, None)) == 12
    for count in (3, 4, 17) if shape == "polygon" else (1, 2, 3, 17, MAX_ROBOTS):
        start = points(shape, count)
        assert len(start) == count
        assert shape == "stacks" or len(set(start)) == count


@pytest.mark.parametrize("shape", [*sorted(SHAPES.keys() - {"polygon"}), "polygon:inside=2"])
def test_the_seed_decides_a_shape(shape: str) -> None:
    assert points(shape, 9, seed=1) == points(shape, 9, seed=1) != points(shape, 9, seed=2)


def test_a_seed_keeps_its_start_from_one_version_to_the_next() -> None:
    assert points("random", 3) == [(34, 9), (871, 661), (714, 167)]
    assert points("connected", 3) == [(-81, 30), (0, 0), (-14, -91)]


def test_a_small_size_makes_shared_points() -> None:
    assert set(points("random:size=2", 200)) == set(product(range(3), repeat=2))
    assert len(set(points("line:size=2", 200))) == 3


def test_a_line_is_a_line() -> None:
    assert all(collinear(points("line", 9, seed)) for seed in range(20))


def test_a_grid_fills_row_by_row() -> None:
    assert sorted(points("grid:columns=2", 3)) == [(0, 0), (0, 100), (100, 0)]
    assert set(points("grid", 9)) == set(product((0, 100, 200), repeat=2))


def test_every_robot_of_a_circle_is_a_vertex_of_the_hull() -> None:
    start = points("circle", 60)
    assert {squared_distance(point, ORIGIN) for point in start} == {500**2}
    assert len(convex_hull(start).vertices) == 60


def test_clusters_are_tight_and_apart() -> None:
    pairs = combinations(points("clusters:groups=4,size=10", 12), 2)
    distances = sorted(squared_distance(*pair) for pair in pairs)
    within_groups = 4 * 3
    assert distances[within_groups - 1] <= 2 * 10**2 < 20**2 <= distances[within_groups]


def test_stacks_share_points_evenly() -> None:
    assert sorted(Counter(points("stacks:points=4", 10)).values()) == [2, 2, 3, 3]
    assert len(set(points("stacks", 3))) == 1


@pytest.mark.parametrize("reach", ["150", "1", "13/2", "0.001"])
def test_a_chain_of_robots_in_sight_links_a_connected_swarm(reach: str) -> None:
    for count, seed in product((1, 2, 5, 60), range(10)):
        first, *apart = points(f"connected:range={reach}", count, seed)
        reached = [first]
        for here in reached:
            reached += [p for p in apart if squared_distance(here, p) <= mpq(reach) ** 2]
            apart = [point for point in apart if point not in reached]
        assert len(reached) == count


def test_a_connected_swarm_sprawls() -> None:
    assert all(extent(points("connected:range=1", 100, seed)) > 5 for seed in range(20))


def test_the_models_range_is_only_the_default() -> None:
    expected = make_start("connected:range=13/2", 9, 1)
    assert make_start("connected", 9, 1, visibility=mpq(13, 2)) == expected
    assert make_start("connected:range=6.5", 9, 1, visibility=mpq(150)) == expected
    assert make_start("grid", 9, 1, visibility=mpq(150)) == make_start("grid", 9, 1)


@pytest.mark.parametrize("corners", [*range(3, 33), 64])
def test_a_polygon_is_exactly_regular(corners: int) -> None:
    start = points("polygon", corners)
    hull = convex_hull(start)
    assert (len(hull.vertices), hull.is_symmetric, hull.center) == (corners, True, ORIGIN)
    assert {squared_distance(point, ORIGIN) for point in start} == {500**2}


def test_robots_within_a_polygon_count_towards_n() -> None:
    start = points(" Polygon: centre=2, inside=40", 45)
    hull = convex_hull(start)
    assert (len(hull.vertices), hull.is_symmetric, start.count(ORIGIN)) == (3, True, 2)
    assert sum(map(hull.has_on_boundary, start)) == 3


@pytest.mark.parametrize(
    ("shape", "robots", "cause"),
    [
        ("polgon", 5, "did you mean 'polygon'"),
        ("polygon:insde=1", 5, "polygon: unknown option 'insde'; did you mean 'inside'"),
        ("circle:size=1", 5, "known: none"),
        ("polygon", 2, "3 to 64 corners"),
        ("polygon", 65, "3 to 64 corners"),
        ("polygon:center=1", 3, "center=1 and inside=0 leave 2"),
        ("random:size=0", 5, "whole number from 1"),
        ("random:size=1.5", 5, "not '1.5'"),
        ("random:size=1,size=2", 5, "given twice"),
        ("connected:range=0", 5, "range must be above zero"),
        ("stacks:points=6", 5, "at least 6 robots"),
        ("clusters:size=1", 13, "no room for 5 robots"),
        ("random", 0, "from 1 to 10,000"),
        ("random", MAX_ROBOTS + 1, "from 1 to 10,000"),
    ],
)
def test_a_bad_shape_is_refused(shape: str, robots: int, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        make_start(shape, robots, 1)


def test_only_shapes_are_shapes() -> None:
    assert is_shape("polygon:center=1")
    assert not any(map(is_shape, ["grid.csv", "./grid", Path("grid"), "a.wkt", [(0, 0)]]))


def test_rational_starts_load_no_heavy_library() -> None:
    script = (
        "import sys; from lumiswarm.launch.starts import make_start;"
        "make_start('random', 3, 1); make_start(sys.argv[1], None, 1);"
        "print(sorted({'flint', 'numpy', 'shapely'} & sys.modules.keys()))"
    )
    square = Path(__file__).parents[3] / "examples/starts/square.csv"
    assert subprocess.check_output([sys.executable, "-c", script, square], text=True) == "[]\n"
