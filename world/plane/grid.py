"""Finds the points within a fixed radius of a point, at a cost that the far ones do not raise."""

from itertools import product

from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number, Unknown, floor
from lumiswarm.world.plane.rough import Disc


class NearbyPoints:
    """Square cells as wide as the radius, so that a disc meets only nine of them."""

    def __init__(self, radius: Number) -> None:
        self._radius = radius
        self._squared_radius = radius * radius
        self._cells: dict[tuple[int, int], set[Point]] = {}

    def add(self, point: Point) -> None:
        self._cells.setdefault(self._cell(point), set()).add(point)

    def remove(self, point: Point) -> None:
        cell = self._cell(point)
        self._cells[cell].remove(point)
        if not self._cells[cell]:
            del self._cells[cell]

    def near(self, center: Point) -> list[Point]:
        """The edge of the disc is included."""
        x, y = self._cell(center)
        cells = product((x - 1, x, x + 1), (y - 1, y, y + 1))
        holds = Disc(center, self._squared_radius).holds
        return [point for cell in cells for point in self._cells.get(cell, ()) if holds(point)]

    def _cell(self, point: Point) -> tuple[int, int]:
        if isinstance(point[0], Unknown):  # then all are, and each must be compared with each
            return 0, 0
        return floor(point[0] / self._radius), floor(point[1] / self._radius)
