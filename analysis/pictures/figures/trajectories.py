"""Where the robots went, in the light that each showed on the way."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.analysis.pictures.figures.arrows import Arrows, arc
from lumiswarm.analysis.pictures.figures.closeups import parts
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.figures.style import Spot
from lumiswarm.analysis.pictures.recording import BYZANTINE, CRASHED

_MOST_HULLS = 40
_MOST_NUMBERED = 12
_HOPS_INCHES = 1.15


def trajectories(excerpt: Excerpt, width: float = COLUMN_INCHES) -> Figure:
    keys: list[Artist] = []
    if excerpt.line_axis is None:
        xs, ys = zip(*excerpt.spots.values(), strict=True)
        shape = (max(ys) - min(ys)) / (max(xs) - min(xs) or 1e-9)
        figure = style.new_figure(width, 0.45 + (width - 0.5) * min(max(shape, 0.4), 1.1))
        keys += _in_the_plane(figure.add_subplot(aspect="equal", adjustable="datalim"), excerpt)
    else:
        stretches = parts(excerpt, 3)
        figure = style.new_figure(width, _HOPS_INCHES * len(stretches))
        for number, part in enumerate(stretches, 1):
            axes = figure.add_subplot(len(stretches), 1, number)
            keys += _on_a_line(axes, part, excerpt.line_axis)
            later = f", close-up from line {part.moments[0].line}" * (number > 1)
            axes.set_xlabel(part.axis_name(excerpt.line_axis) + later)
    style.add_legend(figure, excerpt.glyphs_shown, keys)
    return figure


def _in_the_plane(axes: Axes, excerpt: Excerpt) -> list[Artist]:
    spots, rounds = excerpt.spots, excerpt.round_starts
    at_rounds = (moment.outline for moment in excerpt.moments if moment.line in rounds)
    outlines = list(dict.fromkeys([excerpt.moments[0].outline, *at_rounds]))[:_MOST_HULLS]
    hulls = [[spots[at] for at in excerpt.recording.outlines[each].vertices] for each in outlines]
    tint = min(0.04, 0.12 / len(hulls))
    axes.add_collection(PolyCollection(hulls, fc=(style.ACCENT, tint), ec=style.FAINT, lw=0.6))
    _draw_ways(axes, excerpt, [[spots[start], spots[move.at]] for start, move in excerpt.moves])
    keys = _draw_places(axes, excerpt, spots)
    axes.margins(0.07)
    axes.autoscale_view()
    axes.set(xlabel=excerpt.axis_name(0), ylabel=excerpt.axis_name(1))
    return [*keys, Line2D([], [], color=style.FAINT, label="hull by round")]


def _on_a_line(axes: Axes, excerpt: Excerpt, axis: int) -> list[Artist]:
    """Moves hop: over the line to the right, and under it to the left."""
    spots = {point: (spot[axis], 0.0) for point, spot in excerpt.spots.items()}
    low, high = min(spots.values())[0], max(spots.values())[0]
    moves, ways = excerpt.moves, []
    for start, move in moves:
        share = (spots[move.at][0] - spots[start][0]) / (high - low or 1)
        rise = math.copysign(math.sqrt(abs(share)), share)
        ways.append(arc(spots[start], spots[move.at], rise))
    _draw_ways(axes, excerpt, ways)
    tops: list[Spot] = []
    for way, (_, move) in zip(ways, moves, strict=True) if len(moves) <= _MOST_NUMBERED else ():
        x, y = way[len(way) // 2]
        if all(abs(x - a) > (high - low) / 12 or abs(y - b) > 0.35 for a, b in tops):
            tops.append((x, y))
            beyond = y + math.copysign(0.27, y)
            axes.text(x, beyond, str(move.line), ha="center", va="center_baseline")
    axes.axhline(0, color=style.QUIET, lw=0.4, zorder=1)
    margin = (high - low) / 15 or 1
    axes.set(xlim=(low - margin, high + margin), ylim=(-1.6, 1.6), yticks=[])
    axes.spines["left"].set_visible(False)
    return _draw_places(axes, excerpt, spots)


def _draw_ways(axes: Axes, excerpt: Excerpt, ways: list[list[Spot]]) -> None:
    inks = [style.darker(excerpt.glyphs[move.color].hue) for _, move in excerpt.moves]
    dashes = [style.DASHED if move.step == BYZANTINE else "-" for _, move in excerpt.moves]
    axes.add_collection(Arrows(ways, midway=True, colors=inks, ls=dashes or "-", lw=0.8, zorder=2))


def _draw_places(axes: Axes, excerpt: Excerpt, spots: dict[int, Spot]) -> list[Artist]:
    stops = [spots[moment.at] for moment in excerpt.moments[1:] if moment.mark == "stopped"]
    keys = style.mark(axes, stops, style.STOP | {"ms": 2.5 if len(stops) <= 40 else 1.2})
    crashed = [spots[state.at] for state in excerpt.closing if state.step == CRASHED]
    keys += style.mark(axes, crashed, style.CRASH | {"ms": 9})
    small, large = (4, 7.5) if len(excerpt.opening) <= 40 else (2.5, 5)
    ends = {state.at for state in excerpt.closing}
    starts = [state for state in excerpt.opening if state.at not in ends]
    for states, size, label in (
        (starts, small, "small: at the start"),
        (excerpt.closing, large, "large: at the end"),
    ):
        style.draw_robots(axes, excerpt.glyphs, ((spots[s.at], s.color) for s in states), size)
        if states:  # the key is one of the lights that were just drawn
            keys.append(style.light(excerpt.glyphs[states[0].color], size)[0])
            keys[-1].set_label(label)
    return keys + style.byzantine_key(excerpt.recording.plan.byzantine)
