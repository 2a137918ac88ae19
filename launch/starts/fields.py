"""One robot of a start, from named fields, which mean the same in a table, in JSON and inline."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeVar

from lumiswarm.launch.reading.messages import shown, warn
from lumiswarm.launch.reading.numerals import is_numeral, to_number
from lumiswarm.launch.starts.limits import MAX_LABEL
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import MPQ, ONE, ZERO, Number

T = TypeVar("T")

FIELDS = ("x", "y", "at", "color", "name", "frame", "frame_a", "frame_b", "mirrored")
NUMERIC_FIELDS = ("x", "y", "frame_a", "frame_b")

_SPELLINGS = {
    **{field.replace("_", ""): field for field in FIELDS},
    **{
        spelling: axis
        for axis in "xy"
        for word in ("pos", "position", "coord", "coordinate", "start", "initial")
        for spelling in (axis + word, word + axis)
    },
    **dict.fromkeys(("colour", "colors", "colours", "light"), "color"),
    **dict.fromkeys(("mirror", "framemirrored"), "mirrored"),
    **dict.fromkeys(("position", "pos"), "at"),
}
_PLACE_WORDS = ("cor", "loc", "location", "center", "centre", "point", "p", "s", "0")
_OFTEN_MISSPELT = {"color": "color", "colour": "color", "mirrored": "mirrored"}
_NUMBERED = re.compile(r"(v|x|var|col|column|_|)(?:0 (?:\1)1|1 (?:\1)2)|\[,1] \[,2]", re.IGNORECASE)
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0"), False),
}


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


@lru_cache(maxsize=256)
def field_named(key: str) -> str | None:
    """The field that a column or key stands for; None if it is an extra one."""
    return _SPELLINGS.get(squeezed(key))


@lru_cache(maxsize=256)
def misspelt_field(key: str) -> str | None:
    word = squeezed(key)
    for meant in get_close_matches(word, _OFTEN_MISSPELT, 1, 0.8):
        if word.isalpha() and abs(len(word) - len(meant)) <= 1:
            return _OFTEN_MISSPELT[meant]
    return None


@lru_cache(maxsize=256)
def twin_axes(keys: tuple[str, ...]) -> tuple[str, str] | None:
    """Two keys that differ only in an x and a y at one end, such as xcor and ycor."""
    words = {squeezed(key): key for key in keys}
    twins = {}
    for word, key in words.items():
        for rest, twin in ((word[1:], "y" + word[1:]), (word[:-1], word[:-1] + "y")):
            if twin in words and word in ("x" + rest, rest + "x") and twin != word:
                twins[rest] = key, words[twin]
    likely = [pair for rest, pair in twins.items() if rest in _PLACE_WORDS] or list(twins.values())
    return likely[0] if len(likely) == 1 else None


def are_numbered(keys: Iterable[str]) -> bool:
    """Whether these are the names that programs give to two columns, such as V1 and V2."""
    return bool(_NUMBERED.fullmatch(" ".join(keys)))


def is_word(value: object) -> bool:
    """After x and y a word is a colour. A number there could as well be a height or a heading."""
    return isinstance(value, str) and value.strip()[:1].isalpha() and not is_numeral(value)


def _likely_axes(keys: tuple[str, ...]) -> tuple[str, ...] | None:
    return keys if len(keys) == 2 and are_numbered(keys) else twin_axes(keys)


def sorted_out(items: Iterable[tuple[str, T]]) -> tuple[dict[str, T], dict[str, T]]:
    """The items that name a field, by that field, and the others by their key."""
    keys: dict[str, str] = {}
    fields: dict[str, T] = {}
    extras: dict[str, T] = {}
    for key, value in items:
        if not (field := field_named(key)):
            extras.setdefault(key, value)
        elif field in keys:
            raise InputError(f"{shown(keys[field])} and {shown(key)} both give {field}; rename one")
        else:
            keys[field], fields[field] = key, value
    if not fields.keys() & {"x", "y", "at"} and (twins := _likely_axes(tuple(extras))):
        fields["x"], fields["y"] = map(extras.pop, twins)
        if squeezed(twins[0]).strip("x") not in _PLACE_WORDS or twins[0] == "0":
            warn(f"{shown(twins[0])} and {shown(twins[1])} are taken as x and y")
    return fields, extras


def robot_from(fields: Mapping[str, object]) -> StartRobot:
    given = {field: value for field, value in fields.items() if not _is_blank(value)}
    if "at" in given:
        _spread(given, "at", _coordinates(given["at"]))
    if "frame" in given:
        _spread(given, "frame", _frame_fields(given["frame"]))
    for axis in "xy":
        if axis not in given:
            raise InputError(f"{axis} is missing")

    def read(field: str, convert: Callable[[object], T], default: T) -> T:
        try:
            return convert(given[field]) if field in given else default
        except InputError as error:
            raise InputError(f"{field}: {error}") from None

    at = Point(read("x", to_number, ZERO), read("y", to_number, ZERO))
    frame = None
    if given.keys() & {"frame_a", "frame_b", "mirrored"}:
        if ("frame_a" in given) != ("frame_b" in given):
            raise InputError("a frame needs both frame_a and frame_b")
        a, b = read("frame_a", _rational, ONE), read("frame_b", _rational, ZERO)
        if not a and not b:
            raise InputError("frame_a and frame_b cannot both be zero")
        frame = Frame(a, b, read("mirrored", _flag, False))
    return StartRobot(at, read("color", _label, None), read("name", _label, None), frame)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _spread(given: dict[str, object], whole: str, parts: Mapping[str, object]) -> None:
    for field, value in parts.items():
        if field in given:
            raise InputError(f"{field} is given twice, alone and in {whole!r}")
        given[field] = value


def _coordinates(value: object) -> Mapping[str, object]:
    if isinstance(value, Mapping):
        fields, extras = sorted_out((str(key), part) for key, part in value.items())
        for key in (*extras, *sorted(fields.keys() - {"x", "y"})):
            warn(f"{shown(key)} within a position is ignored")
        return {axis: fields[axis] for axis in "xy" if axis in fields}
    if isinstance(value, list | tuple) and len(value) == 2:
        return dict(zip("xy", value, strict=True))
    expected = "expected a pair [x, y] or an object with x and y"
    if not isinstance(value, list | tuple):
        raise InputError(expected)
    if len(value) == 3 and is_word(value[2]):
        return dict(zip(("x", "y", "color"), value, strict=True))
    advice = "; keep only x, y and a colour, or transpose the list if each column is a robot"
    raise InputError(f"{expected}, not {len(value):,} values{advice if value[2:] else ''}")


def _frame_fields(value: object) -> Mapping[str, object]:
    if isinstance(value, Frame):
        return {"frame_a": value.a, "frame_b": value.b, "mirrored": value.mirrored}
    if isinstance(value, Mapping):
        names = {"a": "frame_a", "b": "frame_b", "mirrored": "mirrored"}
        fields = {names.get(squeezed(str(key)), ""): part for key, part in value.items()}
        if "" not in fields:
            return fields
    raise InputError(
        "a frame is given as frame_a, frame_b and mirrored, or as an object with a, b and mirrored"
    )


def _rational(value: object) -> Number:
    number = to_number(value)
    if type(number) is not MPQ:
        raise InputError("must be rational")
    return number


def _flag(value: object) -> bool:
    word = str(value).strip().casefold() if isinstance(value, str) or value in (0, 1) else ""
    if word not in _FLAGS:
        raise InputError(f"expected true or false{f', not {shown(word)}' if word else ''}")
    return _FLAGS[word]


def _label(value: object) -> str:
    if isinstance(value, Decimal) or (type(value) is int and value.bit_length() <= MAX_LABEL):
        value = str(value)
    if not isinstance(value, str):
        raise InputError("expected text")
    if len(value.strip()) > MAX_LABEL:
        raise InputError(f"{shown(value)} is longer than {MAX_LABEL} characters")
    label = unicodedata.normalize("NFC", " ".join(value.split()))
    # Labels are printed on terminals and written as UTF-8.
    if not label.isprintable() and {"Cc", "Cs"} & set(map(unicodedata.category, label)):
        raise InputError(f"{shown(value)} holds a control character")
    return label
