"""Names for the keys and options of holes, which are the same in every process.

Stored syntheses hold these names, so they never change. That of a plain value is Python for an
equal one.
"""

import ast
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from math import isfinite
from numbers import Rational
from types import FunctionType
from typing import Any

from lumiswarm.world.plane.numbers import Unknown, Untraceable

_MAKERS: dict[str, Callable[..., object]] = {
    maker.__name__: maker for maker in (Fraction, frozenset, set, range)
}


class Nameless(Exception):
    """Its text says what has no name."""


@dataclass(frozen=True)
class Named:
    """Stands in a table for a value of the user's own making, such as a member of an enum."""

    name: str
    place: int = 0
    """Among the options of that name: all lambdas have the same."""

    def __repr__(self) -> str:
        return f"Named({self.name!r}{f', {self.place}' if self.place else ''})"


def name_of_key(key: Any) -> str:
    """Equal keys have one name, though one holds 1 and the other True. Raises `Nameless`."""
    kind = type(key)
    if key is None or kind in (int, bytes, range):
        return repr(key)
    if isinstance(key, Unknown):
        raise Untraceable("gives a hole a number that depends on its view")
    if kind is Named:
        return str(key.name)
    if isinstance(key, Enum) and not isinstance(key, int | str):
        return f"{_own_name(kind)}({name_of_key(key.value)})"
    if isinstance(key, str):
        return _quoted(str.__str__(key))
    if isinstance(key, Rational) or (kind is float and isfinite(key)):
        exact = Fraction(key) if kind is float else key
        top, bottom = int(exact.numerator), int(exact.denominator)
        return str(top) if bottom == 1 else f"Fraction({top}, {bottom})"
    if kind in (list, dict) or isinstance(key, tuple | set | frozenset):
        return _name_of_collection(key)
    if isinstance(key, type | FunctionType):
        return _own_name(key)
    if is_dataclass(key):
        given = (each.name for each in fields(key) if each.init)
        parts = (f"{name}={name_of_key(getattr(key, name))}" for name in given)
        return f"{_own_name(kind)}({', '.join(parts)})"
    raise Nameless(f"a value of the type {kind.__name__}")


def name_of_option(option: object) -> str:
    """For reading and comparing. An option, unlike a key, may do without a name of its own."""
    try:
        return repr(option) if isinstance(option, bool) else name_of_key(option)
    except Nameless as what:
        return f"<{what}>"


def value_of(name: str, place: int = 0) -> object:
    """The plain value of that name, or else a `Named`. It runs no code."""
    try:
        return Named(name, place) if place else _plain(ast.parse(name, mode="eval").body)
    except (SyntaxError, ValueError, TypeError, ZeroDivisionError):
        return Named(name)


def _plain(node: ast.expr | None) -> object:
    match node:
        case ast.Tuple(elts=parts):
            return tuple(map(_plain, parts))
        case ast.List(elts=parts):
            return list(map(_plain, parts))
        case ast.Set(elts=parts):
            return set(map(_plain, parts))
        case ast.Dict(keys=keys, values=values):
            return dict(zip(map(_plain, keys), map(_plain, values), strict=True))
        case ast.Call(func=ast.Name(id=maker), args=parts, keywords=[]) if maker in _MAKERS:
            return _MAKERS[maker](*map(_plain, parts))
        case ast.Constant() | ast.UnaryOp():
            return ast.literal_eval(node)
    raise ValueError("not a plain value")


def _name_of_collection(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{name_of_key(k)}: {name_of_key(v)}' for k, v in value.items())}}}"
    parts = list(map(name_of_key, value))
    if isinstance(value, list):
        return f"[{', '.join(parts)}]"
    if isinstance(value, tuple):
        return f"({', '.join(parts)}{',' * (len(parts) == 1)})"
    inside = f"{{{', '.join(sorted(parts))}}}" if parts else ""
    return f"{'set' if type(value) is set else 'frozenset'}({inside})"


def _own_name(thing: Any) -> str:
    if not thing.__name__.isidentifier():
        raise Nameless("a lambda")
    return str(thing.__name__)


def _quoted(text: str) -> str:
    plain = repr(text)
    return plain if '"' in text else f'"{plain[1:-1]}"'
