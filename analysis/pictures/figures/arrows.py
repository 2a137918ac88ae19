"""Lines with heads. The heads are placed on paper, so they have one size at any scale."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, product
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform
from numpy import interp

from lumiswarm.analysis.pictures.figures.style import Spot
from lumiswarm.analysis.pictures.figures.tikz import TikzRenderer

_HEAD = (0, -4.6 + 1.9j, -3.4, -4.6 - 1.9j, 0)
_CELL_POINTS = 5


def arc(start: Spot, end: Spot, rise: float) -> list[Spot]:
    """A hop, so that moves along one line do not hide each other."""
    (x, y), (to_x, to_y) = start, end
    shares = ((1 - math.cos(math.pi * step / 16)) / 2 for step in range(17))
    return [(x + (to_x - x) * s, y + (to_y - y) * s + 4 * rise * s * (1 - s)) for s in shares]


class Arrows(LineCollection):
    """With `midway`, heads sit where no robot hides them, and a crowd of them is thinned out."""

    def __init__(
        self, ways: Sequence[Sequence[Spot]], *, midway: bool = False, **looks: Any
    ) -> None:
        super().__init__(ways, **looks)
        self._midway = midway

    def draw(self, renderer: RendererBase) -> None:
        super().draw(renderer)
        unit, inks = float(renderer.points_to_pixels(1)), to_rgba_array(self.get_edgecolor())  # type: ignore[arg-type]
        gc = renderer.new_gc()
        gc.set_linewidth(0)
        gc.set_clip_rectangle(self.get_clip_box() if self.get_clip_on() else None)
        renderer.open_group("arrowheads")
        for index, tip, heading in self._heads(unit):
            ink = tuple(inks[index % len(inks)])
            gc.set_foreground(ink)
            if isinstance(renderer, TikzRenderer):
                renderer.draw_arrowhead(gc, tip + heading * _HEAD[2], tip)
            else:
                corners = [tip + heading * unit * corner for corner in _HEAD]
                head = Path([(each.real, each.imag) for each in corners], closed=True)
                renderer.draw_path(gc, head, IdentityTransform(), ink)
        renderer.close_group("arrowheads")
        gc.restore()

    def _heads(self, unit: float) -> Iterator[tuple[int, complex, complex]]:
        """Each head's way, its tip, and its direction. Long ways come first."""
        on_paper = self.get_transform().transform
        ways = [[complex(*spot) for spot in on_paper(way.vertices)] for way in self.get_paths()]
        lengths = [[0, *accumulate(abs(b - a) for a, b in pairwise(way))] for way in ways]
        taken: set[tuple[int, int]] = set()
        for index in sorted(range(len(ways)), key=lambda index: -lengths[index][-1]):
            way, gone = ways[index], lengths[index]
            if gone[-1] < unit / 2:
                return
            reach = min(gone[-1], gone[-1] / 2 + 2 * unit) if self._midway else gone[-1]
            back, tip = interp([reach - 4 * unit, reach], gone, way)
            heading = tip - back
            x, y = (int(part / unit // _CELL_POINTS) for part in (tip.real, tip.imag))
            if heading and not (self._midway and (x, y) in taken):
                taken.update(product((x - 1, x, x + 1), (y - 1, y, y + 1)))
                yield index, tip, heading / abs(heading)
