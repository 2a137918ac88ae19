"""Starts in brackets: JSON and Python lists. No number in them passes through a float."""

import ast
import json
import re
from decimal import Decimal
from typing import Any

from lumiswarm.launch.starts.fields import StartRobot, field_named, squeezed
from lumiswarm.launch.starts.limits import EXPORT_A_TABLE, MAX_PYTHON_LENGTH, MAX_VALUES
from lumiswarm.launch.starts.records import records_of, robots_of, warn_of_ignored
from lumiswarm.world.basics.errors import InputError, shown

_LISTS = {"robots", "initialpositions", "positions", "points", "start"}
_AS_DECIMALS: Any = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), Decimal)
# What needs no quotation marks, or else a number or a bare word such as a colour.
_BARE = re.compile(r"""("[^"]*+"|'[^']*+'|None\b)|[^][(){},:\s][^][(){},:]*+""")


def parse_json(text: str) -> object:
    if text.count(",") + text.count("[") + text.count("{") > MAX_VALUES:
        raise InputError(f"more than {MAX_VALUES:,} values")
    try:
        return json.loads(text, object_pairs_hook=_object, **_AS_DECIMALS)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg})"
        raise InputError(f"{cause}; {EXPORT_A_TABLE}") from None
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    except ArithmeticError:
        raise InputError("a number's exponent is too large") from None


def parse_python(text: str) -> object:
    """Numbers are put in quotation marks first, since Python would round them."""
    if len(text) > MAX_PYTHON_LENGTH:
        raise InputError(f"a Python list has at most {MAX_PYTHON_LENGTH:,} characters; use JSON")
    try:
        return ast.literal_eval(
            _BARE.sub(lambda word: word[1] or repr(word[0].strip()), text.strip())
        )
    except (SyntaxError, ValueError, TypeError):
        raise InputError(f"this is no Python list of plain numbers; {EXPORT_A_TABLE}") from None


def robots_in(document: object) -> list[StartRobot]:
    """The robots are a list, which may stand under a key among other settings."""
    if isinstance(document, dict):
        lists = {squeezed(key): key for key, value in document.items() if isinstance(value, list)}
        if len(keys := lists.keys() & _LISTS) == 1:
            robots = document.pop(lists.pop(keys.pop()))
            if lost := [key for word, key in lists.items() if field_named(word.removesuffix("s"))]:
                raise InputError(f"{shown(lost[0])} is not read; give each robot its own")
            warn_of_ignored(list(document))
            document = robots
    if not isinstance(document, list | tuple):
        raise InputError('expected one list such as [[0, 0], [8, 0]], alone or under "robots"')
    return robots_of(records_of(document))


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} is given twice")
        found[key] = value
    return found
