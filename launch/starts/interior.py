"""Whether a point is inside a region, decided exactly."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np

from lumiswarm.world.plane.geometry import Point, on_segment, turn

Ring = tuple[Point, ...]
"""Its last vertex is its first. A polygon is the ring of its outline, then those of its holes."""


class Interior:
    """The points that are within some polygon, outside its holes and on none of its edges."""

    def __init__(self, polygons: list[tuple[Ring, ...]]) -> None:
        self._edges = [
            (which, depth, p, q) if p.y <= q.y else (which, depth, q, p)
            for which, polygon in enumerate(polygons)
            for depth, ring in enumerate(polygon)
            for p, q in pairwise(ring)
        ]
        # Ranks order as the heights do, so numpy can pick out edges with no rounding at all.
        self._heights = sorted({end.y for _, _, p, q in self._edges for end in (p, q)})
        rank = {height: index for index, height in enumerate(self._heights)}
        self._lows = np.array([rank[low.y] for _, _, low, _ in self._edges])
        self._highs = np.array([rank[high.y] for _, _, _, high in self._edges])

    def holds(self, point: Point) -> bool:
        above, below = bisect_left(self._heights, point.y), bisect_right(self._heights, point.y)
        touched: set[int] = set()
        around: set[tuple[int, int]] = set()  # the rings that a ray to the right crosses oddly
        for index in np.flatnonzero((self._lows < below) & (self._highs >= above)).tolist():
            which, depth, low, high = self._edges[index]
            if on_segment(point, low, high):
                touched.add(which)
            elif point.y < high.y and turn(low, high, point) > 0:
                around ^= {(which, depth)}
        outlines = {which for which, depth in around if depth == 0}
        holes = {which for which, depth in around if depth > 0}
        return bool(outlines - holes - touched)
