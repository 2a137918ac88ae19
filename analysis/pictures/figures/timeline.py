"""A lane for each robot: its light, its Looks until their Computes, its moves and its holds."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.figures.time_axis import TIME, mark_failure, number_lines
from lumiswarm.analysis.pictures.recording import CRASHED, STALE, Moment
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE

T = TypeVar("T", bound=Hashable)
Span = tuple[int, int, int]
"""A robot, and the lines at which something of its begins and ends."""

_MOST_NAMES = 25
_MARKS_PER_INCH = 8
_LIGHTS_PER_INCH = 3
_UNLIT = -1
_JUMP = style.BOXED | {"marker": "|", "ms": 7, "label": "Byzantine jump"}


def timeline(excerpt: Excerpt, width: float = COLUMN_INCHES) -> Figure:
    count, moments = len(excerpt.opening), excerpt.moments
    figure = style.new_figure(width, 0.45 + min(0.18 * count, 4.0))
    axes = figure.add_subplot(xlabel=TIME)
    is_sparse = len(moments) <= _MARKS_PER_INCH * width * count and count <= _MOST_NAMES

    lit = _spans(excerpt, lambda state: _UNLIT if state.step == CRASHED else state.color)
    lit.pop(_UNLIT, None)
    changes = [each for states, each in excerpt.steps() if each.color != states[each.robot].color]
    has_lights = len(changes) <= _LIGHTS_PER_INCH * width * count and count <= _MOST_NAMES
    # Where there is no room for the lights' shapes, the depth of a tint tells them apart in grey.
    phases = {glyph.hue: glyph.name.partition(":")[0] for glyph in excerpt.glyphs_shown}
    tints = {
        hue: (hue, 0.28 if has_lights else 0.2 + 0.75 * number / max(1, len(phases) - 1))
        for number, hue in enumerate(phases)
    }
    for color, spans in lit.items():
        _bars(axes, spans, 0.92, fc=tints[excerpt.glyphs[color].hue])
    held = _spans(excerpt, lambda state: state.held)[True]
    _bars(axes, held, 0.92, fc="none", ec=style.QUIET, hatch="/////")
    steps = _spans(excerpt, lambda state: state.step)
    _bars(axes, steps[MOVE], 0.5, color=style.INK, lw=0.4, zorder=3)  # the edge shows brief ones
    stale = {moment.line for moment in moments if moment.mark == STALE}
    lw = min(1.0, 25 / count)
    for is_stale, ink in ((False, style.QUIET), (True, style.BAD)):
        ways = [((a, r), (b, r)) for r, a, b in steps[COMPUTE] if (b in stale) == is_stale]
        dashes = ":" if is_stale and len(moments) <= style.MOST_AS_VECTORS else "-"
        axes.add_collection(LineCollection(ways, colors=ink, lw=lw, ls=dashes, zorder=2))
    for collection in axes.collections:
        collection.set_rasterized(len(moments) > style.MOST_AS_VECTORS)

    keys: list[Artist] = [
        Line2D([], [], color=style.QUIET, lw=1, label="Look to Compute"),
        Line2D([], [], color=style.BAD, lw=1, ls=":", label="stale Look"),
        Patch(fc=style.INK, label="Move"),
    ]
    if held:
        keys.append(Patch(fc="none", ec=style.QUIET, hatch="/////", lw=0, label="held"))
    events: defaultdict[str, list[style.Spot]] = defaultdict(list)
    for moment in moments:
        events[moment.kind].append((moment.line, moment.robot))
    style.mark(axes, events[LOOK] * is_sparse, style.LOOK | {"ms": 2.5})
    if has_lights:
        starts = [state._replace(line=moments[0].line) for state in excerpt.opening]
        computes = [moment for moment in moments if moment.kind == COMPUTE] * is_sparse
        lights = (((each.line, each.robot), each.color) for each in starts + (computes or changes))
        style.draw_lights(axes, excerpt.glyphs, lights, 5)
    else:
        labels = style.told_apart([style.as_text(name) for name in phases.values()])
        keys[:0] = [
            Patch(fc=tints[hue], label=text) for hue, text in zip(phases, labels, strict=True)
        ]
    keys += style.mark(axes, events[CRASH], style.CRASH | {"ms": 5})
    keys += style.mark(axes, events[POSE], _JUMP)
    keys += mark_failure(axes, excerpt)

    named = range(0, count, -(-count // _MOST_NAMES))
    axes.set_yticks(named, [style.as_text(excerpt.recording.plan.label(r), 14) for r in named])
    margin = max(0.5, (moments[-1].line - moments[0].line) / 60)
    axes.set(xlim=(moments[0].line - margin, moments[-1].line + margin), ylim=(count - 0.5, -0.5))
    number_lines(axes, 72 * width - 40, moments[-1].line)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    style.add_legend(figure, excerpt.glyphs_shown * has_lights, keys)
    return figure


def _spans(excerpt: Excerpt, read: Callable[[Moment], T]) -> defaultdict[T, list[Span]]:
    """For each value that `read` takes from robots' states, the stretches over which it lasts."""
    spans = defaultdict[T, list[Span]](list)
    since = [excerpt.moments[0].line] * len(excerpt.opening)
    for states, moment in excerpt.steps():
        robot = moment.robot
        if (before := read(states[robot])) != read(moment):
            spans[before].append((robot, since[robot], moment.line))
            since[robot] = moment.line
    for robot, state in enumerate(excerpt.closing):
        spans[read(state)].append((robot, since[robot], excerpt.moments[-1].line))
    return spans


def _bars(axes: Axes, spans: list[Span], height: float, **looks: object) -> None:
    half = height / 2
    boxes = [((a, r - half), (b, r - half), (b, r + half), (a, r + half)) for r, a, b in spans]
    bars = PolyCollection(boxes, lw=0, snap=False)
    bars.update(looks)
    axes.add_collection(bars)
