"""From whatever names a start to its robots."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from random import Random

from lumiswarm.launch.reading.messages import collected_warnings, warn, within
from lumiswarm.launch.reading.text import file_name, read_text
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.limits import MAX_LABEL
from lumiswarm.launch.starts.lists import parse_json, parse_python, read_inline, robots_in
from lumiswarm.launch.starts.shapes import SHAPES, is_shape, make_shape
from lumiswarm.launch.starts.table import read_table
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.plan import MAX_ROBOTS
from lumiswarm.world.plane.numbers import Number

USUAL_ROBOTS = 12
_LIKE_A_SHAPE = re.compile(r"[\w -]*(:[^/\\]*)?")
_LIKE_POINTS = re.compile(r"[(\[{].*[)\]},;]|[-+(\[{ ]*[0-9.]+[,; ][-+0-9./,; ]*", re.DOTALL)
_PYTHON = re.compile(r"\s*+(?:[(\[]\s*+\(|\[\s*+\{\s*+')")
_JSON = re.compile(r"\s*+(?:\{|\[(?![^\W\d]))")  # "[draft]" is a table's title
_MAP_KEYS = {"coordinates", "geometry", "geometries", "features"}
_WKT = re.compile(r'(?i)\s*+"?(SRID=|GEOMETRYC|(MULTI)?(POLYGON|POINT)[\sZM]*+\(\s*+[-(.\dE])')


def make_start(
    source: str | Path | Iterable[object],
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
            raise unknown("shape or file", source.partition(":")[0][:MAX_LABEL], SHAPES)
    if isinstance(source, str | Path):
        path = Path(os.path.expanduser(source))
        text = read_text(path)
        with within(file_name(path)), collected_warnings() as warnings:
            start = _counted(_read_file(text, path.suffix.lower(), count, rng), robots)
        for warning in warnings:
            warn(f"{file_name(path)}: {warning}")
        return start
    if not isinstance(source, Iterable) or isinstance(source, Mapping | bytes):
        raise InputError("a start is a shape, a file or a list of robots")
    with within("start"):
        return _counted(read_inline(source), robots)


def is_typed_list(source: object) -> bool:
    """Whether this text is the points themselves, as in `--start "[(0,0),(8,0)]"`."""
    is_like_points = isinstance(source, str) and _LIKE_POINTS.fullmatch(source.strip())
    return bool(is_like_points) and not os.path.exists(str(source))


def read_typed_list(text: str) -> list[StartRobot]:
    try:
        return robots_in(parse_python(text))
    except InputError as error:
        raise InputError(f'{error}; type points in quotation marks, as "[(0,0),(8,0)]"') from None


def _read_file(text: str, suffix: str, count: int, rng: Random) -> list[StartRobot]:
    """The content tells the form where it can, since names are often wrong."""
    if not text.strip():
        raise InputError("the file is empty")
    if _PYTHON.match(text):
        return robots_in(parse_python(text))
    if _JSON.match(text) or suffix in (".json", ".geojson"):
        document = parse_json(text)
        if not (isinstance(document, dict) and "type" in document and _MAP_KEYS & set(document)):
            return robots_in(document)
        from lumiswarm.launch.starts.maps import read_geojson  # loads shapely and numpy

        return read_geojson(document, count, rng)
    if _WKT.match(text) or suffix == ".wkt":
        from lumiswarm.launch.starts.maps import read_wkt

        return read_wkt(text, count, rng)
    return read_table(text)


def _counted(start: list[StartRobot], robots: int | None) -> tuple[StartRobot, ...]:
    if not start:
        raise InputError("holds no robots")
    if robots not in (None, len(start)):
        cause = f"the number of robots is {len(start)} here, but {robots} was asked for"
        raise InputError(f"{cause}; leave out --robots")
    return tuple(start)
