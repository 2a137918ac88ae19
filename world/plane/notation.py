"""The one written form of exact numbers, for the wire and the trace."""

import math
import re
from collections.abc import Iterable
from typing import TypeAlias

from gmpy2 import mpq

from lumiswarm.world.basics.errors import shown
from lumiswarm.world.plane.numbers import MPQ, Irrational, Number, Unknown, field_of

Written: TypeAlias = str | list[str]

_RATIONAL = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def write_number(value: Number) -> Written:
    return str(value) if type(value) is MPQ else [str(part) for part in value.coefficients]


def read_number(written: object, field: int | None = None) -> Number:
    """The inverse of `write_number`. Raises ValueError on anything else."""
    if isinstance(written, str) and _RATIONAL.fullmatch(written):
        return mpq(written)
    if isinstance(written, list) and field is not None:
        from lumiswarm.world.plane.field import real_field

        return real_field(field).element([read_number(part) for part in written])
    raise ValueError(f'{shown(written)} is not an exact number such as "7" or "-3/8"')


def meaning_of_c(numbers: Iterable[Number]) -> str:
    """A sentence for those who read them, or nothing if they are all rational."""
    irrational = (x for x in numbers if isinstance(x, Irrational) and not isinstance(x, Unknown))
    if not (m := next(map(field_of, irrational), None)):
        return ""
    return f" Here c = 2cos(2π/{m}) ≈ {2 * math.cos(2 * math.pi / m):.4f}."
