"""Which form a file has. Its content decides where it can, since names are often wrong."""

import re
from pathlib import Path

from lumiswarm.launch.starts.geojson import is_geojson, region_of_geojson
from lumiswarm.launch.starts.json_robots import robots_of_json
from lumiswarm.launch.starts.json_syntax import parse_json
from lumiswarm.launch.starts.messages import within
from lumiswarm.launch.starts.region import Region
from lumiswarm.launch.starts.start import StartRobot
from lumiswarm.launch.starts.table import read_table
from lumiswarm.launch.starts.text import file_name, read_text
from lumiswarm.launch.starts.wkt import region_of_wkt
from lumiswarm.world.errors import InputError

_FENCE = re.compile(r"^```\w*+ *+$", re.MULTILINE)  # around text that was copied from Markdown
_COMMENTS = r"(?:\s++|(?:#|//)[^\n]*+)*+"
# Brackets before a word, as in "[draft] robots", are a table's title.
_JSON = re.compile(_COMMENTS + r"(?:/\*|\{|\[(?![^\W\d]))")
_WKT = re.compile(
    _COMMENTS
    + r'"?(?:SRID=|(?:(?:MULTI)?POLYGON|GEOMETRYCOLLECTION)[\sZM]*+\(\s*+(?:\(|POLY|EMPTY))',
    re.IGNORECASE,
)


def read_file(path: Path) -> list[StartRobot] | Region:
    text, suffix = _FENCE.sub("", read_text(path)), path.suffix.lower()
    with within(file_name(path)):
        if not text.strip():
            raise InputError("the file is empty")
        if _JSON.match(text) or suffix in (".json", ".geojson"):
            values = parse_json(text)
            if suffix == ".geojson" or (values and is_geojson(values[0])):
                return region_of_geojson(values)
            return robots_of_json(values)
        if _WKT.match(text) or suffix == ".wkt":
            return region_of_wkt(text)
        return read_table(text)
