"""Exact numbers.

A number is a rational (`gmpy2.mpq`) or, in runs that start from a regular polygon, an irrational
element of a real number field (`field.Algebraic`). Code above this module uses only + − × ÷ and
comparison, and never needs to know which it holds.
"""

from numbers import Rational
from typing import Any, TypeAlias

from gmpy2 import mpq

Number: TypeAlias = Any  # mpq | Algebraic; gmpy2 ships no type information

MPQ = type(mpq())
ZERO = mpq(0)
ONE = mpq(1)

NO_CONVERSION = (
    "a coordinate is exact as it is: write x / n for Fraction(x, n), "
    "and mean(points) or sum(xs) / len(xs) for statistics.mean"
)


class Irrational:
    """The base of `field.Algebraic`, so that rational runs never import python-flint."""

    __slots__ = ()


class Unknown(Irrational):
    """The base of a number that carries a formula in place of a value: see `analysis.tracing`."""

    __slots__ = ()


class Untraceable(BaseException):
    """Code has done to an `Unknown` what only a value allows. No `Exception`, so that no rule
    swallows it."""

    def __init__(self, deed: str, line: str = "", advice: str = "") -> None:
        """`deed` goes on from "the rule", and `line` says where in the user's code."""
        super().__init__(f"{deed} ({line})" if line else deed)
        self.advice = advice and f"; {advice}"
        """What to write instead, for the end of a sentence."""


def exact(value: object) -> Number:
    """`value` as an exact number. Floats are refused: they have been rounded already."""
    if type(value) is MPQ or isinstance(value, Irrational):
        return value
    if type(value) is int:  # the test for any rational is slow
        return mpq(value)
    if isinstance(value, Rational):
        return mpq(int(value.numerator), int(value.denominator))
    raise TypeError(
        f"{value!r} is a {'float' if 'mpfr' in str(type(value)) else type(value).__name__}, "
        "not an exact number; use integers and division (p / 2, not p * 0.5) or Fraction, "
        "and for a square root or a length, root_below or root_above (not math.sqrt)"
    )


def coefficients(value: Number) -> list[Number]:
    """The rationals that make up `value`: itself, or its coordinates in the field's basis."""
    return [value] if type(value) is MPQ else list(value.coefficients)


def field_of(value: Number) -> int | None:
    """The m of the field Q(2cos(2π/m)) that `value` needs; None for a rational."""
    return None if type(value) is MPQ else int(value.field.m)


def bits(value: Number) -> int:
    """The length of the longest integer in `value`."""
    if type(value) is MPQ:
        return int(max(value.numerator.bit_length(), value.denominator.bit_length()))
    return max(map(bits, value.coefficients))


def bounds(value: Number, precision: int) -> tuple[Number, Number]:
    """Rationals below and above `value`, closer to it the higher `precision` (in bits) is."""
    if type(value) is MPQ:
        return value, value
    low, high = value.bounds(precision)
    return low, high


def floor(value: Number, shift: int = 0) -> int:
    """Of value × 2^shift."""
    whole: int = (
        (value.numerator << shift) // value.denominator
        if type(value) is MPQ
        else value.floor(shift)
    )
    return whole


def approximate(value: Number) -> float:
    """For drawing and statistics only. Numbers beyond a float's range are clamped."""
    try:
        return float(value)
    except OverflowError:
        return 1e308 if value > 0 else -1e308
