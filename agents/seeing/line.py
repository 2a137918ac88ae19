"""What a robot sees of a swarm that stands on one line."""

from dataclasses import dataclass
from typing import Any

from lumiswarm.agents.seeing.vantage import Vantage
from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.plane.geometry import ORIGIN, Point, midpoint, nearest


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """The occupied points, when they are collinear."""

    endpoints: tuple[Point, Point]
    """Twice the same point if there is only one."""
    midpoint: Point
    is_point: bool
    is_two_points: bool
    has_only_midpoint_inside: bool

    @property
    def nearest_endpoint(self) -> Point:
        return nearest(self.endpoints, ORIGIN)

    @property
    def ends_here(self) -> bool:
        """Whether the robot stands on an endpoint."""
        return ORIGIN in self.endpoints

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and self._facts == other._facts

    def __hash__(self) -> int:
        return hash(self._facts)

    def __repr__(self) -> str:
        facts = zip(Line.__annotations__, self._facts, strict=True)
        return f"Line({', '.join(f'{name}={value!r}' for name, value in facts)})"

    @property
    def _facts(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in Line.__annotations__)


class SeenLine(Line):
    """Most rules only count the points, so the others are worked out when they are asked for."""

    _vantage: Vantage

    def __init__(self, vantage: Vantage) -> None:
        size = len(vantage.layout.points)
        vars(self).update(_vantage=vantage, is_point=size == 1, is_two_points=size == 2)

    @cached_property
    def endpoints(self) -> tuple[Point, Point]:
        first, last = sorted(map(self._vantage.local, self._vantage.layout.ends))
        return first, last

    @cached_property
    def midpoint(self) -> Point:
        return self._vantage.local(midpoint(*self._vantage.layout.ends))

    @cached_property
    def has_only_midpoint_inside(self) -> bool:
        layout = self._vantage.layout
        return len(layout.points) == 3 and midpoint(*layout.ends) in layout.points

    @property
    def ends_here(self) -> bool:
        layout = self._vantage.layout
        return layout.points[self._vantage.index] in layout.ends

    def __reduce__(self) -> tuple[Any, ...]:
        return Line, self._facts
