"""The real number fields Q(c), c = 2cos(2π/m). With m = 4n they hold a regular n-gon exactly.

An element is a polynomial in c, reduced modulo c's minimal polynomial, so equality is equality of
coefficients. A result that happens to be rational comes back as an `mpq`, which gives every number
one form and one hash. Signs come from interval arithmetic, refined until the interval excludes
zero; that always ends, because an `Algebraic` is never zero.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq

from lumiswarm.world.plane.numbers import Irrational, Number, Unknown, exact, floor

MAX_M = 256
_FIRST_PRECISION = 96


class RealField:
    def __init__(self, m: int) -> None:
        self.m = m
        self.modulus = fmpq_poly(fmpz_poly.cos_minpoly(m))
        self._generators: dict[int, Any] = {}

    def element(self, coefficients: Sequence[Number]) -> Number:
        """The number a₀ + a₁c + a₂c² + …"""
        if not 0 < len(coefficients) <= self.modulus.degree():
            raise ValueError(
                f"a number of this field has 1 to {self.modulus.degree()} coefficients"
            )
        return self.number(fmpq_poly([to_flint(part) for part in coefficients]))

    def cosine(self, k: int) -> Number:
        """cos(2πk/m)."""
        return self.number(self._twice_the_cosines[k % self.m]) / 2

    @cached_property
    def _twice_the_cosines(self) -> list[Any]:
        generator = fmpq_poly([0, 1])
        found = [fmpq_poly([2]), generator % self.modulus]
        while len(found) < self.m:  # 2cos((j+1)θ) = c·2cos(jθ) − 2cos((j−1)θ)
            found.append((generator * found[-1] - found[-2]) % self.modulus)
        return found

    def number(self, reduced: Any) -> Number:
        return Algebraic(self, reduced) if reduced.degree() > 0 else from_flint(reduced[0])

    def enclose(self, polynomial: Any, precision: int) -> Any:
        """An interval around the polynomial's value at c."""
        usual, ctx.prec = ctx.prec, precision  # `ctx.workprec` costs as much as the evaluation
        try:
            if precision not in self._generators:
                self._generators[precision] = 2 * arb.cos_pi_fmpq(fmpq(2, self.m))
            return polynomial.numer()(self._generators[precision]) / polynomial.denom()
        finally:
            ctx.prec = usual


@cache
def real_field(m: int) -> RealField:
    if not 1 <= m <= MAX_M:
        raise ValueError(f"the field Q(2cos(2π/m)) needs m from 1 to {MAX_M}, not {m}")
    return RealField(m)


class Algebraic(Irrational):
    """An irrational element of a `RealField`. It mixes freely with integers and rationals."""

    __slots__ = ("_ball", "_hash", "_polynomial", "field")

    def __init__(self, field: RealField, polynomial: Any) -> None:
        self.field = field
        self._polynomial = polynomial
        self._hash: int | None = None
        self._ball: Any = None

    @property
    def coefficients(self) -> list[Number]:
        return [from_flint(part) for part in self._polynomial.coeffs()]

    def bounds(self, precision: int) -> tuple[Number, Number]:
        ball = self.field.enclose(self._polynomial, precision)
        middle, radius = _dyadic(ball.mid()), _dyadic(ball.rad())
        return middle - radius, middle + radius

    def floor(self, shift: int) -> int:
        """Of this number × 2^shift, which is not whole. So its bounds come to agree."""
        precision = shift + _FIRST_PRECISION
        while True:
            low, high = (floor(end, shift) for end in self.bounds(precision))
            if low == high:
                return low
            precision *= 2

    def _operand(self, other: object) -> Any:
        if type(other) is not Algebraic:
            return to_flint(exact(other))
        if other.field is not self.field:
            raise TypeError("these numbers belong to different fields")
        return other._polynomial

    def _interval(self) -> Any:
        if self._ball is None:
            self._ball = self.field.enclose(self._polynomial, _FIRST_PRECISION)
        return self._ball

    def _sign_against(self, other: object) -> int:
        if isinstance(other, Unknown):
            difference = self - other
            return int(difference > 0) - int(difference < 0)
        operand = self._operand(other)
        # One interval is less than another only if all of its numbers are.
        mine = self._interval()
        theirs = other._interval() if type(other) is Algebraic else arb(operand)
        if mine < theirs:
            return -1
        if mine > theirs:
            return 1
        difference = self._polynomial - operand
        if difference.is_zero():
            return 0
        precision = _FIRST_PRECISION
        while True:
            ball = self.field.enclose(difference, precision)
            if ball > 0:
                return 1
            if ball < 0:
                return -1
            precision *= 2

    def _inverse(self) -> "Algebraic":
        _, inverse, _ = self._polynomial.xgcd(self.field.modulus)
        return Algebraic(self.field, inverse)

    def __add__(self, other: object) -> Number:
        if isinstance(other, Unknown):
            return NotImplemented
        return self.field.number(self._polynomial + self._operand(other))

    def __sub__(self, other: object) -> Number:
        if isinstance(other, Unknown):
            return NotImplemented
        return self.field.number(self._polynomial - self._operand(other))

    def __rsub__(self, other: object) -> Number:
        return -self + other

    def __mul__(self, other: object) -> Number:
        if type(other) is Algebraic:
            return self.field.number(self._polynomial * self._operand(other) % self.field.modulus)
        if isinstance(other, tuple | Unknown):
            return NotImplemented  # number × Point is the Point's to work out
        return self.field.number(self._polynomial * to_flint(exact(other)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Number:
        return self * (other._inverse() if isinstance(other, Algebraic) else 1 / exact(other))

    def __rtruediv__(self, other: object) -> Number:
        return self._inverse() * other

    def __pow__(self, exponent: int) -> Number:
        if not isinstance(exponent, int):
            raise TypeError("only whole powers are exact; compare squared distances instead")
        base = self if exponent >= 0 else self._inverse()
        return self.field.number(base._polynomial ** abs(exponent) % self.field.modulus)

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self._polynomial)

    def __abs__(self) -> "Algebraic":
        return self if self > 0 else -self

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Unknown):
            return NotImplemented
        return (
            isinstance(other, Algebraic)
            and other.field is self.field
            and bool(self._polynomial == other._polynomial)
        )

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self._polynomial.numer().coeffs()))
        return self._hash

    def __lt__(self, other: object) -> bool:
        return self._sign_against(other) < 0

    def __le__(self, other: object) -> bool:
        return self._sign_against(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._sign_against(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._sign_against(other) >= 0

    def __float__(self) -> float:
        precision = _FIRST_PRECISION
        while (ball := self.field.enclose(self._polynomial, precision)).rel_accuracy_bits() < 60:
            precision *= 2
        return float(ball.mid())

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.field.m, self.coefficients)

    def __repr__(self) -> str:
        powers = ["", "·c", *(f"·c^{k}" for k in range(2, len(self._polynomial)))]
        terms = [f"{a}{power}" for a, power in zip(self.coefficients, powers, strict=True) if a]
        return " + ".join(terms).replace("+ -", "- ")


def _restore(m: int, coefficients: list[Number]) -> Number:
    return real_field(m).element(coefficients)


def to_flint(value: Number) -> Any:
    return fmpq(int(value.numerator), int(value.denominator))


def from_flint(value: Any) -> Number:
    return mpq(int(value.p), int(value.q))


def _dyadic(point: Any) -> Number:
    mantissa, exponent = point.man_exp()
    return int(mantissa) * mpq(2) ** int(exponent)
