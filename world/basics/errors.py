"""The errors that a user is meant to read. Each message is one line and names the cause."""

import reprlib
from collections.abc import Iterable

from lumiswarm.world.basics.near_names import nearest

_LONGEST_NAME = 200


class InputError(ValueError):
    """A bad option or file. Nothing was started."""


class IllegalStep(Exception):
    """A step that the model forbids."""


def shown(value: object) -> str:
    """A short form of a value from outside. `repr` overflows the stack on a deeply nested one."""
    return reprlib.repr(value)[:40]


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    choices = list(known)
    name = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"
    if meant := nearest(name, choices):
        return InputError(f"unknown {what} {name!r}; did you mean {meant!r}?")
    return InputError(f"unknown {what} {name!r}; known: {', '.join(choices) or 'none'}")
