"""Small helps for writing messages, and results in one line."""

import re
from collections.abc import Iterable, Sized
from os import PathLike

_LONGEST_TEXT = 50
_LONGEST_PATH = 36


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def numbers_of_robots(counts: Iterable[int]) -> str:
    sizes = sorted(set(counts))
    if len(sizes) == 1:
        return counted(min(sizes), "robot")
    firsts = [size for size in sizes if size - 1 not in sizes]
    lasts = [size for size in sizes if size + 1 not in sizes]
    spans = (f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
    return f"{' or '.join(spans)} robots"


def printable(text: str) -> str:
    """With a space for each line end and control code."""
    return "".join(char if char.isprintable() else " " for char in text)


def brief(result: object, *names: str) -> str:
    """For a prompt or a failed assertion: its class, and those attributes that are not empty."""
    values = ((name, getattr(result, name, None)) for name in names)
    facts = (f"{name}={_short(value)}" for name, value in values if value not in (None, ""))
    return f"{type(result).__name__}({', '.join(facts)})"


def without_folders(reference: str) -> str:
    """Of FILE.py:NAME, with whatever follows. Pages and figures get passed on."""
    return re.sub(r"^.*[/\\](?=[^/\\]*\.py\b)", "", reference)


def _short(value: object) -> str:
    if isinstance(value, PathLike):
        text = str(value)
        return repr(text if len(text) <= _LONGEST_PATH else f"…{text[1 - _LONGEST_PATH :]}")
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST_TEXT else f"{value[: _LONGEST_TEXT - 1]}…")
    return f"<{len(value):,}>" if isinstance(value, Sized) else repr(value)
