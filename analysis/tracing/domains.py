"""Where the unknowns range, and one *site* in each region into which some polynomials cut that."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import isqrt
from typing import NamedTuple, Protocol

from flint import fmpq, fmpq_poly

from lumiswarm.analysis.tracing.roots import Rational, Real, Univariate, roots_of, simplest_between
from lumiswarm.analysis.tracing.traced import Polynomial
from lumiswarm.world.plane.field import to_flint
from lumiswarm.world.plane.numbers import ZERO, Number

_ZERO, _ONE = fmpq(0), fmpq(1)
# A direction with such a slope has a rational length, which a rule may need of its unit.
_PYTHAGOREAN = [
    fmpq(side * rise, run) for rise, run in ((3, 4), (4, 3), (5, 12), (12, 5)) for side in (1, -1)
]
_MOST_TRIED_SQUARES = 10_000  # a millisecond or two


class Site(NamedTuple):
    """The point `origin + t · step` of the unknowns a and b."""

    origin: tuple[Rational, Rational]
    step: tuple[Rational, Rational]
    t: Real
    around: tuple[Rational | None, Rational | None] = (None, None)
    """For a t between two cuts: all values strictly between these are in its region."""

    @property
    def values(self) -> tuple[Rational, Rational] | None:
        """None if they are irrational."""
        if (t := self.t.rational) is None:
            return None
        return self.origin[0] + t * self.step[0], self.origin[1] + t * self.step[1]

    def along(self, polynomial: Polynomial) -> Univariate:
        """A polynomial in a and b, on this site's line."""
        return _on_line(polynomial, self.origin, self.step)


class Domain(Hashable, Protocol):
    @property
    def unknowns(self) -> int: ...

    def rays(self, cuts: Collection[Polynomial]) -> tuple[list[list[Site]], bool]:
        """The sites in order along some lines, and whether every region has one."""


@dataclass(frozen=True)
class Interval:
    """Of one unknown, without its ends."""

    low: Number = ZERO
    high: Number | None = None
    unknowns = 1

    def rays(self, cuts: Collection[Polynomial]) -> tuple[list[list[Site]], bool]:
        high = None if self.high is None else to_flint(self.high)
        return [_sites_on((_ONE, _ZERO), cuts, to_flint(self.low), high)], True


@dataclass(frozen=True)
class Plane:
    """Of a + bi, without zero. It is swept by rays from zero: a cylindrical decomposition.

    Between two *critical* slopes, all rays meet the cuts in the same order. So one ray between each
    two, and one at each, meet every region.
    """

    unknowns = 2

    def rays(self, cuts: Collection[Polynomial]) -> tuple[list[list[Site]], bool]:
        curves = [cut for cut in cuts if not is_homogeneous(cut)]
        critical = [
            _on_line(cut, (_ONE, _ZERO), (_ZERO, _ONE)) for cut in cuts if cut not in curves
        ]
        rays, is_complete = [], True
        for slope, around in _with_gaps(roots_of(critical + _projected(curves)), None, None):
            if (rise := slope.rational) is None:
                # One coordinate may be irrational, but not two. So no curve is met on such a ray.
                is_complete &= not curves
                rays += [[Site((x, _ZERO), (_ZERO, x), slope)] for x in (_ONE, -_ONE)]
                continue
            rise = next((nice for nice in _PYTHAGOREAN if _is_within(nice, around)), rise)
            rays += [_sites_on((x, x * rise), curves, _ZERO, None) for x in (_ONE, -_ONE)]
        upright = [(_ZERO, _ONE), (_ZERO, -_ONE)]
        on_circles = filter(None, map(_rational_point, filter(is_circle, curves)))
        rays += [_sites_on(step, curves, _ZERO, None) for step in (*upright, *on_circles)]
        return rays, is_complete


def is_homogeneous(polynomial: Polynomial) -> bool:
    """Whether the sign is the same all along each ray from zero."""
    return len({a + b for a, b, *_ in polynomial.monoms()}) <= 1


def is_circle(polynomial: Polynomial) -> bool:
    """Whether it is a polynomial in a² + b², and so the same in every direction."""
    a, b, *_ = polynomial.context().gens()
    return bool((a * polynomial.derivative("b") - b * polynomial.derivative("a")).is_zero())


def _on_line(
    polynomial: Polynomial, origin: Sequence[Rational], step: Sequence[Rational]
) -> Univariate:
    a, b = (fmpq_poly([start, slope]) for start, slope in zip(origin, step, strict=True))
    terms = (value * a ** int(i) * b ** int(j) for (i, j, *_), value in polynomial.terms())
    return sum(terms, fmpq_poly([]))


def _sites_on(
    step: tuple[Rational, Rational], cuts: Collection[Polynomial], low: Rational, high: Rational
) -> list[Site]:
    origin = _ZERO, _ZERO
    roots = [
        root
        for root in roots_of(_on_line(cut, origin, step) for cut in cuts)
        if root.compare(Real(low)) > 0 and (high is None or root.compare(Real(high)) < 0)
    ]
    return [Site(origin, step, t, around) for t, around in _with_gaps(roots, low, high)]


def _with_gaps(
    roots: list[Real], low: Rational | None, high: Rational | None
) -> Iterator[tuple[Real, tuple[Rational | None, Rational | None]]]:
    """A rational in each gap, with the gap, and the roots between them, each with no gap."""
    for before, after in pairwise([None, *roots, None]):
        gap = low if before is None else before.high, high if after is None else after.low
        yield Real(simplest_between(*gap)), gap
        if after is not None:
            yield after, (after.low, after.low)


def _is_within(value: Rational, gap: tuple[Rational | None, Rational | None]) -> bool:
    low, high = gap
    return bool((low is None or low < value) and (high is None or value < high))


def _projected(curves: Sequence[Polynomial]) -> list[Univariate]:
    """Zero at each slope where a curve reaches zero or infinity, turns back, or meets another."""
    if all(map(is_circle, curves)):
        return []
    a, b, *rest = curves[0].context().gens()
    polar = []  # a is now the distance, and b the slope
    for curve in curves:
        substituted = curve.compose(a, a * b, *rest)
        polar.append(substituted / a ** min(powers[0] for powers in substituted.monoms()))
    found = [first.resultant(second, "a") for first, second in combinations(polar, 2)]
    for each in polar:
        # The resultant with the derivative has both the leading coefficient and the discriminant.
        found += [each.subs({"a": _ZERO}), each.resultant(each.derivative("a"), "a")]
    return [_on_line(each, (_ZERO, _ZERO), (_ZERO, _ONE)) for each in found]


def _rational_point(circle: Polynomial) -> tuple[Rational, Rational] | None:
    """On a² + b² = r, where the rays tried anyway may have none."""
    on_axis = _on_line(circle, (_ZERO, _ZERO), (_ONE, _ZERO))
    if on_axis.degree() != 2 or (square := -on_axis[0] / on_axis[2]) <= 0:
        return None
    factor, rest = 1, 1  # the square is rest · (factor / denominator)²
    for prime, power in (square.p * square.q).factor_smooth():
        factor, rest = factor * int(prime) ** (power // 2), rest * int(prime) ** (power % 2)
    for x in range(min(isqrt(rest), _MOST_TRIED_SQUARES) + 1):
        if (y := isqrt(rest - x * x)) ** 2 == rest - x * x:
            return fmpq(y * factor, square.q), fmpq(x * factor, square.q)
    return None
