"""A view's points with their colours, in place of a `dict` that would hash the points."""

from collections.abc import Callable, Iterator, Mapping, Set

from lumiswarm.world.plane.geometry import Point


class ColorsByPoint(Mapping[Point, frozenset[str]]):
    def __init__(self, points: Set[Point], colors_at: Callable[[Point], frozenset[str]]) -> None:
        self._points = points
        self._colors_at = colors_at

    def __getitem__(self, point: Point) -> frozenset[str]:
        if point not in self._points:
            raise KeyError(point)
        return self._colors_at(point)

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{point}: {colors}" for point, colors in self.items()) + "}"
