"""Plain values as Python text that is the same in every process."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from fractions import Fraction
from math import isfinite
from numbers import Rational
from types import FunctionType
from typing import Any

from lumiswarm.world.plane.geometry import Point

Naming = Callable[[Any], str]
"""Gives the name of a class or a function. Raises `Unwritable`."""


class Unwritable(Exception):
    pass


def name_of_key(key: object) -> str:
    """Equal keys have one name, though one holds 1 and the other True."""
    return _Writer(_own_name, is_canonical=True).of(key)


def name_of_option(option: object) -> str:
    """For reading and comparing. An option, unlike a key, needs no name."""
    try:
        return repr(option) if isinstance(option, bool) else name_of_key(option)
    except Unwritable as what:
        return f"<{what}>"


def written(value: object, naming: Naming | None = None) -> str:
    return _Writer(naming or _own_name, is_canonical=False).of(value)


def _own_name(thing: Any) -> str:
    if not thing.__name__.isidentifier():
        raise Unwritable("a lambda")
    return str(thing.__name__)


class _Writer:
    def __init__(self, naming: Naming, *, is_canonical: bool) -> None:
        self._naming = naming
        self._is_canonical = is_canonical

    def of(self, value: Any) -> str:
        kind = type(value)
        if value is None or kind in (bytes, range):
            return repr(value)
        if isinstance(value, Enum) and not (self._is_canonical and isinstance(value, int | str)):
            return f"{self._naming(kind)}({self.of(value.value)})"
        if isinstance(value, str):
            return _quoted(str.__str__(value))
        if isinstance(value, Rational) or (kind is float and isfinite(value)):
            return self._number(value)
        if isinstance(value, tuple | list | set | frozenset | dict):
            return self._collection(value)
        if isinstance(value, type | FunctionType):
            return self._naming(value)
        if is_dataclass(value):
            given = (each.name for each in fields(value) if each.init)
            parts = (f"{name}={self.of(getattr(value, name))}" for name in given)
            return f"{self._naming(kind)}({', '.join(parts)})"
        raise Unwritable(f"a value of the type {kind.__name__}")

    def _number(self, value: Any) -> str:
        if type(value) in (bool, int, float) and not self._is_canonical:
            return repr(value)
        exact = Fraction(value) if type(value) is float else value
        top, bottom = int(exact.numerator), int(exact.denominator)
        if bottom == 1 and self._is_canonical:
            return str(top)
        return f"{self._naming(Fraction)}({top}{f', {bottom}' if bottom != 1 else ''})"

    def _collection(self, value: Any) -> str:
        kind = type(value)
        if kind is dict:
            return f"{{{', '.join(f'{self.of(k)}: {self.of(v)}' for k, v in value.items())}}}"
        parts = list(map(self.of, value))
        if kind is list:
            return f"[{', '.join(parts)}]"
        if isinstance(value, set | frozenset):
            inside = f"{{{', '.join(sorted(parts))}}}" if parts else ""
            return f"{'set' if kind is set else 'frozenset'}({inside})"
        if kind is tuple or (self._is_canonical and isinstance(value, tuple)):
            return f"({', '.join(parts)}{',' * (len(parts) == 1)})"
        if kind is Point:
            parts = [str(x) if x == int(x) else self.of(x) for x in value]
        elif not hasattr(kind, "_fields"):
            raise Unwritable(f"a value of the type {kind.__name__}")
        return f"{self._naming(kind)}({', '.join(parts)})"


def _quoted(text: str) -> str:
    plain = repr(text)
    return plain if '"' in text else f'"{plain[1:-1]}"'
