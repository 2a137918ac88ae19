"""Where a figure changes its scale, so that a swarm that shrinks stays legible."""

from collections.abc import Iterable
from typing import NamedTuple

from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.world.plane.geometry import Point, extent
from lumiswarm.world.plane.numbers import Number

_SHRINKING = 8
_SHRINKING_BEFORE_LOOP = 3


class Closeup(NamedTuple):
    """A box that holds every robot from this line on."""

    line: int
    low: Point
    high: Point

    @property
    def size(self) -> Number:
        return extent((self.low, self.high))


def closeups(excerpt: Excerpt, shrinking: int = _SHRINKING) -> list[Closeup]:
    """The first shows it all. A loop is shown at one scale."""
    corners = _corners(excerpt.points[state.at] for state in excerpt.closing)
    boxes = []
    for left, move in reversed(excerpt.moves):
        boxes.append(Closeup(move.line, *corners))
        corners = _corners((*corners, excerpt.points[left]))
    boxes.append(Closeup(excerpt.moments[0].line, *corners))
    boxes.reverse()

    found = boxes[:1]
    if excerpt.loop_line is not None:
        before = excerpt.loop_line - 1
        loop = [box for box in boxes if box.line <= before][-1]._replace(line=before)
        return found + [loop] * (0 < loop.size * _SHRINKING_BEFORE_LOOP <= found[0].size)
    for box in boxes[1:-2]:  # the last two moves are not worth a scale of their own
        if 0 < box.size * shrinking <= found[-1].size:
            found.append(box)
    return found


def parts(excerpt: Excerpt, most: int) -> list[Excerpt]:
    """The excerpt, cut where its scale changes."""
    lines = [each.line for each in closeups(excerpt)[:most]]
    return list(map(excerpt.between, lines, [*lines[1:], excerpt.moments[-1].line]))


def _corners(points: Iterable[Point]) -> tuple[Point, Point]:
    xs, ys = zip(*points, strict=True)
    return Point(min(xs), min(ys)), Point(max(xs), max(ys))
