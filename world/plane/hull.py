"""The convex hull of the robots, in the terms that ElectOneLDS asks about."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import starmap
from operator import gt, itemgetter, lt
from typing import Any, NamedTuple

from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.plane.frame import OWN_FRAME, Frame
from lumiswarm.world.plane.geometry import (
    ORIGIN,
    Point,
    mean,
    nearest,
    on_segment,
    squared_distance,
    turn,
)
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.rough import Rough


class Edge(NamedTuple):
    """An edge, walked clockwise. The paper calls its clockwise end the rightmost."""

    leftmost: Point
    rightmost: Point

    @property
    def squared_length(self) -> Number:
        return squared_distance(self.leftmost, self.rightmost)

    def holds(self, point: Point) -> bool:
        return on_segment(point, self.leftmost, self.rightmost)


@dataclass(frozen=True, eq=False, repr=False)
class Hull:
    vertices: tuple[Point, ...]
    """Clockwise, from the least. A point in the middle of an edge is no vertex."""
    is_symmetric: bool
    """All edges are equally long."""
    is_contractible: bool
    """If symmetric, robots are only on vertices and the centre; if not, only on the boundary."""

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        return _edges(self.vertices)

    @cached_property
    def center(self) -> Point:
        """The mean of the vertices."""
        return mean(self.vertices)

    @property
    def area(self) -> Number:
        return abs(sum(turn(self.vertices[0], *edge) for edge in self.edges)) / 2

    @cached_property
    def rightmost_minimum_edges(self) -> tuple[Edge, ...]:
        """Of each run of consecutive shortest edges, the one at the clockwise end."""
        return _ends_of_shortest_runs(self.edges)

    def has_on_boundary(self, point: Point) -> bool:
        return point in self.vertices or _is_on_an_edge(point, self.vertices)

    def nearest_vertex(self, point: Point) -> Point:
        return nearest(self.vertices, point)

    def seen_from(self, here: Point, frame: Frame) -> "Hull":
        """The hull of the same points in a robot's frame, without working it out again."""
        return _SeenHull(self, here, frame)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hull) and self._facts == other._facts

    def __hash__(self) -> int:
        return hash(self.vertices)

    def __repr__(self) -> str:
        return "Hull(vertices={}, is_symmetric={}, is_contractible={})".format(*self._facts)

    @property
    def _facts(self) -> tuple[tuple[Point, ...], bool, bool]:
        return self.vertices, self.is_symmetric, self.is_contractible

    @cached_property
    def _mirrored_minimum_edges(self) -> tuple[Edge, ...]:
        return _ends_of_shortest_runs(_edges(self.vertices[::-1]))


class _SeenHull(Hull):
    """Asks the world's hull, which all robots share, and transforms only the answer."""

    _world: Hull
    _here: Point
    _frame: Frame

    def __init__(self, world: Hull, here: Point, frame: Frame) -> None:
        vars(self).update(
            _world=world,
            _here=here,
            _frame=frame,
            is_symmetric=world.is_symmetric,
            is_contractible=world.is_contractible,
        )

    @cached_property
    def vertices(self) -> tuple[Point, ...]:
        vertices = list(map(self._local, self._world.vertices))
        if self._frame.mirrored:
            vertices.reverse()
        first = vertices.index(min(vertices))
        return tuple(vertices[first:] + vertices[:first])

    @cached_property
    def center(self) -> Point:
        return self._local(self._world.center)

    @cached_property
    def rightmost_minimum_edges(self) -> tuple[Edge, ...]:
        world, is_mirrored = self._world, self._frame.mirrored
        found = world._mirrored_minimum_edges if is_mirrored else world.rightmost_minimum_edges
        edges = [Edge(self._local(start), self._local(end)) for start, end in found]
        return tuple(sorted(edges, key=_place_on_hull))

    def has_on_boundary(self, point: Point) -> bool:
        return self._world.has_on_boundary(self._in_world(point))

    def nearest_vertex(self, point: Point) -> Point:
        vertices, to = self._world.vertices, self._in_world(point)
        distances = [squared_distance(vertex, to) for vertex in vertices]
        least = min(distances)
        return min(self._local(v) for v, d in zip(vertices, distances, strict=True) if d == least)

    def __reduce__(self) -> tuple[Any, ...]:
        return Hull, self._facts

    def _local(self, point: Point) -> Point:
        return point if self._frame is OWN_FRAME else self._frame.to_local(point, self._here)

    def _in_world(self, point: Point) -> Point:
        return self._here if point == ORIGIN else self._frame.to_world(point, self._here)


def _ends_of_shortest_runs(edges: Sequence[Edge]) -> tuple[Edge, ...]:
    lengths = list(starmap(squared_distance, edges))
    shortest = min(lengths)
    following = lengths[1:] + lengths[:1]
    return tuple(
        edge
        for edge, length, next_length in zip(edges, lengths, following, strict=True)
        if length == shortest != next_length
    )


def _place_on_hull(edge: Edge) -> tuple[bool, Point]:
    """Clockwise from the least vertex, the points first rise in their order and then fall."""
    start, end = edge
    return (False, start) if start < end else (True, -start)


def convex_hull(points: Iterable[Point]) -> Hull:
    # Sorting by one number twice is several times faster than sorting pairs.
    ordered = sorted(sorted(points, key=itemgetter(1)), key=itemgetter(0))
    if ordered[0] == ordered[-1]:
        return Hull((ordered[0],), True, True)
    heights = [point[1] for point in ordered]
    upper = _chain([ordered[k] for k in _skyline(heights, gt)])
    lower = _chain([ordered[k] for k in reversed(_skyline(heights, lt))])
    vertices = tuple(upper[:-1] + lower[:-1])
    lengths = starmap(squared_distance, _edges(vertices))
    first = next(lengths)
    rest = (point for point in ordered if point not in vertices)
    if symmetric := all(length == first for length in lengths):
        center = mean(vertices)
        contractible = all(point == center for point in rest)
    else:
        contractible = all(_is_on_an_edge(point, vertices) for point in rest)
    return Hull(vertices, symmetric, contractible)


def _skyline(heights: Sequence[Number], beats: Callable[[Number, Number], bool]) -> list[int]:
    """The indices at which a new record is set, coming from the left or from the right. Any other
    point is overshadowed from both sides, and so is no vertex of that half of the hull."""
    records = set()
    for indices in (range(len(heights)), range(len(heights) - 1, -1, -1)):
        best = heights[indices[0]]
        records.add(indices[0])
        for index in indices:
            if beats(heights[index], best):
                best = heights[index]
                records.add(index)
    return sorted(records)


def _is_on_an_edge(point: Point, vertices: Sequence[Point]) -> bool:
    """For a point that is no vertex. Only an edge that passes from its one side to the other, in
    the order of points, can hold it."""
    start = vertices[-1]
    was_before = start < point
    for end in vertices:
        is_before = end < point
        if is_before != was_before and not turn(start, end, point):
            return True
        start, was_before = end, is_before
    return False


def _chain(ordered: Sequence[Point]) -> list[Point]:
    """One half of the hull, by Andrew's monotone chain."""
    side = Rough(ordered).side
    chain: list[int] = []
    for last, point in enumerate(ordered):
        while len(chain) > 1:
            first, middle = chain[-2], chain[-1]
            if (side(first, middle, last) or turn(ordered[first], ordered[middle], point)) < 0:
                break
            chain.pop()
        chain.append(last)
    return [ordered[index] for index in chain]


def _edges(vertices: tuple[Point, ...]) -> tuple[Edge, ...]:
    return tuple(map(Edge, vertices, vertices[1:] + vertices[:1]))
