import pytest
from gmpy2 import mpq

from lumiswarm.launch.starts import make_start
from lumiswarm.world.plane.geometry import Point, squared_distance
from lumiswarm.world.plane.grid import NearbyPoints

LATTICE = [Point(mpq(x, 2), mpq(y, 2)) for x in range(-5, 6) for y in range(-4, 5)]
POLYGON = [robot.at for robot in make_start("polygon:center=1", 13, 0)]


@pytest.mark.parametrize(
    ("points", "radius"), [(LATTICE, 1), (LATTICE, mpq(5, 2)), (POLYGON, max(POLYGON).x)]
)
def test_a_grid_finds_what_a_scan_finds(points, radius):
    grid = NearbyPoints(mpq(radius))
    for point in points:
        grid.add(point)
    grid.remove(points[0])
    for center in points[::3]:
        near = [p for p in points[1:] if squared_distance(p, center) <= radius * radius]
        assert sorted(grid.near(center)) == sorted(near) and near
