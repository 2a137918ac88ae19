"""Points snapped to a fine grid, which spare exact work. They never decide a close call.

Long rationals and irrationals are slow, since every result is reduced. Integers over one
denominator are quick, and cannot overflow. In the grid's unit, a snapped coordinate is too low by
less than 1. So a difference of two is off by less than 1, and a distance by less than √2.

Traced numbers are not snapped. Everything is in doubt then, and the exact code makes each
comparison that it would make alone.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from gmpy2 import isqrt

from lumiswarm.world.plane.geometry import Point, squared_distance
from lumiswarm.world.plane.numbers import MPQ, Irrational, Number, Unknown, floor

_BITS = 128  # a float's 53 could not tell apart robots that went to one `rounded` point
_LONG = 2**32  # with lesser denominators, the exact code is as quick
_MANY = 32  # unless there are more points than this


class Disc:
    def __init__(self, center: Point, squared_radius: Number) -> None:
        self._center, self._squared_radius = center, squared_radius
        self._snapped = _is_long(center) and _has_a_value(squared_radius) and _snapped(center)
        if self._snapped:
            self._low, self._high = _band(floor(squared_radius, 2 * _BITS))

    def holds(self, point: Point) -> bool:
        """Exactly whether the point is inside or on the edge."""
        if self._snapped and (snapped := _snapped(point)):
            square = squared_distance(snapped, self._snapped)
            if not self._low <= square <= self._high:
                return bool(square < self._low)
        return bool(squared_distance(point, self._center) <= self._squared_radius)


class Rough:
    def __init__(self, points: Sequence[Point]) -> None:
        self._points = points
        is_worth_it = len(points) > _MANY or any(map(_is_long, points))
        snapped = list(map(_snapped, points)) if is_worth_it else []
        self._snapped = snapped if all(snapped) else []

    def side(self, first: int, second: int, third: int) -> int:
        """The sign of the `turn` of the points with these indices, or 0 if it is in doubt."""
        if not (snapped := self._snapped):
            return 0
        (x, y), (ux, uy), (vx, vy) = snapped[first], snapped[second], snapped[third]
        ux, uy, vx, vy = ux - x, uy - y, vx - x, vy - y
        turn, error = ux * vy - uy * vx, abs(ux) + abs(uy) + abs(vx) + abs(vy) + 2
        return 1 if turn > error else -1 if turn < -error else 0

    def maybe_farthest(self, center: Point) -> Sequence[Point]:
        if not (self._snapped and (start := _snapped(center))):
            return self._points
        a, b = start
        squares = [(u := x - a) * u + (v := y - b) * v for x, y in self._snapped]
        low = _band(max(squares))[0]
        return [point for point, square in zip(self._points, squares, strict=True) if square >= low]

    def maybe_on_one_ray(self, center: Point) -> set[int]:
        """The indices of those whose direction from the centre may be another's too, or none."""
        start = _snapped(center)
        ways = [(x - start[0], y - start[1]) for x, y in self._snapped] if start else []
        reaches = [abs(x) + abs(y) for x, y in ways]
        if (least := min(reaches, default=0) - 2) <= 0:
            return set(range(len(self._points)))
        # x over the reach is the same all along a ray, and is off by less than 1 over `least`.
        slants = [(x << _BITS) // reach for (x, _), reach in zip(ways, reaches, strict=True)]
        error = (2 << _BITS) // least + 2
        order = sorted(range(len(ways)), key=slants.__getitem__)
        return {k for i, j in pairwise(order) if slants[j] - slants[i] <= error for k in (i, j)}


def _is_long(point: Point) -> bool:
    x, y = point
    return type(x) is not MPQ or type(y) is not MPQ or x.denominator * y.denominator > _LONG


def _snapped(point: Point) -> Any:
    """A pair of integers, or None."""
    x, y = point
    if type(x) is MPQ and type(y) is MPQ:  # spelt out, as it is by far the most frequent
        return (x.numerator << _BITS) // x.denominator, (y.numerator << _BITS) // y.denominator
    return (floor(x, _BITS), floor(y, _BITS)) if _has_a_value(x) and _has_a_value(y) else None


def _has_a_value(number: Number) -> bool:
    is_irrational = isinstance(number, Irrational) and not isinstance(number, Unknown)
    return is_irrational or type(number) is MPQ


def _band(square: int) -> tuple[int, int]:
    """A squared distance below the first, or above the second, is surely on that side of it."""
    root = isqrt(square)
    return max(root - 3, 0) ** 2, (root + 4) ** 2
