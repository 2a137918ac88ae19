"""The starts that break algorithms, and all small ones on a grid."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import (
    accumulate,
    combinations,
    combinations_with_replacement,
    cycle,
    islice,
    permutations,
    zip_longest,
)
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from lumiswarm.world.plane.geometry import ORIGIN, Point, extent, mean, midpoint, squared_distance
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.similarity import unit_frame

Points = tuple[Point, ...]
Polygon = Callable[[int], Sequence[Point]]

_MOST_CORNERS = 8
_FAR = 1000
_NEARLY = mpq(15, 16)  # of the range: a link that a move can still stretch


class Start(NamedTuple):
    name: str
    points: Points
    delta: Number | None = None
    """If it was picked for its size beside this δ."""
    is_far: bool = False
    """Whether robots with short steps may need very many of them."""


def _points(*pairs: tuple[int, int]) -> Points:
    return tuple(Point(*pair) for pair in pairs)


_UNEVEN = _points((0, 0), (8, 0), (9, 5), (4, 8), (-1, 3), (3, 3), (5, 2), (10, 1))
_ON_A_LINE = _points(*((x, 0) for x in (0, 16, 3, 10, 15, 7, 1, 12)))
# In ranges of sight.
_FORK = tuple(point / 10 for point in _points((0, 0), (1, 0), (-6, 8), (-6, -8), (11, 0)))
_OUTLINES = {
    "a flat isosceles triangle": _points((0, 0), (8, 0), (4, 1)),
    "an obtuse triangle": _points((0, 0), (8, 0), (7, 1)),
    "a right triangle": _points((0, 0), (8, 0), (0, 6)),
    "a tall isosceles triangle": _points((0, 0), (4, 0), (2, 9)),
    "an acute triangle": _points((0, 0), (8, 0), (3, 7)),
    "a square": _points((0, 0), (8, 0), (8, 8), (0, 8)),
    "a rhombus": _points((0, 3), (8, 0), (16, 3), (8, 6)),
    "a rectangle": _points((0, 0), (8, 0), (8, 6), (0, 6)),
    "a kite": _points((0, 0), (4, 3), (0, 12), (-4, 3)),
    "a trapezoid": _points((0, 0), (12, 0), (9, 4), (3, 4)),
    "four on a circle": _points((5, 0), (3, 4), (-4, 3), (0, -5)),
}


def hard_starts(count: int, polygon: Polygon) -> list[Start]:
    """The plainest first. `polygon` gives the corners of a regular one."""
    outlines = dict(_OUTLINES)
    for corners in range(3, min(count, _MOST_CORNERS) + 1):
        if corners != 4:
            outlines[f"a regular {corners}-gon"] = tuple(polygon(corners))
    groups = [_lines(count), *(_filled(name, each, count) for name, each in outlines.items())]
    found: dict[Points, Start] = {}
    if count <= len(_UNEVEN):
        found[_UNEVEN[:count]] = Start("in general position", _UNEVEN[:count])
    for rank in zip_longest(*groups):  # one of each kind, and then a second
        for start in filter(None, rank):
            found.setdefault(tuple(sorted(start.points)), start)
    return list({tuple(sorted(start.points)): start for start in found.values()}.values())


def lopsided_starts(count: int) -> list[Start]:
    """One distance is out of all proportion to the others."""
    if count < 3:
        return []
    rest = (*_UNEVEN, *(Point(x, x * x % 7 + 9) for x in range(count)))[: count - 1]
    return [
        Start("one robot far off", (Point(8 * _FAR, 3 * _FAR), *rest), is_far=True),
        Start("two robots very close", (Point(3, 7) / _FAR, *rest)),
    ]


def stretched_chains(count: int, radius: Number) -> list[Start]:
    """Each robot sees only its neighbours, at or near the edge of its sight."""
    east, north = Point(1, 0), Point(0, 1)
    stairs = [*islice(cycle((east * _NEARLY, north * _NEARLY)), count - 1)]
    links = {
        "a stretched staircase with a hook": [*stairs[:-1], (stairs[-2] - stairs[-1]) / 2],
        "a stretched line": [east],
        "a stretched zigzag": [Point(4, 3) / 5, Point(4, -3) / 5],
        "a stretched staircase": stairs,
    }
    steps = {name: islice(cycle(each), count - 1) for name, each in links.items()}
    return [
        Start(name, tuple(point * radius for point in accumulate(each, initial=ORIGIN)))
        for name, each in steps.items()
    ]


def forked_starts(count: int, radius: Number) -> list[Start]:
    """Each end of a short link sees robots that the other does not, and may follow them."""
    if count < len(_FORK):
        return []
    tail = (_FORK[-1] + Point(link + 1, 0) for link in range(count - len(_FORK)))
    points = tuple(point * radius for point in (*_FORK, *tail))
    return [Start("a short link that is pulled both ways", points)]


@cache
def grid_starts(count: int, side: int, *, turns: bool) -> list[Start]:
    """All on a grid of side × side points, stacks too. With `turns` up to similarity, and
    otherwise up to shift and scale."""
    cells = [Point(x, y) for y in range(side) for x in range(side)]
    found, name = dict[object, Start](), f"on a {side} × {side} grid"
    for points in combinations_with_replacement(cells, count):
        if min(p.x for p in points) == 0 == min(p.y for p in points):
            form = similar_form(points) if turns else _scaled_form(points)
            found.setdefault(form, Start(name, tuple(point * 4 for point in points)))
    return list(found.values())


def cramped_start(count: int, rng: Random) -> Start:
    """At random on so few points that coincidences are the rule."""
    width, height = rng.choice([(3, 3), (5, 5), (9, 1), (5, 3), (9, 9), (17, 1)])
    points = (Point(rng.randrange(width), rng.randrange(height)) * 4 for _ in range(count))
    return Start("at random on a small grid", tuple(points))


def squared_reach(points: Points) -> Number:
    """The least squared radius at which a chain of robots links any two."""
    gaps = {point: squared_distance(point, points[0]) for point in points}
    reach: Number = 0
    while gaps:
        here = min(gaps, key=gaps.__getitem__)
        reach = max(reach, gaps.pop(here))
        gaps = {point: min(gap, squared_distance(point, here)) for point, gap in gaps.items()}
    return reach


def _lines(count: int) -> Iterator[Start]:
    low, high = ends = _ON_A_LINE[:2]
    middle, half = midpoint(low, high), count // 2
    if count >= 3:
        yield Start("a line with its midpoint", (*ends, *[middle] * (count - 2)))
        yield Start("a stack and one apart", (*[low] * (count - 1), high))
    yield Start("two stacks", (*[low] * half, *[high] * (count - half)))
    if count <= len(_ON_A_LINE):
        yield Start("an uneven line", _ON_A_LINE[:count])
    yield Start("an even line", tuple(Point(4 * x, 0) for x in range(count)))
    yield Start("an upright line", tuple(Point(0, 4 * y) for y in range(count)))
    if count >= 4:
        yield Start("a line with stacks", (*(ends * count)[: count - 1], middle))
        yield Start("a line with stacks", (*(ends * count)[: count - 1], _ON_A_LINE[2]))
        yield Start("a line with ties", (*ends, *(_points((2, 0), (14, 0)) * count)[: count - 2]))
    yield Start("one point", (ORIGIN,) * count)


def _filled(name: str, corners: Points, count: int) -> Iterator[Start]:
    """The outline, with the robots that are left over in each kind of place."""
    left = count - len(corners)
    if left == 0:
        yield Start(name, corners)
    if left <= 0:
        return
    center = mean(corners)
    edges = [midpoint(p, q) for p, q in zip(corners, corners[1:] + corners[:1], strict=True)]
    inside = [(center * 5 + p * 2 + q) / 8 for p, q in zip(corners, edges[1:] * 2, strict=False)]
    places = {
        "on its edges": edges,
        "at its centre": [center],
        "inside": inside,
        "on its corners": list(corners),
        "as near to two corners": [midpoint(center, edge) for edge in edges],
        "all over": [corners[0], edges[0], inside[0], corners[1], center, inside[1], edges[1]],
    }
    for where, points in list(places.items())[: None if left > 1 else -1]:
        yield Start(f"{name} with robots {where}", (*corners, *(points * left)[:left]))


def similar_form(points: Points) -> object:
    distinct = set(points)
    longest = max((squared_distance(*pair) for pair in combinations(distinct, 2)), default=0)
    forms = [
        sorted((x, y * hand) for x, y in (unit_frame(p, q).to_local(each, p) for each in points))
        for p, q in permutations(distinct, 2)
        if squared_distance(p, q) == longest
        for hand in (1, -1)
    ]
    return tuple(min(forms, default=()))


def _scaled_form(points: Points) -> object:
    return tuple(point / (extent(points) or 1) for point in points)
