"""A region of the plane: polygons with holes, with exact vertices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lumiswarm.launch.reading.messages import LineError, warn, within
from lumiswarm.launch.reading.numerals import to_number
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.limits import MAX_REGION_VERTICES
from lumiswarm.launch.starts.lists.json_robots import record_of
from lumiswarm.launch.starts.records import Record, robots_of
from lumiswarm.world.plane.geometry import Point

Ring = tuple[Point, ...]
"""Its last vertex is its first."""


@dataclass(frozen=True)
class Polygon:
    line: int
    rings: tuple[Ring, ...]
    """The outline, then the holes."""


@dataclass(frozen=True)
class Marker:
    """A point of a map, not yet looked at: beside polygons it is no robot."""

    line: int
    position: object
    properties: Mapping[str, object] = field(default_factory=dict)

    def record(self) -> Record:
        if not isinstance(self.position, list) or not 2 <= len(self.position) <= 4:
            raise LineError(self.line, "a point needs x and y")
        x, y, *height = self.position
        place, fields, extras = record_of(self.properties, f"line {self.line}")
        if fields.keys() & {"x", "y", "at"}:
            warn("the geometry gives the points, and a position among the properties is ignored")
        at = {"x": x, "y": y, "at": None}
        return Record(place, {**fields, **at}, {**extras, **dict(zip("zm", height, strict=False))})


@dataclass
class Region:
    """The union of the polygons. The readers of WKT and GeoJSON fill it."""

    polygons: list[Polygon] = field(default_factory=list)
    points: list[Marker] = field(default_factory=list)
    has_lines: bool = False
    _vertices: int = 0

    def or_its_points(self) -> "Region | list[StartRobot]":
        """Points are the robots, unless there is an area to spread robots over."""
        if self.has_lines:
            warn("its lines are ignored")
        if self.points and not self.polygons:
            return robots_of([point.record() for point in self.points])
        if self.points:
            warn(
                f"its points ({len(self.points):,}) are ignored, and robots are spread over its "
                "polygons; to start on the points, remove the polygons"
            )
        return self

    def ring(self, line: int, positions: Sequence[tuple[int, Sequence[object]]]) -> Ring:
        """A ring from its positions, each with its line. Heights are dropped."""
        self._vertices += len(positions)
        if self._vertices > MAX_REGION_VERTICES:
            raise LineError(line, f"the region has more than {MAX_REGION_VERTICES:,} vertices")
        # Decimal commas in WKT show as positions of differing lengths.
        size = len(positions[0][1]) if positions else 0
        vertices = []
        for number, values in positions:
            if len(values) != size or not 2 <= size <= 4:
                raise LineError(
                    number, "every vertex needs x and y, and the same number of coordinates"
                )
            with within(f"line {number}"):
                vertices.append(Point(to_number(values[0]), to_number(values[1])))
        if size > 2:
            warn("heights are ignored")
        if len(set(vertices)) < 3:
            raise LineError(line, "a ring needs three different vertices")
        return tuple(vertices if vertices[0] == vertices[-1] else [*vertices, vertices[0]])
