"""Square roots inside a real number field.

Let x generate the field, with the minimal polynomial f. A root y of x is a zero of f(t²). That
polynomial splits exactly if y is in the field, and a factor A(t²) + t·B(t²) gives y = ±A(x)/B(x).
"""

from itertools import count
from typing import Any

from flint import fmpq_mat, fmpq_poly
from gmpy2 import mpq

from lumiswarm.world.plane.field import Algebraic, RealField, from_flint, to_flint
from lumiswarm.world.plane.numbers import ZERO, Number, coefficients


def root_in_field(square: Algebraic) -> Number | None:
    field = square.field
    for shift in count():  # all but a few shifts make a generator, and none changes what is square
        factor = field.element([mpq(shift), mpq(1)])
        x = square * factor * factor
        f = _characteristic_polynomial(x, field)
        if f.gcd(f.derivative()).degree() == 0:
            break
    _, factors = f(fmpq_poly([0, 0, 1])).factor()
    if len(factors) == 1:
        return None
    parts = factors[0][0].coeffs()
    return abs(_value(parts[::2], x) / _value(parts[1::2], x) / factor)


def _characteristic_polynomial(x: Number, field: RealField) -> Any:
    degree, generator = field.modulus.degree(), field.element([ZERO, mpq(1)])
    rows = []
    for _ in range(degree):
        row = list(map(to_flint, coefficients(x)))
        rows.append(row + [0] * (degree - len(row)))
        x *= generator
    return fmpq_mat(rows).charpoly()


def _value(parts: list[Any], x: Number) -> Number:
    total = ZERO
    for part in reversed(parts):
        total = x * total + from_flint(part)
    return total
