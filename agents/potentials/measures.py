"""The paper's potential functions: f for ElectOneLDS and g for LUMI-Gather.

Each is five values in lexicographic order. None stands for ∞.
"""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from lumiswarm.agents.potentials.roots import RootSum
from lumiswarm.world.model.board import Configuration
from lumiswarm.world.plane.geometry import Point, midpoint, nearest, squared_distance
from lumiswarm.world.plane.hull import Edge, Hull, convex_hull
from lumiswarm.world.plane.numbers import ONE, Number, exact

Potential: TypeAlias = tuple[RootSum | None, ...]

_ZERO = RootSum()


def f(configuration: Configuration) -> Potential:
    """Area, distance to the centre, robots inside, distance round the hull, distance to vertices.

    It follows the robots' clockwise, which it takes to be that of these coordinates.
    """
    robots = Counter([point for point, _ in configuration])
    hull = convex_hull(robots)
    if len(hull.vertices) < 3:
        return (_ZERO,) * 5
    area = _plain(hull.area)
    if hull.is_symmetric:
        return area, _distances(robots, hull.center), _ZERO, _ZERO, _ZERO
    inside = RootSum((ONE, n) for p, n in robots.items() if not hull.has_on_boundary(p))
    to_vertices = RootSum(
        (squared_distance(p, hull.nearest_vertex(p)), n) for p, n in robots.items()
    )
    return area, _ZERO, inside, RootSum(_round_the_hull(robots, hull)), to_vertices


def g(configuration: Configuration) -> Potential:
    """Distance to the one A, length, distance to the midpoint, B robots, distance to endpoints."""
    robots = Counter(point for point, _ in configuration)
    with_a = {point for point, color in configuration if color == "A"}
    ends = min(robots), max(robots)
    if len(with_a) == 1:
        return _distances(robots, with_a.pop()), _ZERO, _ZERO, _ZERO, _ZERO
    if len(with_a) <= 2:
        length = RootSum([(squared_distance(*ends), 1)])
        b_robots = sum(color == "B" for _, color in configuration)
        return None, length, _distances(robots, midpoint(*ends)), _plain(b_robots), _ZERO
    to_ends = RootSum((squared_distance(p, nearest(ends, p)), n) for p, n in robots.items())
    return None, None, None, None, to_ends


def first_change(before: Potential, after: Potential) -> tuple[int, int]:
    """The first component that differs, from 1, and −1 if it fell or 1 if it rose. Else (0, 0)."""
    for number, (old, new) in enumerate(zip(before, after, strict=True), 1):
        sign = (new is None) - (old is None) if old is None or new is None else new.compare(old)
        if sign:
            return number, sign
    return 0, 0


def _plain(value: Number) -> RootSum:
    return RootSum([(exact(value) ** 2, 1)])


def _distances(robots: Counter[Point], to: Point) -> RootSum:
    return RootSum((squared_distance(point, to), count) for point, count in robots.items())


def _round_the_hull(robots: Counter[Point], hull: Hull) -> Iterator[tuple[Number, int]]:
    """The terms of f₄: each robot's way counter-clockwise from the end of the longest edge.

    The paper measures from that edge's start, which robots cross as they contract clockwise.
    """
    edges = [Edge(end, start) for start, end in reversed(hull.edges)]  # counter-clockwise
    longest = max(range(len(edges)), key=lambda index: edges[index].squared_length)
    edges = edges[longest + 1 :] + edges[: longest + 1]
    for point, count in robots.items():
        index = next((i for i, edge in enumerate(edges) if edge.holds(point)), None)
        if index is not None:
            yield from ((edge.squared_length, count) for edge in edges[:index])
            yield squared_distance(edges[index][0], point), count
