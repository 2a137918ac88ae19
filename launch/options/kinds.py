"""The kinds of value that options take: how each is checked, and how a scenario spells it."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from math import inf
from numbers import Rational, Real
from pathlib import Path
from typing import Any

from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.world.adversary import Adversary
from lumiswarm.world.adversary.faults import Outage
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.model.plan import MAX_ROBOTS
from lumiswarm.world.plane.numbers import Number

UNLIMITED = "unlimited"


@dataclass(frozen=True)
class Kind:
    read: Callable[[Any], Any]
    """From what a flag, a scenario or Python gives. Raises ValueError, saying what it needs."""
    metavar: str | None = None
    flag_type: Any = str
    """`bool` makes a switch, and `list[str]` a flag that may be repeated."""
    write: Callable[[Any], Any] = lambda value: value
    """To a TOML value that `read` turns back."""


def whole(least: int, most: int, metavar: str = "N") -> Kind:
    def read(value: object) -> int:
        value = _unquoted(value)
        whole = hasattr(value, "__index__") and not isinstance(value, bool)
        if not whole or not least <= (number := int(value)) <= most:  # type: ignore[call-overload]
            raise ValueError(f"needs a whole number from {least} to {most}, not {_as_typed(value)}")
        return int(number)

    return Kind(read, metavar, int)


def real(most: float, metavar: str, *, zero: bool) -> Kind:
    def read(value: object) -> float:
        value = _unquoted(value)
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            number = inf if isinstance(value, int) and abs(value) > 1e300 else float(value)
            if 0 < number <= most or (zero and number == 0):
                return number
        raise ValueError(
            f"needs a number {'from' if zero else 'above'} 0 up to {most:g}, not {_as_typed(value)}"
        )

    return Kind(read, metavar, float)


def length(metavar: str) -> Kind:
    """An exact number above zero."""
    return Kind(_length, metavar, write=str)


def one_of(*choices: str) -> Kind:
    def read(value: object) -> object:
        if value not in choices:
            raise ValueError(f"needs {', '.join(choices[:-1])} or {choices[-1]}, not {value!r}")
        return value

    return Kind(read, "|".join(choices))


def _unquoted(value: object) -> object:
    """A number or a switch that was put in quotation marks. Other values stay as they are."""
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    if re.fullmatch(r"[+-]?[0-9]{1,30}", word):
        return int(word)
    if re.fullmatch(r"[+-]?[0-9]{0,30}\.?[0-9]{1,30}(e[+-]?[0-9]{1,3})?", word):
        return Decimal(word)
    return {"true": True, "false": False}.get(word, value)


def _as_typed(value: object) -> str:
    return f"the text {value!r}" if isinstance(value, str) else str(value)


def _length(value: object) -> Number:
    # A Python float is taken as it prints, which is what was typed: 0.1 is 1/10.
    if isinstance(value, bool) or not isinstance(value, str | float | Decimal | Rational):
        raise ValueError(f"needs a number such as 2, 0.5 or 1/3, not {value!r}")
    number = parse_number(str(value))
    if number <= 0:
        raise ValueError(f"must be above zero, not {value}")
    return number


def _radius(value: object) -> object:
    return UNLIMITED if str(value).lower() in (UNLIMITED, "none", "inf") else _length(value)


def _each(value: object, pattern: str, example: str) -> list[tuple[str, ...]]:
    items = value if isinstance(value, list | tuple | set | range) else [value]
    found = []
    for text in (part.strip() for item in items for part in str(item).split(",")):
        if (match := re.fullmatch(pattern, text)) is None:
            raise ValueError(f"needs {example}, not {text!r}")
        found.append(match.groups(""))
    return found


def _cuts(value: object) -> tuple[Outage, ...]:
    time = r"([0-9]{1,9}(?:\.[0-9]+)?)"
    parts = _each(
        value, rf"r?([0-9]{{1,9}})@{time}\+{time}", "ROBOT@START+SECONDS, such as 3@0.5+2"
    )
    return tuple(
        Outage(int(robot), float(start), float(seconds)) for robot, start, seconds in parts
    )


def _crashes(value: object) -> dict[int, int]:
    parts = _each(
        value, r"r?([0-9]{1,9})(?:@([0-9]{1,12}))?", "ROBOT or ROBOT@CYCLES, such as 3@10"
    )
    crashes: dict[int, int] = {}
    for robot, cycles in ((int(robot), int(cycles or 0)) for robot, cycles in parts):
        if crashes.setdefault(robot, cycles) != cycles:
            raise ValueError(
                f"robot {robot} is given twice, after {crashes[robot]} and after {cycles} cycles; "
                "a robot crashes only once"
            )
    return crashes


def _robots(value: object) -> tuple[int, ...]:
    spans = _each(value, r"r?([0-9]{1,9})(?:-r?([0-9]{1,9}))?", "robots such as 3 or 0-2,7")
    listed = (robot_numbers("-".join(filter(None, span)), MAX_ROBOTS) for span in spans)
    return tuple(sorted(set().union(*listed)))


def robot_numbers(text: str, count: int) -> list[int]:
    """The robots in a list such as `0-3,7`."""
    try:
        spans = _each(text, r"([0-9]{1,9})(?:-([0-9]{1,9}))?", "robots such as 0-3,7")
    except ValueError as error:
        raise InputError(f"a list of robots {error}") from None
    numbers: set[int] = set()
    for first, last in ((int(a), int(b or a)) for a, b in spans):
        if first > last:
            raise InputError(f"the robots {first}-{last} are in the wrong order")
        numbers.update(range(first, existing_robot(last, count) + 1))
    return sorted(numbers)


def existing_robot(robot: int, count: int) -> int:
    if type(robot) is bool or not hasattr(robot, "__index__") or not 0 <= robot < count:
        raise InputError(f"there is no robot {shown(robot)}: they are numbered 0 to {count - 1}")
    return int(robot)


def _path(value: object) -> Path:
    if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
        raise ValueError(f"needs a path, not {value!r}")
    return Path(os.path.expanduser(value))


def _code(value: object) -> object:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(f"needs a name or FILE.py:NAME, not {value!r}")
    if re.match(r"~", os.path.expanduser(value)):
        raise ValueError(f"found no home folder for {value!r}")
    return value


def carried(value: object) -> object:
    """An adversary's class or instance becomes a name that bears it. All else stays as it is."""
    if not issubclass(value if isinstance(value, type) else type(value), Adversary):
        return value
    from lumiswarm.launch.options.own_adversary import own_adversary

    return own_adversary(value)  # type: ignore[arg-type]


def _adversary(value: object) -> object:
    if not isinstance(value := carried(value), str | os.PathLike):
        raise ValueError(
            f"needs a name, FILE.py:NAME, or a subclass or an instance of Adversary, not {value!r}"
        )
    return _code(value)


def _start(value: Any) -> object:
    from lumiswarm.launch.starts import is_typed_list, read_typed_list  # late, for a quick --help

    if isinstance(value, str) and not value.strip():
        raise ValueError("needs a shape, a file or a list of points, but is empty")
    if is_typed_list(value):
        return read_typed_list(value)
    if isinstance(value, str | Path | list | tuple):
        return value
    if hasattr(value, "columns") and hasattr(value, "to_dict"):  # a data frame
        return value.to_dict("records")
    has_named_columns = getattr(getattr(value, "dtype", None), "names", None)
    if hasattr(value, "tolist") and not has_named_columns:  # an array
        value = value.tolist()
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes | set | frozenset):
        raise ValueError(f"needs a shape, a file or a list of points, not {value!r}")
    return list(islice(value, MAX_ROBOTS + 1))


def _switch(value: object) -> bool:
    if not isinstance(value := _unquoted(value), bool):
        raise ValueError(f"needs true or false, not {_as_typed(value)}")
    return value


def _parameters(value: object) -> object:
    if not isinstance(value, Mapping):
        raise ValueError(f"needs names with values, not {value!r}")
    names = [str(name).replace("-", "_") for name in value]
    if len(set(names)) < len(names):
        raise ValueError(f"{max(names, key=names.count)} is set twice")
    return value


ADVERSARY = Kind(_adversary, "NAME|FILE.py[:NAME]")
ALGORITHM = Kind(lambda value: value if callable(value) else _code(value), "NAME|FILE.py[:NAME]")
CRASHES = Kind(
    _crashes,
    "ROBOT[@CYCLES]",
    list[str],
    lambda crashes: [f"{robot}@{cycles}" for robot, cycles in crashes.items()],
)
CUTS = Kind(
    _cuts,
    "ROBOT@START+SECONDS",
    list[str],
    lambda cuts: [f"{cut.robot}@{cut.start:f}+{cut.seconds:f}" for cut in cuts],
)
FILE = Kind(_path, "FILE", Path)
FOLDER = Kind(_path, "DIR", Path)
PARAMETERS = Kind(_parameters, "NAME=VALUE", list[str])
RADIUS = Kind(_radius, f"R|{UNLIMITED}", write=str)
ROBOTS = Kind(_robots, "ROBOTS", list[str], list)
ROBOT_COUNT = whole(1, MAX_ROBOTS)
START = Kind(_start, "FILE|SHAPE")
SWITCH = Kind(_switch, flag_type=bool)
