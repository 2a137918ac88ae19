"""Points and the exact predicates on them. Lengths are always squared: roots are not exact."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from lumiswarm.world.basics.errors import shown
from lumiswarm.world.plane.notation import Written, read_number, write_number
from lumiswarm.world.plane.numbers import Number, exact

_new = tuple.__new__


class Point(tuple[Number, Number]):
    """A point or vector with exact coordinates. Points order by x, then y."""

    __slots__ = ()

    def __new__(cls, x: Number, y: Number) -> "Point":
        return _new(cls, (exact(x), exact(y)))

    if TYPE_CHECKING:

        @property
        def x(self) -> Number: ...
        @property
        def y(self) -> Number: ...
    else:
        x = property(itemgetter(0))
        y = property(itemgetter(1))

    def __add__(self, other: "Point") -> "Point":  # type: ignore[override]
        return Point(self[0] + other[0], self[1] + other[1])

    def __sub__(self, other: "Point") -> "Point":
        return Point(self[0] - other[0], self[1] - other[1])

    def __radd__(self, other: int) -> "Point":
        """Lets the built-in `sum`, which starts from 0, add points."""
        return self if other == 0 else NotImplemented

    def __neg__(self) -> "Point":
        return _new(Point, (-self[0], -self[1]))

    def __mul__(self, factor: Number) -> "Point":
        factor = exact(factor)
        return _new(Point, (self[0] * factor, self[1] * factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Number) -> "Point":
        divisor = exact(divisor)
        return _new(Point, (self[0] / divisor, self[1] / divisor))

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return f"({self[0]}, {self[1]})"


ORIGIN = Point(0, 0)
_X_AXIS = Point(1, 0)


def squared_distance(p: Point, q: Point) -> Number:
    dx, dy = p[0] - q[0], p[1] - q[1]
    return dx * dx + dy * dy


def dot(u: Point, v: Point) -> Number:
    return u[0] * v[0] + u[1] * v[1]


def cross(u: Point, v: Point) -> Number:
    """Positive if v points to the left of u, negative if to the right, zero if parallel."""
    return u[0] * v[1] - u[1] * v[0]


def perpendicular(u: Point) -> Point:
    """The vector turned counter-clockwise by a right angle."""
    return Point(-u[1], u[0])


def angular_order(
    points: Iterable[Point],
    center: Point = ORIGIN,
    *,
    start: Point = _X_AXIS,
    clockwise: bool = False,
) -> list[Point]:
    """The points as a ray from `center` meets them, turning from the direction `start`.

    On one ray the nearer comes first, and the centre itself comes before all.
    """
    if not any(start):
        raise ValueError("start must be a direction, and (0, 0) is none")

    def place(point: Point) -> tuple[Number, ...]:
        way = Point(*point) - center
        x, y = dot(start, way), cross(way, start) if clockwise else cross(start, way)
        if y:  # minus the cotangent rises through each half of the turn
            return 1 if y > 0 else 3, -x / y, abs(y)
        return 2 if x < 0 else 0, abs(x)

    return sorted(points, key=place)


def turn(p: Point, q: Point, r: Point) -> Number:
    """Positive if p, q, r turn counter-clockwise, negative if clockwise, zero if collinear."""
    x, y = p
    return (q[0] - x) * (r[1] - y) - (q[1] - y) * (r[0] - x)


def midpoint(p: Point, q: Point) -> Point:
    return _new(Point, ((p[0] + q[0]) / 2, (p[1] + q[1]) / 2))


def mean(points: Iterable[Point]) -> Point:
    xs, ys = zip(*points, strict=True)
    return Point(sum(xs) / len(xs), sum(ys) / len(ys))


def along(start: Point, end: Point, fraction: Number) -> Point:
    x, y = start
    return Point(x + (end[0] - x) * fraction, y + (end[1] - y) * fraction)


def fraction_along(start: Point, end: Point, point: Point) -> Number:
    """The inverse of `along`."""
    axis = 0 if start[0] != end[0] else 1
    return (point[axis] - start[axis]) / (end[axis] - start[axis])


def on_segment(point: Point, start: Point, end: Point) -> bool:
    """Whether `point` lies on the closed segment."""
    if point in (start, end):
        return True
    return (start < point < end or end < point < start) and not turn(start, end, point)


def collinear(distinct: Sequence[Point]) -> bool:
    if len(distinct) < 3:
        return True
    p, q = distinct[0], distinct[1]
    return not any(turn(p, q, distinct[index]) for index in range(2, len(distinct)))


def nearest(candidates: Iterable[Point], to: Point) -> Point:
    """The candidate nearest to `to`. A tie goes to the least in the coordinates given."""
    return min(candidates, key=lambda point: (squared_distance(point, to), point))


def extent(points: Iterable[Point]) -> Number:
    """The longer side of the bounding box."""
    xs, ys = zip(*points, strict=True)
    return max(max(xs) - min(xs), max(ys) - min(ys))


def write_point(point: Point) -> list[Written]:
    return [write_number(point[0]), write_number(point[1])]


def read_point(written: object, field: int | None = None) -> Point:
    if not isinstance(written, list) or len(written) != 2:
        raise ValueError(f'{shown(written)} is not a point such as ["7", "-3/8"]')
    return _new(Point, (read_number(written[0], field), read_number(written[1], field)))
