"""The polygons or points of WKT and GeoJSON.

shapely reads both, but rounds every number to a float. So it is given each number's place in a
list instead of the number, and the exact coordinates are looked up afterwards.
"""

import json
import re
from collections.abc import Callable
from random import Random
from typing import Any

import shapely

from lumiswarm.launch.reading.messages import warn
from lumiswarm.launch.reading.numerals import is_numeral, to_number
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.limits import MAX_VERTICES
from lumiswarm.launch.starts.lists import require_shallow
from lumiswarm.launch.starts.records import robots_of
from lumiswarm.launch.starts.scatter import Region
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

_NO_GEOMETRY = re.compile(r'#.*|SRID=\d+;|"', re.IGNORECASE)
_WORD = re.compile(r"[^\s(),]+")
_TOO_MANY = f"it has more than {MAX_VERTICES:,} vertices"


class _Map:
    def __init__(self) -> None:
        self._places: dict[Number, int] = {}
        self._parts: list[tuple[Any, dict[str, object]]] = []
        self._vertices = 0

    def place_of(self, number: object) -> int:
        return self._places.setdefault(to_number(number), len(self._places))

    def add(self, read: Callable[[str], Any], text: str, properties: dict[str, object]) -> None:
        try:
            geometry = read(text)
        except (shapely.errors.ShapelyError, NotImplementedError) as error:
            cause = re.sub(r"^\w+Exception: |\[json\S+ |(?<=number): '\S+'", "", str(error))
            raise InputError(f"the geometry cannot be read: {cause.strip()[:100]!r}") from None
        self._vertices += shapely.get_num_coordinates(geometry) or 1
        if self._vertices > MAX_VERTICES:
            raise InputError(_TOO_MANY)
        self._parts += [(part, properties) for part in _parts_of(geometry)]

    def robots(self, count: int, rng: Random) -> list[StartRobot]:
        """Points are the robots, unless there is an area to spread robots over."""
        numbers = list(self._places)

        def exact(part: Any) -> tuple[Point, ...]:
            return tuple(Point(numbers[int(x)], numbers[int(y)]) for x, y, *_ in part.coords)

        kind = "Polygon" if any(part.geom_type == "Polygon" for part, _ in self._parts) else "Point"
        for part, _ in self._parts:
            if part.geom_type != kind:
                warn(f"each {part.geom_type} is ignored, since only {kind}s make this start")
            elif part.has_z:
                warn("heights are ignored")
        parts = [(part, about) for part, about in self._parts if part.geom_type == kind]
        if kind == "Polygon":
            polygons = [tuple(map(exact, shapely.get_rings(part))) for part, _ in parts if part]
            return list(map(StartRobot, Region(polygons).scatter(count, rng)))
        points = [(exact(part)[0] if part else (None, None), about) for part, about in parts]
        return robots_of([{**about, "x": x, "y": y} for (x, y), about in points])


def read_wkt(text: str, count: int, rng: Random) -> list[StartRobot]:
    text = re.sub(r"(?<=\))\s++(?=\w)", ",", _NO_GEOMETRY.sub("", text))  # one on each line
    if len(_WORD.findall(text)) > 6 * MAX_VERTICES:  # POINT ZM and four numbers
        raise InputError(_TOO_MANY)
    require_shallow(text)
    found = _Map()

    def placed(word: re.Match[str]) -> str:
        is_keyword = word[0].isalpha() and not is_numeral(word[0])
        return word[0] if is_keyword else str(found.place_of(word[0]))

    found.add(shapely.from_wkt, f"GEOMETRYCOLLECTION ({_WORD.sub(placed, text)})", {})
    return found.robots(count, rng)


def read_geojson(document: dict[str, Any], count: int, rng: Random) -> list[StartRobot]:
    found = _Map()
    features = document.get("features")
    for feature in features if isinstance(features, list) else [document]:
        if not isinstance(feature, dict):
            raise InputError('expected a GeoJSON object, with a "type"')
        geometry = feature.get("geometry", feature) or {"type": "Point", "coordinates": []}
        about = feature.get("properties")
        text = json.dumps(geometry, default=found.place_of)
        found.add(shapely.from_geojson, text, about if isinstance(about, dict) else {})
    return found.robots(count, rng)


def _parts_of(geometry: Any) -> list[Any]:
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [part for member in shapely.get_parts(geometry) for part in _parts_of(member)]
