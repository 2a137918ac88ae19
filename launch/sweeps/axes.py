"""Reads the axes of a sweep: comma lists of names, and lists and ranges of numbers."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.options.settings import KEYS, checked
from lumiswarm.launch.starts import is_shape
from lumiswarm.launch.sweeps.grid import MAX_RUNS
from lumiswarm.world.adversary import Adversary
from lumiswarm.world.basics.errors import InputError, unknown

_SPAN = re.compile(r"([0-9]{1,19})(?: *(?:-|\.\.) *([0-9]{1,19})(?::([0-9]{1,19}))?)?")
_SHAPE_OPTION = re.compile(r" *\w+ *=")
_OWN_LISTS = {
    "algorithm": "algorithms",
    "adversary": "adversaries",
    "scheduler": "adversaries",
    "robots": "robots",
    "seed": "seeds",
}
_VARIABLE = tuple(key for key in KEYS if key not in (*_OWN_LISTS, "parameters", "out"))
_DEFAULT = "default"


def names(given: object, flag: str) -> list[object]:
    """Each once, in the order given. Whatever is not text is left for the settings to judge."""
    found: list[object] = []
    for item in _parts(given, flag):
        # Two instances of an adversary are equal even if they differ in what is no parameter.
        if not any(
            each is item or (each == item and not isinstance(item, Adversary)) for each in found
        ):
            found.append(item)
    return found


def numbers(given: object, flag: str, option: str) -> list[int]:
    """Each once, ascending, and each a good value of the single run's `option`."""
    each = (number for part in _parts(given, flag) for number in _span(part, flag))
    found = list(islice(each, MAX_RUNS + 1))
    if len(found) > MAX_RUNS:
        raise InputError(f"{flag}: a sweep holds at most {MAX_RUNS:,} runs")
    return sorted({checked(option, number, flag) for number in found})


def variants(vary: object, fixed: Mapping[str, object]) -> dict[str, dict[str, object]]:
    """Every combination of the varied options, by the words that follow the algorithm's name."""
    if not isinstance(vary, Mapping):
        raise InputError(f"--vary: needs options with lists of values, not {vary!r}")
    found: dict[str, dict[str, object]] = {"": {}}
    lists = {str(name).replace("-", "_"): values for name, values in vary.items()}
    if len(lists) < len(vary):
        raise InputError("--vary: an option is varied twice")
    for key in lists:
        if key in _OWN_LISTS:
            raise InputError(f"--vary: {key} has a list of its own, --{_OWN_LISTS[key]}")
        if key not in _VARIABLE:
            raise unknown("option to vary", key, _VARIABLE)
        if fixed.get(key) is not None:
            raise InputError(f"{key} is both set and varied")
    for key in sorted(lists):  # so that the order of the flags is no difference on resuming
        given = (None if each == _DEFAULT else each for each in _parts(lists[key], f"--vary {key}"))
        values = {_spelt(key, value): value for value in given}
        if len(found) * len(values) > MAX_RUNS:
            raise InputError(f"--vary: a sweep holds at most {MAX_RUNS:,} runs")
        found = {
            f"{words} {key.replace('_', '-')}={text}": options | {key: value}
            for words, options in found.items()
            for text, value in values.items()
        }
    return found


def _spelt(key: str, value: object) -> str:
    if value is None:
        return _DEFAULT
    if key == "start" and isinstance(value, str):
        return value
    written = OPTIONS[key].kind.write(checked(key, value))
    if isinstance(written, list):
        return ",".join(map(str, written)) or "none"
    return str(written).lower() if isinstance(written, bool) else str(written)


def _parts(given: object, flag: str) -> Iterator[object]:
    if isinstance(given, set | frozenset) and any(isinstance(item, str) for item in given):
        given = sorted(given, key=str)  # or each process would list the runs in another order
    is_empty = True
    for item in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        is_empty = False
        if not isinstance(item, str) or _is_one_reference(item):
            yield item
            continue
        for part in map(str.strip, _items(item)):
            if not part:
                raise InputError(f"{flag}: {item!r} has an empty item")
            yield part
    if is_empty:
        raise InputError(f"{flag}: the list is empty")


def _items(text: str) -> list[str]:
    """A comma within brackets, or before another option of a shape, parts no items."""
    items: list[str] = []
    for piece in text.split(","):
        last = items[-1] if items else ""
        is_open = sum(map(last.count, "[({")) > sum(map(last.count, "])}"))
        if is_open or (":" in last and is_shape(last) and _SHAPE_OPTION.match(piece)):
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items


def _is_one_reference(text: str) -> bool:
    """A file's path may have a comma in it."""
    file, _, name = text.rpartition(":")
    return ("," not in name and os.path.isfile(file)) or os.path.isfile(text)


def _span(part: object, flag: str) -> Iterable[object]:
    if not isinstance(part, str):
        return [part]
    match = _SPAN.fullmatch(part)
    if match is None:
        raise InputError(
            f"{flag}: needs whole numbers such as 4,8 or 1-20 or 10-50:5, not {part!r}"
        )
    first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
    if first > last or not step:
        raise InputError(f"{flag}: the range {part} must go upwards")
    return range(first, last + 1, step)
