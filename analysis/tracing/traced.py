"""Numbers that carry a formula. Each comparison asks its `Tracer` for the sign of a polynomial."""

import math
import operator
import sys
from collections.abc import Callable
from functools import cache
from numbers import Rational
from types import FrameType
from typing import Any, NoReturn, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly
from gmpy2 import mpq

from lumiswarm.agents.robot.callers import is_machinery, own_line
from lumiswarm.analysis.tracing.roots import sign
from lumiswarm.world.plane.field import Algebraic, RealField, from_flint, to_flint
from lumiswarm.world.plane.numbers import MPQ, NO_CONVERSION, Number, Unknown, Untraceable, exact

Polynomial: TypeAlias = Any  # flint's fmpq_mpoly, which has no hash: its text serves as a key

GENERATOR = 2
"""The place of c, which makes the irrational coordinates of a polygon, among the variables."""

_MOST_OPERATIONS = 40_000  # in one call: about a quarter of a second
_HIGHEST_DEGREE = 24  # a circle through three points needs 6, and its tests about twice that

_ONLY_ARITHMETIC = "use only + - * / and comparisons, and compare lengths by their squares"
_NO_HASH = "write distinct(points) for a set, view.colors_by_point for a dict, or use a list"
_NO_TEXT = "take the print out, or leave the coordinates out of the text"
_FRACTIONS_OPERATORS = ("forward", "reverse", "__eq__", "_richcmp")


@cache
def ring(parameters: int) -> Any:
    """Polynomials in two unknowns, c, and so many parameters."""
    return fmpq_mpoly_ctx.get(("a", "b", "c", *(f"p{k}" for k in range(parameters))), "lex")


class Tracer:
    """Serves one call of a user's function, and notes its questions."""

    def __init__(
        self,
        polynomials: Any,
        sign_here: Callable[[str, Polynomial, RealField | None], int],
        *,
        folds_constants: bool,
        is_strict: bool,
    ) -> None:
        """If it `folds_constants`, a result that depends on no unknown is an ordinary number. If it
        `is_strict`, as a proof needs, its numbers allow nothing but arithmetic and comparison."""
        self.is_strict = is_strict
        self.ring = polynomials
        self.field: RealField | None = None
        self.questions: dict[str, tuple[Polynomial, int]] = {}
        """Each polynomial whose sign was asked for, with the answer."""
        self.lines: dict[str, str] = {}
        """Where the user's code asked each of them."""
        self.operations = 0
        self.refusal: Untraceable | None = None
        """It stays here, even if the function has caught it."""
        self.printed: Untraceable | None = None
        """It counts only if the call returns, since the report of a failure needs text."""
        self.is_over = False
        """Its numbers then equal nothing. A cache that kept one would hide the questions."""
        self._sign_here = sign_here
        self._folds_constants = folds_constants
        self.one = polynomials.constant(1)
        self._modulus: Polynomial = None

    def variables(self) -> list["Traced"]:
        return [Traced(self, variable, self.one) for variable in self.ring.gens()]

    def lifted(self, value: object) -> "Traced | None":
        """None if it is no exact number."""
        if isinstance(value, Traced):
            return value
        if type(value) is MPQ or isinstance(value, int | Rational):  # the quick test first
            return _Constant(self, exact(value))
        if not isinstance(value, Algebraic):
            return None
        if self.field is None:
            self.field = value.field
            self._modulus = self._in_generator(value.field.modulus.coeffs())
        return Traced(self, self._in_generator(list(map(to_flint, value.coefficients))), self.one)

    def number(self, top: Polynomial, bottom: Polynomial) -> Number:
        self.operations += 1
        if self.field:
            top, bottom = top % self._modulus, bottom % self._modulus
        if not bottom.is_one():
            common = top.gcd(bottom)
            common *= (bottom / common).leading_coefficient()
            top, bottom = top / common, bottom / common
        if self.operations > _MOST_OPERATIONS or top.total_degree() > _HIGHEST_DEGREE:
            self.refuse("makes formulas that are too long")
        made = Traced(self, top, bottom)
        if not made.is_constant:
            return made
        if self._folds_constants:
            return made.constant()
        return made if self.field else _Constant(self, made.constant())

    def rational(self, value: Number) -> Number:
        self.operations += 1
        return value if self._folds_constants else _Constant(self, value)

    def sign(self, polynomial: Polynomial) -> int:
        if polynomial.total_degree() < 1:
            return 0 if polynomial.is_zero() else sign(polynomial.leading_coefficient().p)
        leading = polynomial.leading_coefficient()
        monic = polynomial / leading
        key = str(monic)
        if key not in self.questions:
            self.questions[key] = monic, self._sign_here(key, monic, self.field)
            self.lines[key] = own_line()
        return self.questions[key][1] * sign(leading.p)

    def refuse(self, deed: str, advice: str = "") -> NoReturn:
        self.refusal = self.refusal or Untraceable(deed, own_line(), advice)
        raise self.refusal

    def _in_generator(self, coefficients: list[Any]) -> Polynomial:
        generator = self.ring.gens()[GENERATOR]
        return sum((a * generator**k for k, a in enumerate(coefficients)), self.ring.constant(0))


def in_field(polynomial: Polynomial, field: RealField | None) -> Number:
    """The value of a polynomial that has no variable but c."""
    terms = {powers[GENERATOR]: value for powers, value in polynomial.terms()}
    if field is None:
        return from_flint(terms.get(0, fmpq(0)))
    coefficients = [terms.get(k, 0) for k in range(max(terms, default=0) + 1)]
    return field.number(fmpq_poly(coefficients) % field.modulus)


def has_variable(polynomial: Polynomial) -> bool:
    """Other than c."""
    return any(d > 0 for place, d in enumerate(polynomial.degrees()) if place != GENERATOR)


def _arithmetic(
    plain: Callable[[Number, Number], Number], traced: Callable[["Traced", "Traced"], Number]
) -> tuple[Any, Any]:
    def result(p: "Traced | None", q: "Traced | None") -> Number:
        if type(p) is _Constant and type(q) is _Constant:
            return p.tracer.rational(plain(p.value, q.value))
        return NotImplemented if p is None or q is None else traced(p, q)

    def forwards(self: "Traced", other: object) -> Number:
        return result(self, self.operand(other))

    def backwards(self: "Traced", other: object) -> Number:
        return result(self.operand(other), self)

    return forwards, backwards


def _comparison(*signs: int) -> Any:
    def compare(self: "Traced", other: object) -> Any:
        if self.tracer.is_over or (isinstance(other, Traced) and other.tracer.is_over):
            return NotImplemented
        if isinstance(other, float):  # a comparison with one is exact, unlike a sum
            if not math.isfinite(other):
                return not math.isnan(other) and (-1 if other > 0 else 1) in signs
            other = mpq(other)
        operand = self.operand(other)
        if operand is None:
            return NotImplemented
        tracer = self.tracer
        tracer.operations += 1
        if type(self) is _Constant and type(operand) is _Constant:
            return sign(self.value - operand.value) in signs
        if self.bottom.is_one() and operand.bottom.is_one():
            return tracer.sign(self.top - operand.top) in signs
        if self.bottom == operand.bottom:
            return tracer.sign(self.top - operand.top) * tracer.sign(self.bottom) in signs
        difference = self.top * operand.bottom - operand.top * self.bottom
        below = tracer.sign(self.bottom) * tracer.sign(operand.bottom)
        return tracer.sign(difference) * below in signs

    return compare


def _refusal(deed: str) -> Any:
    return lambda self, *_: self.tracer.refuse(deed, _ONLY_ARITHMETIC)


def _only_picks_an_operator(asker: FrameType) -> bool:
    """Our code asks for a number's class to compute with it, as `Fraction(1, 2) * x` does."""
    if asker.f_code.co_name == "__instancecheck__" and asker.f_back:  # of an abstract class
        asker = asker.f_back
    module = str(asker.f_globals.get("__name__"))
    is_operator = module == "fractions" and asker.f_code.co_name in _FRACTIONS_OPERATORS
    return is_operator or is_machinery(module)


def _sum(p: "Traced", q: "Traced", side: int = 1) -> Number:
    if p.bottom == q.bottom:
        return p.tracer.number(p.top + q.top if side > 0 else p.top - q.top, p.bottom)
    return p.tracer.number(p.top * q.bottom + side * q.top * p.bottom, p.bottom * q.bottom)


def _product(p: "Traced", q: "Traced") -> Number:
    bottom = q.bottom if p.bottom.is_one() else p.bottom * q.bottom
    return p.tracer.number(p.top * q.top, bottom)


def _quotient(p: "Traced", q: "Traced") -> Number:
    if not q:
        raise ZeroDivisionError("division by zero")
    return p.tracer.number(p.top * q.bottom, p.bottom * q.top)


class Traced(Unknown):
    """A quotient of two polynomials, in lowest terms. It mixes freely with exact numbers."""

    __slots__ = ("bottom", "top", "tracer")

    def __init__(self, tracer: Tracer, top: Polynomial, bottom: Polynomial) -> None:
        self.tracer, self.top, self.bottom = tracer, top, bottom

    @property
    def is_constant(self) -> bool:
        if self.tracer.field is None:
            return bool(self.top.total_degree() < 1 and self.bottom.is_one())
        return not (has_variable(self.top) or has_variable(self.bottom))

    def constant(self) -> Number:
        field = self.tracer.field
        if field is None:
            return from_flint(self.top.leading_coefficient())
        return in_field(self.top, field) / in_field(self.bottom, field)

    def operand(self, other: object) -> "Traced | None":
        found = other if isinstance(other, Traced) else self.tracer.lifted(other)
        if found is None and (hasattr(other, "__float__") or isinstance(other, complex)):
            self.tracer.refuse("computes with a float", "write Fraction(1, 2) for 0.5")
        return found

    __add__, __radd__ = _arithmetic(operator.add, _sum)
    __sub__, __rsub__ = _arithmetic(operator.sub, lambda p, q: _sum(p, q, -1))
    __mul__, __rmul__ = _arithmetic(operator.mul, _product)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv, _quotient)

    __eq__, __ne__ = _comparison(0), _comparison(-1, 1)
    __lt__, __le__ = _comparison(-1), _comparison(-1, 0)
    __gt__, __ge__ = _comparison(1), _comparison(0, 1)

    __float__ = __complex__ = _refusal("turns a number into a float")
    __int__ = __index__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusal("rounds a number")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refusal("rounds a number")
    __divmod__ = __rdivmod__ = __rpow__ = _refusal("takes a number apart")
    __reduce__ = __reduce_ex__ = _refusal("takes a number apart")

    def __pow__(self, exponent: object) -> Number:
        if not isinstance(exponent, int):
            self.tracer.refuse("takes a root", _ONLY_ARITHMETIC)
        power = self.tracer.number(self.top ** abs(exponent), self.bottom ** abs(exponent))
        return power if exponent >= 0 else 1 / power

    def __neg__(self) -> "Traced":
        return Traced(self.tracer, -self.top, self.bottom)

    def __pos__(self) -> "Traced":
        return self

    def __abs__(self) -> "Traced":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return self.tracer.sign(self.top) != 0

    def __hash__(self) -> int:
        """That of zero, for all. So a set compares them, but a search misses `x in {49, 64}`."""
        if self.tracer.is_strict:
            self.tracer.refuse("hashes a number, as a set, a dict or a cache does", _NO_HASH)
        return 0

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` and `match` ask this, unless they are about its real class."""
        if self.tracer.is_strict and not _only_picks_an_operator(sys._getframe(1)):
            self.tracer.refuse(
                "asks for the class of a number", f"leave that out, since {NO_CONVERSION}"
            )
        return type(self)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        is_conversion = name == "as_integer_ratio"
        advice = NO_CONVERSION if is_conversion else _ONLY_ARITHMETIC
        self.tracer.refuse("rounds a number, or takes it apart", advice)

    def __copy__(self, *_: object) -> "Traced":
        return self

    __deepcopy__ = __copy__

    def __format__(self, spec: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        if self.tracer.is_strict and not self.tracer.printed:
            self.tracer.printed = Untraceable("turns a number into text", own_line(), _NO_TEXT)
        return f"({self.top})/({self.bottom})"


class _Constant(Traced):
    """A rational. Most arithmetic is among these, and a polynomial is ten times as slow."""

    __slots__ = ("value",)

    is_constant = True

    def __init__(self, tracer: Tracer, value: Number) -> None:
        self.tracer, self.value, self.bottom = tracer, value, tracer.one

    @property
    def top(self) -> Polynomial:
        return self.tracer.ring.constant(to_flint(self.value))

    def constant(self) -> Number:
        return self.value

    def __neg__(self) -> Traced:
        return _Constant(self.tracer, -self.value)

    def __bool__(self) -> bool:
        return bool(self.value)
