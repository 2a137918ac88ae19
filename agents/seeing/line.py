"""What a robot sees of a swarm that stands on one line."""

from dataclasses import dataclass
from typing import Any

from lumiswarm.agents.seeing.reading import Reading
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

    _unread: Vantage
    _reading: Reading

    def __init__(self, vantage: Vantage, reading: Reading) -> None:
        reading.counts_points = True
        size = len(vantage.layout.points)
        vars(self).update(
            _unread=vantage, _reading=reading, is_point=size == 1, is_two_points=size == 2
        )

    @cached_property
    def endpoints(self) -> tuple[Point, Point]:
        vantage, self._reading.coordinates = self._read(), True
        first, last = sorted(map(vantage.local, vantage.layout.ends))
        return first, last

    @cached_property
    def midpoint(self) -> Point:
        vantage, self._reading.coordinates = self._read(), True
        return vantage.local(midpoint(*vantage.layout.ends))

    @cached_property
    def has_only_midpoint_inside(self) -> bool:
        layout = self._read().layout
        return len(layout.points) == 3 and midpoint(*layout.ends) in layout.points

    @property
    def ends_here(self) -> bool:
        vantage = self._read()
        return vantage.layout.points[vantage.index] in vantage.layout.ends

    def _read(self) -> Vantage:
        self._reading.details = True
        return self._unread

    def __reduce__(self) -> tuple[Any, ...]:
        return Line, self._facts
