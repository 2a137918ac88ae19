"""Numbers as people write them, read exactly.

`1,234` and `1.234` each have two readings, by which mark is the decimal one. Every other numeral
has at most one, and so can show which mark the rest of its file uses.
"""

import re
from decimal import Decimal
from numbers import Rational, Real

from gmpy2 import mpq, mpz

from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.plane.numbers import Irrational, Number, coefficients, exact

MAX_DIGITS = 420  # of a numerator or denominator: 1,396 bits, and room for every double's range

# Dashes, spaces and the apostrophe as word processors set them.
_PLAIN = str.maketrans("\u2212\u2013\u00a0\u2009\u202f\u2019", "--   '")
_FRACTION = re.compile(r"([+-]?[0-9]+) ?/ ?([+-]?0*+[1-9][0-9]*)")
_DECIMALS = {
    mark: re.compile(
        r"(?P<sign>[+-]?)(?=\.?[0-9])"
        r"(?P<whole>[0-9]*+|[1-9][0-9]{0,2}"
        rf"(?P<gap>[{other} '_])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*+)"
        rf"(?:{written}(?P<part>[0-9]*+))?(?:[eE](?P<exponent>[+-]?[0-9]++))?"
    )
    # A decimal comma stands between digits, or the "0," of "0, 0" would be a number.
    for mark, written, other in ((".", r"\.", ","), (",", ",(?=[0-9])", "."))
}
_NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity|∞)", re.IGNORECASE)
_TOO_LARGE = mpz(10) ** MAX_DIGITS
_PAST_LIMIT = f"needs more than {MAX_DIGITS} digits when written out"


def parse_number(text: str) -> Number:
    """One exact number, such as `0.1`, `1/3` or `2e-3`."""
    return read_numeral(text, None if "," in text else ".")


def read_numeral(text: str, mark: str | None) -> Number:
    """`mark` is the decimal mark for a numeral with two readings; None refuses such a numeral."""
    plain = text.translate(_PLAIN).strip()
    if len(plain) > 3 * MAX_DIGITS:
        raise InputError(f"{shown(text)} is too long; a number has at most {MAX_DIGITS} digits")
    if fraction := _FRACTION.fullmatch(plain):
        return _limited(mpq(int(fraction[1]), int(fraction[2])), shown(text))
    if not (readings := readings_of(plain)):
        raise InputError(f"{shown(text)} is not a finite number such as 7, -0.25, 1/3 or 2e-3")
    if mark is None and len(readings) == 2 and len(halves := re.split("[.,]", plain)) == 2:
        raise InputError(
            f"{shown(text)} is ambiguous, since its mark may set off decimals or thousands; "
            f"write {halves[0]}.{halves[1][:3]}0{halves[1][3:]} or {''.join(halves)}"
        )
    reading = readings[mark] if mark in readings else readings.popitem()[1]
    part = reading["part"] or ""
    digits = int(reading["sign"] + re.sub(r"\D", "", reading["whole"]) + part)
    exponent = int(reading["exponent"] or 0) - len(part)
    if abs(exponent) > 4 * MAX_DIGITS:  # before the power is worked out
        raise InputError(f"{shown(text)} {_PAST_LIMIT}")
    return _limited(digits * mpq(10) ** exponent, shown(text))


def readings_of(text: str) -> dict[str, re.Match[str]]:
    """The parts of a decimal, by each decimal mark with which it can be read."""
    plain = text.translate(_PLAIN).strip()
    return {mark: match for mark, form in _DECIMALS.items() if (match := form.fullmatch(plain))}


def is_numeral(text: str) -> bool:
    """Whether `text` is written as a number, even one that will be refused."""
    plain = text.translate(_PLAIN).strip()
    return bool(readings_of(plain) or _FRACTION.fullmatch(plain) or _NOT_FINITE.fullmatch(plain))


def to_number(value: object) -> Number:
    """A number given as text or as one of Python's exact types."""
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if isinstance(value, Rational | Irrational) and not isinstance(value, bool):
        return _limited(exact(value), "the number")
    if isinstance(value, Real) and not isinstance(value, bool):
        raise InputError(f'{value} is a float, so it has been rounded; write it as text, "{value}"')
    raise InputError("expected a number such as 7, -0.25, 1/3 or 2e-3")


def _limited(number: Number, what: str) -> Number:
    if any(max(abs(c.numerator), c.denominator) >= _TOO_LARGE for c in coefficients(number)):
        raise InputError(f"{what} {_PAST_LIMIT}")
    return number
