"""The occupied points as one robot sees them, kept from one Look to the next.

Lights change far more often than positions, and most moves are somebody else's. So a robot that
reads all points at every Look seldom needs more than a few of them transformed again.
"""

from itertools import pairwise, starmap
from operator import eq, itemgetter

from lumiswarm.agents.seeing.sorted_set import SortedSet
from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.model.board import Layout
from lumiswarm.world.plane.frame import OWN_FRAME, Frame
from lumiswarm.world.plane.geometry import Point

_MOST_KEPT_POINTS = 200_000  # about 80 MB, and enough for 400 robots in one process
_LEAST_COST = 20  # of a vantage, in points


class Vantage:
    """A layout, from one of its points and in one frame. It holds nothing of an earlier one."""

    is_read = False
    """Whether a view has asked for all points."""
    _points: list[Point] | None = None

    def __init__(self, layout: Layout, index: int, frame: Frame) -> None:
        self.layout = layout
        self.index = index
        self.frame = frame

    @property
    def points(self) -> list[Point]:
        """In the layout's order."""
        self.is_read = True
        if self._points is None:
            world, frame = self.layout.points, self.frame
            is_own = frame is OWN_FRAME
            self._points = list(world) if is_own else frame.all_to_local(world, world[self.index])
        return self._points

    @cached_property
    def order(self) -> list[int]:
        """The indices, from the least point to the greatest."""
        points = self.points
        if self.frame is OWN_FRAME:
            return list(range(len(points)))
        # Sorting by one number is several times faster, and leaves only ties to settle.
        xs = list(map(itemgetter(0), points))
        by_x = sorted(range(len(points)), key=xs.__getitem__)
        has_ties = any(starmap(eq, pairwise(map(xs.__getitem__, by_x))))
        return sorted(by_x, key=points.__getitem__) if has_ties else by_x

    @cached_property
    def indices(self) -> dict[Point, int]:
        """Of each point, from the least."""
        return dict(zip(map(self.points.__getitem__, self.order), self.order, strict=True))

    @cached_property
    def members(self) -> SortedSet[Point]:
        return SortedSet.of_sorted(self.indices)

    def local(self, point: Point) -> Point:
        """Of a point of the world."""
        return self.frame.to_local(point, self.layout.points[self.index])

    def followed_by(self, layout: Layout, index: int) -> "Vantage":
        """The same robot's next. One that has read all points is taken to read them again."""
        if layout is self.layout and index == self.index:
            return self
        later = Vantage(layout, index, self.frame)
        # A point that has stayed is still the same object, which is the quickest thing to test.
        if self.is_read and (here := layout.points[index]) is self.layout.points[self.index]:
            known = dict(zip(map(id, self.layout.points), self.points, strict=True)).get
            to_local = self.frame.to_local
            later._points = [known(id(point)) or to_local(point, here) for point in layout.points]
        return later


class Vantages:
    """The latest of each robot, which is known by its frame."""

    def __init__(self) -> None:
        self._latest: dict[int, Vantage] = {}

    def at(self, layout: Layout, index: int, frame: Frame) -> Vantage:
        latest, key = self._latest, id(frame)
        if key in latest:
            latest[key] = vantage = latest[key].followed_by(layout, index)
            return vantage
        vantage = Vantage(layout, index, frame)
        # Robots take turns, so to drop the oldest would drop each just before it is needed.
        if not latest or len(latest) * (_LEAST_COST + len(layout.points)) < _MOST_KEPT_POINTS:
            latest[key] = vantage
        return vantage

    def drop(self, frame: Frame) -> None:
        """For a robot that is about to move, after which all its points will be others."""
        self._latest.pop(id(frame), None)
