"""The number of each stack in a strip, put where it covers no light. Lengths are points."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from lumiswarm.analysis.pictures.figures import style
from lumiswarm.analysis.pictures.figures.style import Spot

_HEIGHT = 5.6  # of the digits
_GAPS = (0.3, 3)  # from the stack's lights; any farther, and it would seem to be another's
_NEAR = 50  # no light farther from a stack can touch its number
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def draw_counts(axes: Axes, stacks: Mapping[Spot, Counter[int]], size: float, room: Bbox) -> None:
    """The highest stacks choose first. In a crowd, one that finds no free place has no number."""
    reach = 0.7 * size  # of a triangle's tip
    lights = {
        spot: _box(spot, reach + (len(colors) - 1) * size * style.SIDE_BY_SIDE / 2, reach)
        for spot, colors in stacks.items()
    }
    numbers: list[Bbox] = []
    for spot, colors in sorted(stacks.items(), key=lambda stack: -stack[1].total()):
        if colors.total() == 1:
            break
        text = f"×{colors.total()}"
        taken = numbers + [box for at, box in lights.items() if math.dist(at, spot) < _NEAR]
        for box in _places_around(lights[spot], style.width_of(text)):
            if all(room.contains(*corner) for corner in box.corners()) and not box.count_overlaps(
                taken
            ):
                numbers.append(box)
                axes.text(box.x0, box.y0, text, bbox=style.BACKING, zorder=3.8)
                break


def _places_around(lights: Bbox, width: float) -> Iterator[Bbox]:
    x, y = (lights.x0 + lights.x1) / 2, (lights.y0 + lights.y1) / 2
    for gap in _GAPS:
        across, up = (lights.width + width) / 2 + gap, (lights.height + _HEIGHT) / 2 + gap
        for i, j in _SIDES:
            yield _box((x + i * across, y + j * up), width / 2, _HEIGHT / 2)


def _box(middle: Spot, across: float, up: float) -> Bbox:
    x, y = middle
    return Bbox.from_extents(x - across, y - up, x + across, y + up)
