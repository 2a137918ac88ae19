from itertools import product
from pathlib import Path

import pytest
import shapely
from gmpy2 import mpq

from lumiswarm.launch.starts import make_start
from lumiswarm.launch.starts.scatter import Region
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point

TRIANGLE = "POLYGON ((0 0, 1.5 0, 0 3, 0 0))"
RINGS = "[[[0, 0], [1.5, 0], [0, 3], [0, 0]]]"


def scattered(folder: Path, text: str, robots: int = 50, seed: int = 1) -> list[Point]:
    (folder / "region").write_text(text)
    return [robot.at for robot in make_start(folder / "region", robots, seed)]


@pytest.mark.parametrize(
    "text",
    [
        "SRID=4326;polygon z((0 0 9,15e-1 0 9,0 3 9,0 0 9))",
        '"MULTIPOLYGON (EMPTY, ((0 0, 3/2 0, 0 3, 0 0)))"',
        f"GEOMETRYCOLLECTION ({TRIANGLE}, POINT (9 9), MULTILINESTRING ((0 0, 9 9)))",
        f'{{"type": "Polygon", "coordinates": {RINGS}}}',
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": null},'
        '{"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": '
        f"[{RINGS}]}}}}]}}",
    ],
)
def test_every_form_of_a_region_gives_the_same_start(tmp_path: Path, text: str) -> None:
    assert scattered(tmp_path, text) == scattered(tmp_path, TRIANGLE)


def test_the_seed_moves_robots_within_the_region(tmp_path: Path) -> None:
    first, second = (scattered(tmp_path, TRIANGLE, 500, seed) for seed in (1, 2))
    assert first != second
    assert len(set(first)) == 500
    assert all(x > 0 and y > 0 and 2 * x + y < 3 for x, y in first + second)


def test_a_seed_keeps_its_points_from_one_version_to_the_next(tmp_path: Path) -> None:
    start = scattered(tmp_path, "POLYGON ((0.1 0.2, 10.7 0.3, 5.5 9.9, 0.1 0.2))", 2)
    assert [(str(x), str(y)) for x, y in start] == [
        ("501/200", "1701/1000"),
        ("501/100", "443/125"),
    ]


def test_a_region_that_floats_cannot_tell_from_a_point(tmp_path: Path) -> None:
    low, high = 10**30, 10**30 + 1
    text = f"POLYGON (({low} {low}, {high} {low}, {low} {high}, {low} {low}))"
    assert all(x > low and y > low and x + y < low + high for x, y in scattered(tmp_path, text))


def test_a_sliver(tmp_path: Path) -> None:
    start = scattered(tmp_path, "POLYGON ((0 0, 1 1, 1 1.000000001, 0 0))")
    assert all(x < 1 and x < y < x * mpq("1.000000001") for x, y in start)


def test_robots_spread_by_area_and_overlaps_count_once(tmp_path: Path) -> None:
    small, large = "((0 0, 1 0, 1 1, 0 1, 0 0))", "((5 0, 8 0, 8 1, 5 1, 5 0))"
    start = scattered(tmp_path, f"MULTIPOLYGON ({small}, {small}, {large})", 1000)
    assert 200 < sum(x < 1 for x, _ in start) < 300


def interior_of(shape: shapely.Geometry) -> Region:
    def exact(ring: shapely.LinearRing) -> tuple[Point, ...]:
        return tuple(Point(mpq(str(x)), mpq(str(y))) for x, y in ring.coords)

    return Region([tuple(map(exact, shapely.get_rings(p))) for p in shapely.get_parts(shape)])


def test_the_interior_is_shapelys_on_points_that_floats_hold() -> None:
    text = (
        "MULTIPOLYGON (((0 0, 8 0, 8 4, 6 4, 8 8, 4 7, 0 8, 1 4, 0 0), (2 2, 5 2, 5 6, 2 5, 2 2)),"
        " ((3 3, 4 3, 4 5, 3 3)))"
    )
    interior = interior_of(reference := shapely.from_wkt(text))
    for x, y in product(range(-2, 35), repeat=2):
        assert interior.holds(Point(x, y) / 4) == shapely.contains_xy(reference, x / 4, y / 4)


def test_the_edge_of_a_hole_is_exact() -> None:
    interior = interior_of(
        shapely.Polygon([(0, 0), (9, 0), (0, 9)], [[(0.1, 1), (2, 1), (0.1, 3)]])
    )
    hair = mpq(1, 10**40)
    found = [interior.holds(Point(mpq(1, 10) + step, 2)) for step in (-hair, 0, hair)]
    assert found == [True, False, False]


REFUSALS = [
    ("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", r"no clear inside \(self-intersection\)"),
    ("POLYGON ((0 0, 1 1, 0 0))", "three different vertices"),
    ("POLYGON ((0 0, 1 0, 0 3))", "do not form a closed"),
    ("POLYGON ((0 0, 1 nan, 1 0, 0 0))", "'nan' is not a finite number"),
    ("POLYGON ((0 0, 1,5 0, 0 3, 0 0))", "cannot be read: .Expected number"),
    ("POLYGON ((0 0, 1 0, 0 1e-200, 0 0))", "too thin"),
    ("POLYGON ((0 0, 1 0, 0 1e999999999, 0 0))", "more than 420 digits"),
    ("POLYGON ((" + "0 0, " * 10_000 + "0 0))", "more than 10,000 vertices"),
    ("GEOMETRYCOLLECTION (" * 50_000, "nested more than 32 deep"),
    ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "holds no robots"),
    ('{"type": "Polygon", "coordinates": [[0, 0], [1, 0], [0, 1]]}', "cannot be read"),
    ('{"type": "Feature", "geometry": {"type": "Circle"}}', "Unknown geometry type"),
    ('{"type": "Feature", "geometry": null}', "item 1: x is missing"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_a_bad_region_is_refused(tmp_path: Path, text: str, cause: str) -> None:
    with pytest.raises(InputError, match=f"region: .*{cause}"):
        scattered(tmp_path, text)
