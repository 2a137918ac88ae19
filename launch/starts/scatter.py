"""Robots scattered inside a region. shapely proposes points; exact arithmetic accepts them."""

import math
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise
from random import Random

import numpy as np
import shapely
from gmpy2 import mpq

from lumiswarm.launch.reading.numerals import to_number
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point, extent, on_segment, turn
from lumiswarm.world.plane.numbers import Number

Ring = tuple[Point, ...]  # closed; a polygon is the ring of its outline, then those of its holes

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
        self._edges = [
            (which, depth, p, q) if p.y <= q.y else (which, depth, q, p)
            for which, polygon in enumerate(polygons)
            for depth, ring in enumerate(polygon)
            for p, q in pairwise(ring)
        ]
        heights = [(self._floats(p)[1], self._floats(q)[1]) for _, _, p, q in self._edges]
        self._lows, self._highs = np.array(heights).T

    def scatter(self, count: int, rng: Random) -> list[Point]:
        """`count` distinct points with short decimal coordinates, strictly inside."""
        proposals = self._proposals(count, rng)
        points: dict[Point, None] = {}
        while len(points) < count:
            for point in islice(proposals, _MAX_MISSES):
                if point not in points and self.holds(point):
                    points[point] = None
                    break
            else:
                raise InputError(_TOO_THIN)
        return list(points)

    def holds(self, point: Point) -> bool:
        """Whether it is within some polygon, outside its holes and on none of its edges."""
        height = self._floats(point)[1]  # rounding keeps the order, so no edge is overlooked
        excluded: set[int] = set()
        around: set[tuple[int, int]] = set()  # the rings that a ray to the right crosses oddly
        for index in np.flatnonzero((self._lows <= height) & (height <= self._highs)).tolist():
            which, depth, low, high = self._edges[index]
            if on_segment(point, low, high):
                excluded.add(which)
            elif low.y <= point.y < high.y and turn(low, high, point) > 0:
                around ^= {(which, depth)}
        excluded.update(which for which, depth in around if depth > 0)
        return any(which not in excluded for which, _ in around)

    def _floats(self, point: Point) -> tuple[float, ...]:
        return tuple(map(float, (point - self._corner) / self._size))

    def _outline(self, polygon: tuple[Ring, ...]) -> shapely.Polygon:
        shell, *holes = (list(map(self._floats, ring)) for ring in polygon)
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
