"""Robots scattered inside a region. shapely proposes points; exact arithmetic accepts them."""

import math
from collections.abc import Iterator
from itertools import accumulate, islice
from random import Random

import shapely
from gmpy2 import mpq

from lumiswarm.launch.reading.numerals import to_number
from lumiswarm.launch.starts.interior import Interior, Ring
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point, extent
from lumiswarm.world.plane.numbers import Number

_MAX_MISSES = 100
_LEAST_AREA = 1e-100  # of the unit square; products of smaller lengths would underflow
_TOO_THIN = "the region is too thin to scatter robots in"


class Region:
    """A union of polygons. Its floats are moved and scaled into the unit square, to fit."""

    def __init__(self, polygons: list[tuple[Ring, ...]]) -> None:
        if not polygons or any(len(set(ring)) < 3 for polygon in polygons for ring in polygon):
            raise InputError("a polygon needs three different vertices in each ring")
        vertices = [vertex for polygon in polygons for ring in polygon for vertex in ring]
        self._corner = Point(*map(min, zip(*vertices, strict=True)))
        self._size = extent(vertices)
        self._shape = shapely.union_all([self._outline(polygon) for polygon in polygons])
        self._inside = Interior(polygons)

    def scatter(self, count: int, rng: Random) -> list[Point]:
        """`count` distinct points with short decimal coordinates, strictly inside."""
        proposals = self._proposals(count, rng)
        points: dict[Point, None] = {}
        while len(points) < count:
            for point in islice(proposals, _MAX_MISSES):
                if point not in points and self._inside.holds(point):
                    points[point] = None
                    break
            else:
                raise InputError(_TOO_THIN)
        return list(points)

    def _outline(self, polygon: tuple[Ring, ...]) -> shapely.Polygon:
        shell, *holes = (
            [tuple(map(float, (vertex - self._corner) / self._size)) for vertex in ring]
            for ring in polygon
        )
        outline = shapely.Polygon(shell, holes)
        if not outline.is_valid:
            cause = shapely.is_valid_reason(outline).partition("[")[0].lower()
            raise InputError(f"a polygon has no clear inside ({cause})")
        return outline

    def _proposals(self, count: int, rng: Random) -> Iterator[Point]:
        """Points spread evenly by area. Drawing from triangles wastes nothing on a thin region."""
        step = self._step(count)
        parts = shapely.get_parts(shapely.constrained_delaunay_triangles(self._shape))
        triangles = shapely.get_coordinates(parts).reshape(-1, 4, 2).tolist()
        areas = list(accumulate(shapely.area(parts).tolist()))
        while True:
            a, b, c, _ = rng.choices(triangles, cum_weights=areas)[0]
            u, v = sorted((rng.random(), rng.random()))
            x, y = (mpq(u * a[k] + (v - u) * b[k] + (1 - v) * c[k]) for k in (0, 1))
            drawn = self._corner + Point(x, y) * self._size
            yield Point(*(to_number(round(value / step) * step) for value in drawn))

    def _step(self, count: int) -> Number:
        """A power of ten well below both the region's thickness and the robots' spacing."""
        area = self._shape.area
        if area < _LEAST_AREA:
            raise InputError(_TOO_THIN)
        fine = mpq(min(area / self._shape.length, math.sqrt(area / count)) / 20) * self._size
        return mpq(10) ** (len(str(fine.numerator)) - len(str(fine.denominator)) - 1)
