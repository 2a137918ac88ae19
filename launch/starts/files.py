"""Which form a file has. Its content decides where it can, since names are often wrong."""

import re
from pathlib import Path

from lumiswarm.launch.reading.messages import about, collected_warnings, warn
from lumiswarm.launch.reading.text import file_name, read_text
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.lists.json_robots import robots_of_json
from lumiswarm.launch.starts.lists.json_syntax import Array, parse_json
from lumiswarm.launch.starts.regions.geojson import is_geojson, region_of_geojson
from lumiswarm.launch.starts.regions.region import Region
from lumiswarm.launch.starts.regions.wkt import region_of_wkt
from lumiswarm.launch.starts.tables.printouts import bracketed, plain_table
from lumiswarm.launch.starts.tables.table import has_header, read_table
from lumiswarm.world.basics.errors import InputError

_COMMENTS = r"(?:\s++|(?:#|//)[^\n]*+)*+"
# "[draft] robots" is a table's title, and "[,1] [,2]" is the header that R prints.
_JSON = re.compile(_COMMENTS + r"(?:/\*|\{|\[(?![^\W\d]|,))")
_TWO_IN_BRACKETS = re.compile(
    r"(?!(?<!\w)\([0-9.]++\))"  # not an accountant's negative number
    r"[(\[{]\s*+[^\d(\[{\n]*+\d[^\s,;(\[{]*+[\s,;]++[^\d\n]{0,40}+\d"
)
_WKT = re.compile(
    _COMMENTS
    + r'"?(?:SRID=|(?:(?:MULTI)?POLYGON|GEOMETRYCOLLECTION)[\sZM]*+\(\s*+(?:\(|POLY|POINT|EMPTY)'
    + r"|(?:MULTI)?POINT[\sZM]*+[(\s]++[-+.0-9e]++\s++[-+.0-9])",
    re.IGNORECASE,
)


def read_file(path: Path) -> list[StartRobot] | Region:
    text, suffix = read_text(path), path.suffix.lower()
    with about(file_name(path)):
        if not text.strip():
            raise InputError("the file is empty")
        if _JSON.match(text) or suffix in (".json", ".geojson"):
            return _read_brackets(text, is_map=suffix == ".geojson")
        if _WKT.match(text) or suffix == ".wkt":
            return region_of_wkt(text).or_its_points()
        try:
            with collected_warnings() as doubts:
                robots = read_table(plain_table(text))
        except InputError:
            if not _TWO_IN_BRACKETS.search(printed := bracketed(text)) or has_header(text):
                raise
            return _read_brackets(printed, is_map=False)
        for doubt in doubts:
            warn(doubt)
        return robots


def _read_brackets(text: str, *, is_map: bool) -> list[StartRobot] | Region:
    values = parse_json(text)
    geometries = values[0] if len(values) == 1 and isinstance(values[0], Array) else values
    if is_map or (geometries and is_geojson(geometries[0])):
        return region_of_geojson(geometries).or_its_points()
    return robots_of_json(values)
