"""Names, and the numbers of stacks, put where they cover no light. Lengths are points."""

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


def draw_labels(
    axes: Axes, stacks: Mapping[Spot, Counter[int]], names: dict[Spot, str], size: float, room: Bbox
) -> None:
    """Names choose first, then the highest stacks. One that finds no free place has no number."""
    reach = 0.7 * size  # of a triangle's tip
    lights = {
        spot: _box(spot, reach + (len(colors) - 1) * size * style.SIDE_BY_SIDE / 2, reach)
        for spot, colors in stacks.items()
    }
    counts = sorted(((colors.total(), spot) for spot, colors in stacks.items()), reverse=True)
    written: list[Bbox] = []
    for spot, text in [*names.items(), *((spot, f"×{n}") for n, spot in counts if n > 1)]:
        taken = written + [box for at, box in lights.items() if math.dist(at, spot) < _NEAR]
        places = list(_places_around(lights[spot], style.width_of(text)))
        inside = [box for box in places if all(room.contains(*each) for each in box.corners())]
        box = min(inside or places, key=lambda box: box.count_overlaps(taken))
        if names.get(spot) == text or (inside and not box.count_overlaps(taken)):
            written.append(box)
            axes.text(box.x0, box.y0, text, bbox=style.BACKING, zorder=3.8)


def _places_around(lights: Bbox, width: float) -> Iterator[Bbox]:
    x, y = (lights.x0 + lights.x1) / 2, (lights.y0 + lights.y1) / 2
    for gap in _GAPS:
        across, up = (lights.width + width) / 2 + gap, (lights.height + _HEIGHT) / 2 + gap
        for i, j in _SIDES:
            yield _box((x + i * across, y + j * up), width / 2, _HEIGHT / 2)


def _box(middle: Spot, across: float, up: float) -> Bbox:
    x, y = middle
    return Bbox.from_extents(x - across, y - up, x + across, y + up)
