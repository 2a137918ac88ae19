"""One robot of a start, from named fields, which mean the same in a table, in JSON and inline."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Rational
from typing import TypeVar

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.numerals import is_numeral, to_number
from lumiswarm.launch.starts.limits import MAX_LABEL
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import MPQ, ONE, ZERO

T = TypeVar("T")

FIELDS = ("x", "y", "at", "color", "name", "frame", "frame_a", "frame_b", "mirrored")
_BESIDE_AXIS = ("pos", "position", "coord", "coordinate", "cor", "center", "start", "initial")
_SPELLINGS = {
    **{field.replace("_", ""): field for field in FIELDS},
    **{name: axis for axis in "xy" for word in _BESIDE_AXIS for name in (axis + word, word + axis)},
    **dict.fromkeys(("colour", "colors", "colours", "light"), "color"),
    **dict.fromkeys(("mirror", "framemirrored"), "mirrored"),
    **dict.fromkeys(("position", "pos"), "at"),
}
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_TRUE, _FALSE = ("true", "yes", "y", "t", "1"), ("false", "no", "n", "f", "0")


@dataclass(frozen=True)
class StartRobot:
    """What is None is left to the algorithm or the seed."""

    at: Point
    color: str | None = None
    name: str | None = None
    frame: Frame | None = None


@lru_cache(maxsize=1024)
def squeezed(key: str) -> str:
    """A key without its letter case, its punctuation and a unit in brackets."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", key[:MAX_LABEL])).casefold()


def field_named(key: str) -> str | None:
    """The field that a column or key stands for; None if it is an extra one."""
    return _SPELLINGS.get(squeezed(key))


def is_word(value: object) -> bool:
    """After x and y a word is a colour. A number there could as well be a height or a heading."""
    return isinstance(value, str) and value.strip()[:1].isalpha() and not is_numeral(value)


def sorted_out(items: Iterable[tuple[str, T]]) -> tuple[dict[str, T], dict[str, T]]:
    """The items that name a field, by that field, and the others by their key."""
    fields: dict[str, T] = {}
    extras: dict[str, T] = {}
    for key, value in items:
        if not (field := field_named(key)):
            extras.setdefault(key, value)
        elif field in fields:
            raise InputError(f"{field} is given twice, the second time as {shown(key)}")
        else:
            fields[field] = value
    return fields, extras


def given_in(fields: Mapping[str, object]) -> dict[str, object]:
    """The fields that are filled in, with a point and a frame taken apart."""
    given = {field: value for field, value in fields.items() if not _is_blank(value)}
    for whole, parts_of in (("at", _point_fields), ("frame", _frame_fields)):
        for field, value in parts_of(given[whole]).items() if whole in given else ():
            if field in given:
                raise InputError(f"{field} is given twice, alone and in {whole!r}")
            given[field] = value
    return given


def robot_from(given: Mapping[str, object]) -> StartRobot:
    if missing := [axis for axis in "xy" if axis not in given]:
        raise InputError(f"{missing[0]} is missing")

    def read(field: str, convert: Callable[[object], T], default: T) -> T:
        with within(field):
            return convert(given[field]) if field in given else default

    at = Point(read("x", to_number, ZERO), read("y", to_number, ZERO))
    frame = None
    if given.keys() & {"frame_a", "frame_b", "mirrored"}:
        if ("frame_a" in given) != ("frame_b" in given):
            raise InputError("a frame needs both frame_a and frame_b")
        a, b = read("frame_a", to_number, ONE), read("frame_b", to_number, ZERO)
        if (not a and not b) or {type(a), type(b)} != {MPQ}:
            raise InputError("frame_a and frame_b must be rational, and not both zero")
        frame = Frame(a, b, read("mirrored", _flag, False))
    return StartRobot(at, read("color", _label, None), read("name", _label, None), frame)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _point_fields(value: object) -> Mapping[str, object]:
    if isinstance(value, Mapping) and value.keys() <= {"x", "y"}:
        return value
    if isinstance(value, list | tuple) and len(value) <= 3 and all(map(is_word, value[2:])):
        return dict(zip(("x", "y", "color"), value, strict=False))
    if isinstance(value, Rational | Decimal) or (isinstance(value, str) and is_numeral(value)):
        return {"x": value}
    raise InputError("expected a pair [x, y], a triple with a colour, or an object with x and y")


def _frame_fields(value: object) -> Mapping[str, object]:
    if isinstance(value, Frame):
        return {"frame_a": value.a, "frame_b": value.b, "mirrored": value.mirrored}
    names = {"a": "frame_a", "b": "frame_b", "mirrored": "mirrored"}
    if isinstance(value, Mapping) and value.keys() <= names.keys():
        return {names[key]: part for key, part in value.items()}
    raise InputError("a frame is given as frame_a, frame_b and mirrored, or as {a, b, mirrored}")


def _flag(value: object) -> bool:
    word = str(value).strip().casefold() if isinstance(value, str) or value in (0, 1) else ""
    if word not in _TRUE + _FALSE:
        raise InputError(f"expected true or false{f', not {shown(word)}' if word else ''}")
    return word in _TRUE


def _label(value: object) -> str:
    if isinstance(value, Decimal) or (type(value) is int and value.bit_length() <= MAX_LABEL):
        value = str(value)
    if not isinstance(value, str) or len(value.strip()) > MAX_LABEL:
        raise InputError(f"expected text of at most {MAX_LABEL} characters")
    label = unicodedata.normalize("NFC", " ".join(value.split()))
    # Labels are printed on terminals and written as UTF-8.
    if not label.isprintable() and {"Cc", "Cs"} & set(map(unicodedata.category, label)):
        raise InputError(f"{shown(value)} holds a control character")
    return label
