"""Real roots of polynomials in one unknown, exactly, and plain rationals between them."""

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from typing import Any, TypeAlias

from flint import fmpq

Rational: TypeAlias = Any  # flint's fmpq
Univariate: TypeAlias = Any  # flint's fmpq_poly


class Real:
    """A rational, or the one root of an irreducible polynomial between two rationals."""

    def __init__(self, low: Rational, high: Rational = None, polynomial: Univariate = None) -> None:
        self.low = low
        self.high = low if high is None else high
        self._polynomial = polynomial

    @property
    def rational(self) -> Rational | None:
        return self.low if self._polynomial is None else None

    def sign_of(self, polynomial: Univariate) -> int:
        if self._polynomial is None:
            return sign(polynomial(self.low))
        rest = polynomial % self._polynomial
        if rest.is_zero():
            return 0
        while True:  # it is not zero here, so its bounds come to have one sign
            least, most = _bounds(rest, self.low, self.high)
            if least > 0 or most < 0:
                return sign(least)
            self._halve()

    def compare(self, other: "Real") -> int:
        """Of two different numbers, or two rationals. Afterwards their bounds are apart."""
        while self.low <= other.high and other.low <= self.high:
            if self._polynomial is None and other._polynomial is None:
                return 0
            self._halve()
            other._halve()
        return sign(self.low - other.low)

    def _halve(self) -> None:
        if self._polynomial is not None:
            middle = (self.low + self.high) / 2
            if sign(self._polynomial(middle)) == sign(self._polynomial(self.low)):
                self.low = middle
            else:
                self.high = middle


def sign(value: Rational) -> int:
    return int(value > 0) - int(value < 0)


def roots_of(polynomials: Iterable[Univariate]) -> list[Real]:
    """Each once, in ascending order, and with bounds that are apart."""
    irreducible = {}
    for polynomial in polynomials:
        factors = polynomial.factor()[1] if polynomial.degree() > 1 else [(polynomial, 1)]
        for factor, _ in factors:
            if factor.degree() > 0:
                monic = factor / factor[factor.degree()]
                irreducible[tuple(monic.coeffs())] = monic
    roots = [root for polynomial in irreducible.values() for root in _roots(polynomial)]
    return sorted(roots, key=cmp_to_key(Real.compare))


def simplest_between(low: Rational | None, high: Rational | None) -> Rational:
    """The rational with the least denominator strictly between the two. None is no bound."""
    if (low is None or low < 0) and (high is None or high > 0):
        return fmpq(0)
    if high is not None and high <= 0:
        return -simplest_between(-high, None if low is None else -low)
    assert low is not None
    wholes = []  # their continued fractions, as far as these agree
    while high is not None and low.floor() + 1 >= high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), None if low == whole else 1 / (low - whole)
    found = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        found = whole + 1 / found
    return found


def _roots(irreducible: Univariate) -> Iterator[Real]:
    if irreducible.degree() == 1:
        yield Real(-irreducible[0] / irreducible[1])
        return
    for ball, _ in irreducible.numer().complex_roots():  # each ball holds one root
        if ball.imag.is_zero():
            middle, radius = _dyadic(ball.real.mid()), _dyadic(ball.real.rad())
            yield Real(middle - radius, middle + radius, irreducible)


def _bounds(polynomial: Univariate, low: Rational, high: Rational) -> tuple[Rational, Rational]:
    """Of its values on an interval, by Horner's rule."""
    least = most = fmpq(0)
    for coefficient in reversed(polynomial.coeffs()):
        corners = (least * low, least * high, most * low, most * high)
        least, most = min(corners) + coefficient, max(corners) + coefficient
    return least, most


def _dyadic(point: Any) -> Rational:
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)
