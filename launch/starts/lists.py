"""Starts that are lists: in JSON, typed as Python, or passed from Python or a scenario."""

import ast
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate, islice
from typing import Any

from lumiswarm.launch.starts import limits
from lumiswarm.launch.starts.fields import FIELDS, StartRobot, field_named, squeezed
from lumiswarm.launch.starts.records import robots_of, warn_of_ignored
from lumiswarm.world.basics.errors import InputError, shown, unknown
from lumiswarm.world.model.plan import MAX_ROBOTS
from lumiswarm.world.plane.numbers import field_of

_LISTS = {"robots", "initialpositions", "positions", "points", "start"}
_AS_DECIMALS: Any = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), Decimal)
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|([][(){}])')  # quoted text is stepped over
# What needs no quotation marks, or else a number or a bare word such as a colour.
_BARE = re.compile(r"""("[^"]*+"|'[^']*+'|None\b)|[^][(){},:\s][^][(){},:]*+""")


def parse_json(text: str) -> object:
    if text.count(",") + text.count("[") + text.count("{") > limits.MAX_VALUES:
        raise InputError(f"more than {limits.MAX_VALUES:,} values")
    require_shallow(text)
    try:
        return json.loads(text, object_pairs_hook=_object, **_AS_DECIMALS)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg})"
        raise InputError(f"{cause}; {limits.EXPORT_A_TABLE}") from None
    except ArithmeticError:
        raise InputError("a number's exponent is too large") from None


def require_shallow(text: str) -> None:
    """The libraries that parse brackets would overflow the stack."""
    steps = (1 if mark in "([{" else -1 for mark in _BRACKET.findall(text) if mark)
    if max(accumulate(steps), default=0) > limits.MAX_NESTING:
        raise InputError(f"it is nested more than {limits.MAX_NESTING} deep")


def parse_python(text: str) -> object:
    """Numbers are put in quotation marks first, since Python would round them."""
    if len(text) > limits.MAX_PYTHON_LENGTH:
        raise InputError(f"a Python list has at most {limits.MAX_PYTHON_LENGTH:,} characters")
    try:
        return ast.literal_eval(
            _BARE.sub(lambda word: word[1] or repr(word[0].strip()), text.strip())
        )
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):  # or too deep
        raise InputError(f"this is no Python list of numbers; {limits.EXPORT_A_TABLE}") from None


def robots_in(document: object) -> list[StartRobot]:
    """The robots are a list, which may stand under a key among other settings."""
    if isinstance(document, dict):
        lists = {squeezed(key): key for key, value in document.items() if isinstance(value, list)}
        if len(keys := lists.keys() & _LISTS) == 1:
            robots = document.pop(lists.pop(keys.pop()))
            if lost := [key for word, key in lists.items() if field_named(word.removesuffix("s"))]:
                raise InputError(f"{shown(lost[0])} is not read; give each robot its own")
            warn_of_ignored(document)
            document = robots
    if not isinstance(document, list | tuple):
        raise InputError('expected one list such as [[0, 0], [8, 0]], alone or under "robots"')
    return robots_of(document)


def read_inline(items: Iterable[object]) -> list[StartRobot]:
    records = [_plain(item) for item in islice(items, MAX_ROBOTS + 1)]
    # Unlike a file's extra column, a key that was typed here is meant to have an effect.
    for key in (str(key) for record in records if isinstance(record, Mapping) for key in record):
        if not field_named(key):
            raise unknown("key", key[:40], FIELDS)
    robots = robots_of(records)
    if len(_number_fields(robots)) > 1:
        raise InputError("the points come from regular polygons with different numbers of corners")
    return robots


def inline_start(robots: Sequence[StartRobot]) -> list[dict[str, str | bool]]:
    """Mappings that TOML can hold, from which `make_start` makes the same rational start."""
    if _number_fields(robots):
        raise InputError("an irrational start cannot be written out; name its shape, polygon")
    written = []
    for robot in robots:
        x, y = map(str, robot.at)
        own: dict[str, Any] = {"x": x, "y": y, "color": robot.color, "name": robot.name}
        if frame := robot.frame:
            own |= {"frame_a": str(frame.a), "frame_b": str(frame.b), "mirrored": frame.mirrored}
        written.append({key: value for key, value in own.items() if value is not None})
    return written


def _plain(item: Any) -> object:
    """A mapping or a tuple. The names in a row count if they say which is x and which y."""
    if isinstance(item, StartRobot):
        return vars(item)
    if isinstance(item, Mapping):  # a data frame's columns may have numbers for names
        return tuple(item.values()) if list(item) == [0, 1] else item
    names = getattr(item, "_fields", None) or getattr(getattr(item, "dtype", None), "names", None)
    names = list(map(str, names or (item.keys() if hasattr(item, "keys") else ())))
    if {"x", "y"} <= set(map(field_named, names)):  # "Index" is pandas' own number for the row
        return {name: value for name, value in zip(names, item, strict=True) if name != "Index"}
    is_row = isinstance(item, Iterable) and not isinstance(item, str | bytes | set | frozenset)
    return tuple(islice(item, 4)) if is_row else item  # four are already too many


def _number_fields(robots: Iterable[StartRobot]) -> set[int | None]:
    return {field_of(value) for robot in robots for value in robot.at} - {None}


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} is given twice")
        found[key] = value
    return found
