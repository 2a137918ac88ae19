"""Starts that are written out in Python or in a scenario."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.starts.fields import FIELDS, StartRobot, field_named, robot_from, sorted_out
from lumiswarm.launch.starts.limits import MAX_LABEL, MAX_ROBOTS, TOO_MANY_ROBOTS
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.plane.numbers import field_of


def read_inline(items: Iterable[object]) -> list[StartRobot]:
    listed = list(islice(items, MAX_ROBOTS + 1))
    if len(listed) > MAX_ROBOTS:
        raise InputError(TOO_MANY_ROBOTS)
    robots = []
    for ordinal, item in enumerate(listed, 1):
        with within(f"item {ordinal}"):
            robots.append(robot_from(_fields(item)))
    if len(_number_fields(robots)) > 1:
        raise InputError("the points come from regular polygons with different numbers of corners")
    return robots


def inline_start(robots: Iterable[StartRobot]) -> list[dict[str, str | bool]]:
    """Mappings that TOML can hold, from which `make_start` makes the same rational start."""
    return [_written(robot) for robot in robots]


def _fields(item: object) -> Mapping[str, object]:
    if isinstance(item, StartRobot):
        return vars(item)
    if (named := item if isinstance(item, Mapping) else _named_row(item)) is not None:
        fields, extras = sorted_out((str(key), value) for key, value in named.items())
        # Unlike a file's extra column, a key that was typed here is meant to have an effect.
        for key in extras:
            raise unknown("key", key[:MAX_LABEL], FIELDS)
        return fields
    if isinstance(item, Iterable) and not isinstance(item, str | bytes | set | frozenset):
        return {"at": tuple(islice(item, MAX_ROBOTS))}  # a row of a numpy array is no Sequence
    raise InputError("expected a pair [x, y] or a mapping with x and y")


def _named_row(item: Any) -> Mapping[str, object] | None:
    """A named tuple, a numpy record or a pandas row, if its names say which is x and which y."""
    names = getattr(item, "_fields", None) or getattr(getattr(item, "dtype", None), "names", None)
    names = list(map(str, names or (item.keys() if hasattr(item, "keys") else ())))
    if not {"x", "y"} <= set(map(field_named, names)):
        return None
    row = dict(zip(names, item, strict=True))
    row.pop("Index", None)  # pandas' own number for the row
    return row


def _number_fields(robots: Iterable[StartRobot]) -> set[int | None]:
    return {field_of(value) for robot in robots for value in robot.at} - {None}


def _written(robot: StartRobot) -> dict[str, str | bool]:
    if _number_fields([robot]):
        raise InputError("an irrational start cannot be written out; name its shape, polygon")
    written: dict[str, str | bool] = {"x": str(robot.at.x), "y": str(robot.at.y)}
    if robot.color is not None:
        written["color"] = robot.color
    if robot.name is not None:
        written["name"] = robot.name
    if frame := robot.frame:
        written |= {"frame_a": str(frame.a), "frame_b": str(frame.b), "mirrored": frame.mirrored}
    return written
