"""A strip of configurations: one after each sentence of the story, under that sentence's number.

A run on a line gets a row for each, and any other a grid. All lengths here are points on paper.
"""

import math
from collections import Counter
from collections.abc import Callable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.analysis.pictures.figures.arrows import Arrows, arc
from lumiswarm.analysis.pictures.figures.closeups import Closeup, closeups
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.figures.labels import draw_labels
from lumiswarm.analysis.pictures.figures.panels import Panel, panels
from lumiswarm.analysis.pictures.figures.style import Spot
from lumiswarm.analysis.pictures.magnitudes import log10
from lumiswarm.analysis.pictures.recording import BYZANTINE, CRASHED, NOWHERE
from lumiswarm.world.model.laws import COMPUTE
from lumiswarm.world.plane.geometry import Point, midpoint
from lumiswarm.world.plane.numbers import approximate

_PAGE_HEIGHT = 580
_ROW, _NOTE, _NAMES, _CAPTION = 13, 13, 8, 10
_GAP, _PADDING = 4, 10
_ONE_LINE_CAPTION = 70  # the width that `10–13` and `r10 computes` need
_MOST_NAMES = 6
_MOST_IN_PILE = 3
_MOST_RINGED = 8
_LIGHT, _PILED = 5.2, 7
_SHRINKING_IN_GRID = 2
_LOOKED = style.LOOK | {"ms": 9, "mfc": "none", "mew": 0.5, "label": "has looked"}

Placing = Callable[[Point], Spot]


def strip(excerpt: Excerpt, width: float = COLUMN_INCHES) -> Figure:
    figure = style.new_figure(width, 1)
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()
    across = 72 * width - 2 * style.MARGIN_POINTS
    lay_out = _grid if excerpt.line_axis is None else _rows
    height, keys = lay_out(axes, excerpt, across)
    axes.set(xlim=(0, across), ylim=(-height, 0))
    figure.set_figheight((height + 2 * style.MARGIN_POINTS) / 72)
    style.add_legend(figure, excerpt.glyphs_shown, keys)
    return figure


def _rows(axes: Axes, excerpt: Excerpt, across: float) -> tuple[float, list[Artist]]:
    """Returns the height, and the keys to the marks."""
    scales = closeups(excerpt)
    chosen, total = panels(excerpt, scales, _PAGE_HEIGHT // _ROW)
    rescalings = len({panel.closeup for panel in chosen})
    needed = sum(map(_row_height, chosen)) + rescalings * (_NOTE + _NAMES)
    if needed > _PAGE_HEIGHT:
        chosen, total = panels(excerpt, scales, int(len(chosen) * _PAGE_HEIGHT / needed))
    numbers = max(style.width_of(panel.number, "bold") for panel in chosen)
    left = numbers + _GAP + max(style.width_of(panel.deed) for panel in chosen) + 1.5 * _GAP
    keys: list[Artist] = []
    threads: list[list[Spot]] = []
    y = 0.0
    for before, panel in zip([None, *chosen], chosen, strict=False):
        is_rescaled = before is None or before.closeup != panel.closeup
        if before and (notes := _notes(excerpt, chosen[0], before, panel)):
            axes.plot([0, across], [y - 2] * 2, color=style.INK, lw=0.5, ls="--")
            axes.text(0, y - _NOTE + 2, ", ".join(notes), style="italic")
            y -= _NOTE
        is_named = is_rescaled and len(panel.states) <= _MOST_NAMES
        y -= _row_height(panel) / 2 + _NAMES * is_named
        axes.text(numbers, y, panel.number, ha="right", va="center_baseline", weight="bold")
        axes.text(numbers + _GAP, y, panel.deed, va="center_baseline")
        axes.plot([left, across], [y, y], color=style.QUIET, lw=0.4, zorder=1)
        reach = (across - left) / 2
        place = _placing(panel.closeup, (left + reach, y), (reach, 0), excerpt.line_axis)
        room = Bbox.from_bounds(left, y - _row_height(panel) / 2, 2 * reach, _row_height(panel))
        spots, own_keys = _draw_panel(axes, excerpt, panel, place, _MOST_IN_PILE, room)
        if is_named:
            _name_above(
                axes,
                _names(excerpt, [(x, y) for x, _ in spots], 11),
                y + _row_height(panel) / 2,
                left + reach,
            )
        keys += own_keys
        if is_rescaled or (before and before.in_loop != panel.in_loop):
            threads += [[] for _ in spots]
        for thread, spot in zip(threads[-len(spots) :], spots, strict=True):
            thread.append(spot)
        y -= _row_height(panel) / 2
    axes.add_collection(LineCollection(threads, colors=style.FAINT, lw=0.8, zorder=0.5))
    return _owned_up(axes, -y, len(chosen), total), keys


def _row_height(panel: Panel) -> float:
    """A large pile is drawn as its number, which takes as much room as two more robots."""
    tallest = max(Counter(state.at for state in panel.states).values())
    return _ROW + _PILED * (min(tallest, _MOST_IN_PILE) - 1)


def _notes(excerpt: Excerpt, first: Panel, before: Panel, panel: Panel) -> list[str]:
    notes = [f"from line {excerpt.loop_line} on, for ever"] * (panel.in_loop and not before.in_loop)
    if panel.closeup != before.closeup:
        notes.append(f"magnified {_magnification(first, panel)} times")
    return notes


def _grid(axes: Axes, excerpt: Excerpt, across: float) -> tuple[float, list[Artist]]:
    """Returns the height, and the keys to the marks."""
    columns = max(1, int(across // (56 if len(excerpt.opening) <= _MOST_IN_PILE else 75)))
    side = (across + _GAP) / columns - _GAP
    most_in_pile = 2 if len(excerpt.opening) <= _MOST_IN_PILE else 1
    has_two_lines = side < _ONE_LINE_CAPTION
    caption = _CAPTION + _NAMES * has_two_lines
    pitch = side + caption + _GAP
    scales = closeups(excerpt, _SHRINKING_IN_GRID)
    chosen, total = panels(excerpt, scales, columns * max(2, int((_PAGE_HEIGHT - _NOTE) // pitch)))
    keys: list[Artist] = []
    for number, panel in enumerate(chosen):
        left, top = number % columns * (side + _GAP), -(number // columns) * pitch - caption
        axes.text(left, top + 2.5 + caption - _CAPTION, panel.number, weight="bold")
        beside = 0 if has_two_lines else style.width_of(panel.number, "bold") + 2
        if beside + style.width_of(panel.deed) <= side:
            x, align = (left, "left") if has_two_lines else (left + side, "right")
            axes.text(x, top + 2.5, panel.deed, ha=align)
        frame = [(left, top), (left + side, top), (left + side, top - side), (left, top - side)]
        ink, lw = (style.INK, 0.9) if panel.in_loop else (style.FAINT, 0.6)
        axes.add_collection(PolyCollection([frame], fc="none", ec=ink, lw=lw, clip_on=False))
        if panel.in_loop:
            keys.append(Patch(fc="none", ec=ink, lw=lw, label="repeats for ever"))
        place = _placing(
            panel.closeup, (left + side / 2, top - side / 2), (side / 2, side / 2), None
        )
        points = excerpt.points
        hull = [place(points[at]) for at in excerpt.recording.outlines[panel.outline].vertices]
        axes.add_collection(PolyCollection([hull], fc=style.WASH, ec=style.FAINT, lw=0.5, zorder=0))
        room = Bbox.from_bounds(left, top - side, side, side)
        is_named = not number and len(panel.states) <= _MOST_NAMES
        spots, own_keys = _draw_panel(axes, excerpt, panel, place, most_in_pile, room, is_named)
        keys += own_keys
        if panel.closeup != chosen[0].closeup:
            corner = max(frame[2:], key=lambda corner: min(math.dist(corner, s) for s in spots))
            x, align = (left + 2, "left") if corner[0] == left else (corner[0] - 2, "right")
            zoom = f"zoom {_magnification(chosen[0], panel)}"
            axes.text(x, corner[1] + 2, zoom, ha=align, color=style.QUIET)
    height = math.ceil(len(chosen) / columns) * pitch - _GAP + 1
    return _owned_up(axes, height, len(chosen), total), keys


def _owned_up(axes: Axes, height: float, shown: int, total: int) -> float:
    """Says so if some configurations did not fit. Returns the new height."""
    if shown == total:
        return height
    axes.text(0, 3 - height - _NOTE, f"{shown} of {total:,} configurations", style="italic")
    return height + _NOTE


def _magnification(first: Panel, panel: Panel) -> str:
    log = log10(first.closeup.size / panel.closeup.size) or 0
    return f"{round(10**log, log < 1):g}" if log < 4 else f"1e{log:.0f}"


def _placing(closeup: Closeup, centre: Spot, reach: Spot, line_axis: int | None) -> Placing:
    """A point that is out of the picture is put at its edge."""
    middle, size = midpoint(closeup.low, closeup.high), closeup.size or 1
    scale = 2 * (reach[0] - _PADDING)

    def place(point: Point) -> Spot:
        x, y = (min(max(approximate(part / size), -1e9), 1e9) * scale for part in point - middle)
        if line_axis is not None:
            x, y = (x, y)[line_axis], 0
        excess = max(abs(x), abs(y), reach[0]) / reach[0]
        return centre[0] + x / excess, centre[1] + y / excess

    return place


def _draw_panel(
    axes: Axes,
    excerpt: Excerpt,
    panel: Panel,
    place: Placing,
    most_in_pile: int,
    room: Bbox,
    is_named: bool = False,
) -> tuple[list[Spot], list[Artist]]:
    """Returns where each robot has been drawn, and the keys to the marks."""
    points, states = excerpt.points, panel.states
    piles, under = Counter(state.at for state in states), Counter[int]()
    spots = []
    for state in states:
        x, y = place(points[state.at])
        if piles[state.at] <= most_in_pile:
            y += ((piles[state.at] - 1) / 2 - under[state.at]) * _PILED
        under[state.at] += 1
        spots.append((x, y))
    size = _LIGHT if len(states) <= 20 else 3
    lit = ((spot, state.color) for spot, state in zip(spots, states, strict=True))
    names = _names(excerpt, spots, 4) if is_named else {}
    draw_labels(axes, style.draw_lights(axes, excerpt.glyphs, lit, size), names, size, room)

    def where(step: str) -> list[Spot]:
        return [spot for spot, state in zip(spots, states, strict=True) if state.step == step]

    keys = style.mark(axes, where(COMPUTE) if len(states) <= _MOST_RINGED else [], _LOOKED)
    keys += style.mark(axes, where(BYZANTINE), style.BOXED | {"ms": size + 3.8})
    keys += style.mark(axes, where(CRASHED), style.CRASH)
    ways = [
        _way(
            spot, place(points[state.target]), state.target in piles, excerpt.line_axis is not None
        )
        for spot, state in zip(spots, states, strict=True)
        if state.target not in (NOWHERE, state.at)
    ]
    if ways:
        axes.add_collection(Arrows(ways, colors=style.INK, lw=0.6, zorder=3, clip_on=False))
        keys.append(Line2D([], [], color=style.INK, lw=0.6, marker=">", ms=2.5, label="is heading"))
    return spots, keys


def _way(start: Spot, end: Spot, is_occupied: bool, is_on_a_line: bool) -> list[Spot]:
    """It ends short of a robot, which would hide its head."""
    (x, y), (to_x, to_y), length = start, end, math.dist(start, end)
    if is_occupied and length > 2 * _LIGHT:
        share = 1 - 0.8 * _LIGHT / length
        end = x + (to_x - x) * share, y + (to_y - y) * share
    if not is_on_a_line:
        return [start, end]
    return arc(start, end, math.copysign(min(4, length / 5), to_x - x))


def _names(excerpt: Excerpt, spots: list[Spot], nearest: float) -> dict[Spot, str]:
    """Robots that are too near each other for a label each share one."""
    labels: dict[Spot, str] = {}
    for spot, robot in sorted((spot, robot) for robot, spot in enumerate(spots)):
        near = next((other for other in labels if math.dist(other, spot) < nearest), spot)
        name = style.as_text(excerpt.recording.plan.label(robot), 8)
        labels[near] = f"{labels.get(near, '')} {name}".lstrip()
    return labels


def _name_above(axes: Axes, names: dict[Spot, str], y: float, middle: float) -> None:
    for (x, _), text in names.items():
        shift, side = (-4, "left") if x <= middle else (4, "right")
        axes.text(x + shift, y + 1, text, ha=side)
