"""From whatever names a start to its robots."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.text import file_name
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.files import read_file
from lumiswarm.launch.starts.inline import read_inline
from lumiswarm.launch.starts.limits import MAX_ROBOTS
from lumiswarm.launch.starts.lists.json_robots import robots_of_json
from lumiswarm.launch.starts.lists.json_syntax import parse_json
from lumiswarm.launch.starts.regions.region import Region
from lumiswarm.launch.starts.shapes import is_shape, make_shape, unknown_shape
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.plane.numbers import Number

StartSource: TypeAlias = str | Path | Iterable[object]

USUAL_ROBOTS = 12
_LIKE_A_SHAPE = re.compile(r"[\w -]*(:[^/\\]*)?")
_LIKE_POINTS = re.compile(r"[(\[{].*[)\]},;]|[-+(\[{ ]*[0-9.]+[,; ][-+0-9./,; ]*", re.DOTALL)


def make_start(
    source: StartSource,
    robots: int | None,
    seed: int,
    usual: int = USUAL_ROBOTS,
    *,
    visibility: Number | None = None,
) -> tuple[StartRobot, ...]:
    """The robots of a shape, a region, a file or an inline list: exactly `robots` if given.
    Otherwise a shape or a region has the `usual` number. The model's `visibility` is the default
    range of the shape `connected`."""
    count = usual if robots is None else robots
    if type(count) is not int or not 1 <= count <= MAX_ROBOTS:
        raise InputError(f"the number of robots must be a whole number from 1 to {MAX_ROBOTS:,}")
    rng = stream(seed, "start")
    if isinstance(source, str):
        if is_shape(source):
            return tuple(map(StartRobot, make_shape(source, count, rng, visibility)))
        if _LIKE_A_SHAPE.fullmatch(source) and not os.path.exists(source):
            raise unknown_shape(source)
    if isinstance(source, str | Path):
        path = Path(os.path.expanduser(source))
        found = read_file(path)
        with within(file_name(path)):
            if not isinstance(found, Region):
                return _counted(found, robots)
            from lumiswarm.launch.starts.scatter import scatter  # loads shapely and numpy

            return tuple(map(StartRobot, scatter(found, count, rng)))
    if not isinstance(source, Iterable) or isinstance(source, Mapping | bytes):
        raise InputError("a start is a shape, a file or a list of robots")
    with within("start"):
        return _counted(read_inline(source), robots)


def is_typed_list(source: object) -> bool:
    """Whether this text is the points themselves, as in `--start "[(0,0),(8,0)]"`."""
    return (
        isinstance(source, str)
        and bool(_LIKE_POINTS.fullmatch(source.strip()))
        and not os.path.exists(source)
    )


def read_typed_list(text: str) -> list[StartRobot]:
    try:
        return robots_of_json(parse_json(text))
    except InputError as error:
        raise InputError(f'{error}; type points in quotation marks, as "[(0,0),(8,0)]"') from None


def _counted(start: list[StartRobot], robots: int | None) -> tuple[StartRobot, ...]:
    if not start:
        raise InputError("holds no robots")
    if robots not in (None, len(start)):
        raise InputError(
            f"the number of robots is {len(start)} here, but {robots} was asked for; "
            "leave out --robots"
        )
    return tuple(start)
