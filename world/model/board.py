"""Which colours stand on which points, kept so that a snapshot costs next to nothing.

Lights change far more often than positions. So the occupied points form a `Layout`, which is shared
by every snapshot until somebody moves and remembers what was worked out about it. The lights are
one bit set for each colour, over the layout's points.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple, TypeAlias

from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.plane.geometry import Point, collinear
from lumiswarm.world.plane.hull import Hull, convex_hull
from lumiswarm.world.plane.numbers import Number

Configuration: TypeAlias = tuple[tuple[Point, str], ...]
"""Every robot's position and colour, in the world's coordinates."""


class Layout:
    """The distinct occupied points, in an order that means nothing."""

    def __init__(self, points: tuple[Point, ...]) -> None:
        self.points = points

    @cached_property
    def is_line(self) -> bool:
        return collinear(self.points)

    @cached_property
    def hull(self) -> Hull:
        return convex_hull(self.points)

    @cached_property
    def ends(self) -> tuple[Point, Point]:
        """The endpoints, if the points form a line."""
        return min(self.points), max(self.points)

    @cached_property
    def index(self) -> dict[Point, int]:
        return {point: index for index, point in enumerate(self.points)}


class Knowledge(NamedTuple):
    """What a Look tells one robot besides, where it is not the paper's."""

    model: Model
    delta: Number | None
    own_count: int
    """How many robots are on its own point. If weak, 2 stands for more too; 0 is not known."""
    counts: tuple[int, ...]
    """The same for each point. Empty unless multiplicity is global."""
    luck: Luck | None = None


class Snapshot(NamedTuple):
    layout: Layout
    colors: tuple[str, ...]
    """The declared colours."""
    lights: tuple[int, ...]
    """For each declared colour: bit i is set if some robot on `layout.points[i]` shows it."""
    palette: tuple[str, ...]
    """The colours that some robot shows, in declared order."""
    known: Knowledge | None = None

    def pairs(self) -> Iterator[tuple[int, str]]:
        """Each (index of a point, colour shown there)."""
        for color, lit in zip(self.colors, self.lights, strict=True):
            for index in indices(lit):
                yield index, color


Sight: TypeAlias = tuple[Snapshot, int, str, bool]
"""What one Look returns: the snapshot, the index of the robot's own point, its own colour, and
whether another robot has both that point and that colour.

The own colour is there for the body, which keeps it from the view if lights are external."""


def indices(bitset: int) -> list[int]:
    return [index for index, digit in enumerate(bin(bitset)[:1:-1]) if digit == "1"]


def snapshot_of(
    layout: Layout, colors: tuple[str, ...], lights: Sequence[int], known: Knowledge | None = None
) -> Snapshot:
    palette = tuple(compress(colors, lights))
    return tuple.__new__(Snapshot, (layout, colors, tuple(lights), palette, known))


class Spot:
    __slots__ = ("counts", "index", "point", "total")

    def __init__(self, point: Point, index: int, colors: int) -> None:
        self.point = point
        self.index = index
        self.counts = [0] * colors
        self.total = 0


class Board:
    def __init__(self, colors: tuple[str, ...], robots: Iterable[tuple[Point, str]]) -> None:
        self.colors = colors
        self.version = 0
        """Rises whenever some robot's view may have changed."""
        self._number = {color: number for number, color in enumerate(colors)}
        self._points: list[Point] = []
        self._spots: dict[Point, Spot] = {}
        self._lights = [0] * len(colors)
        self._layout: Layout | None = None
        self._snapshot: Snapshot | None = None
        self._spot_of = [self._enter(point, self._number[color]) for point, color in robots]

    @property
    def layout(self) -> Layout:
        if self._layout is None:
            self._layout = Layout(tuple(self._points))
        return self._layout

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            self._snapshot = snapshot_of(self._layout or self.layout, self.colors, self._lights)
        return self._snapshot

    def sight(self, robot: int, color: str) -> Sight:
        spot = self._spot_of[robot]
        twin = spot.counts[self._number[color]] > 1
        return self._snapshot or self.snapshot, spot.index, color, twin

    def recolor(self, robot: int, old: str, new: str) -> None:
        spot = self._spot_of[robot]
        self._count(spot, self._number[old], -1)
        self._count(spot, self._number[new], 1)

    def relocate(self, robot: int, color: str, to: Point) -> None:
        number = self._number[color]
        left = self._spot_of[robot]
        self._count(left, number, -1)
        left.total -= 1
        if not left.total:
            self._vacate(left)
        self._spot_of[robot] = self._enter(to, number)

    def _count(self, spot: Spot, color: int, change: int) -> None:
        before = spot.counts[color]
        spot.counts[color] = after = before + change
        # Nobody can tell two robots from three, but one of two can tell that it is not alone.
        if before < 2 or after < 2:
            self.version += 1
            if not before or not after:
                self._lights[color] ^= 1 << spot.index
                self._snapshot = None

    def _enter(self, point: Point, color: int) -> Spot:
        spot = self._spots.get(point)
        if spot is None:
            spot = self._spots[point] = Spot(point, len(self._points), len(self.colors))
            self._points.append(point)
            self._layout = None
        spot.total += 1
        self._count(spot, color, 1)
        return spot

    def _vacate(self, empty: Spot) -> None:
        """Drops an empty point. The last point takes its index, so that no other has to shift."""
        last = self._spots[self._points.pop()]
        del self._spots[empty.point]
        self._layout = None
        if last is not empty:
            for color, count in enumerate(last.counts):
                if count:
                    self._lights[color] ^= 1 << last.index | 1 << empty.index
            last.index = empty.index
            self._points[last.index] = last.point
