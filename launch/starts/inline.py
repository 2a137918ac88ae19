"""Starts that are written out in Python or in a scenario."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from lumiswarm.launch.starts.fields import FIELDS, StartRobot, field_named
from lumiswarm.launch.starts.limits import MAX_LABEL, MAX_ROBOTS
from lumiswarm.launch.starts.records import records_of, robots_of
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.plane.numbers import field_of


def read_inline(items: Iterable[object]) -> list[StartRobot]:
    records = records_of([_plain(item) for item in islice(items, MAX_ROBOTS + 1)])
    # Unlike a file's extra column, a key that was typed here is meant to have an effect.
    if extras := [key for record in records for key in record.extras]:
        raise unknown("key", extras[0][:MAX_LABEL], FIELDS)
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
