"""The polygons and points of a WKT file. shapely's reader would round every vertex to a float."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from lumiswarm.launch.reading.messages import LineError, shown
from lumiswarm.launch.starts.limits import MAX_NESTING, MAX_TOKENS
from lumiswarm.launch.starts.regions.region import Marker, Polygon, Region, Ring

T = TypeVar("T")

_NO_AREA = ("POINT", "MULTIPOINT", "LINESTRING", "MULTILINESTRING")
_TOKEN = re.compile(r'([\s";]*+)(#[^\n]*+|[(),]|[^\s(),;"#]++|\Z)')
_MARKS = ("(", ")", ",", "")


def region_of_wkt(text: str) -> Region:
    return _WktParser(text).document()


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for count, match in enumerate(_TOKEN.finditer(text.rstrip())):
        line += match[1].count("\n")
        if count > MAX_TOKENS:
            raise LineError(line, f"more than {MAX_TOKENS:,} values and marks")
        if not match[2].upper().startswith(("#", "SRID=")):
            yield line, match[2]


class _WktParser:
    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._line, self._token = next(self._tokens)
        self._region = Region()

    def document(self) -> Region:
        while self._token:
            self._geometry(0)
            self._takes(",")
        return self._region

    def _geometry(self, depth: int) -> None:
        if depth == MAX_NESTING:
            raise LineError(self._line, f"nested more than {MAX_NESTING} deep")
        kind = self._token.upper().rstrip("ZM")
        if kind not in ("POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION", *_NO_AREA):
            raise self._expected("a geometry such as POLYGON or POINT")
        self._advance()
        self._takes("Z", "M", "ZM")
        if kind == "POLYGON":
            self._polygon()
        elif kind == "MULTIPOLYGON":
            self._list(self._polygon)
        elif kind == "GEOMETRYCOLLECTION":
            self._list(lambda: self._geometry(depth + 1))
        else:
            parts = self._list(
                lambda: self._list(self._position) if self._token == "(" else [self._position()]
            )
            if kind.endswith("POINT"):
                self._region.points += [Marker(*position) for part in parts for position in part]
            else:
                self._region.has_lines = True

    def _polygon(self) -> None:
        line = self._line
        if rings := self._list(self._ring):
            self._region.polygons.append(Polygon(line, tuple(rings)))

    def _ring(self) -> Ring:
        return self._region.ring(self._line, self._list(self._position))

    def _position(self) -> tuple[int, list[str]]:
        line, values = self._line, []
        while self._token not in _MARKS:
            values.append(self._token)
            self._advance()
        return line, values

    def _list(self, item: Callable[[], T]) -> list[T]:
        if self._takes("EMPTY"):
            return []
        if not self._takes("("):
            raise self._expected("'('")
        items = [item()]
        while self._takes(","):
            items.append(item())
        if not self._takes(")"):
            raise self._expected("',' or ')'")
        return items

    def _takes(self, *words: str) -> bool:
        if taken := self._token.upper() in words:
            self._advance()
        return taken

    def _advance(self) -> None:
        self._line, self._token = next(self._tokens)

    def _expected(self, what: str) -> LineError:
        found = shown(self._token) if self._token else "the end of the file"
        return LineError(self._line, f"expected {what} but found {found}")
