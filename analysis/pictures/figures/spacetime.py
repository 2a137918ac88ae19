"""Position against time: a line for each robot, with its lights, its Looks and its stops."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count, pairwise

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.analysis.pictures.figures.arrows import Arrows
from lumiswarm.analysis.pictures.figures.closeups import parts
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.figures.style import Spot
from lumiswarm.analysis.pictures.figures.time_axis import TIME, mark_failure, number_lines
from lumiswarm.analysis.pictures.recording import BYZANTINE, CRASHED, NOWHERE, Moment
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK

_PANEL_INCHES = (1.9, 1.45, 1.25, 1.1)  # by the number of panels
_MOST_APART = 4
_APART_POINTS = 4.6
_MOST_NAMES = 8
_NAME_POINTS = 8
_MARKS_PER_INCH = 14
_WAIT: style.Mark = {"color": style.FAINT, "lw": 4.5, "label": "Look to Compute"}
_REST_OF_WAY: style.Mark = {"color": style.QUIET, "lw": 0.7, "ls": ":", "label": "to its target"}


@dataclass
class Track:
    """What is drawn of one robot, as (line, position)."""

    ways: list[list[Spot]] = field(default_factory=list)
    """One for each light that it shows in turn."""
    colors: list[int] = field(default_factory=list)
    looks: list[Spot] = field(default_factory=list)
    waits: list[tuple[Spot, Spot]] = field(default_factory=list)
    stops: list[tuple[Spot, Spot]] = field(default_factory=list)
    """Where it was stopped, and where it was heading."""
    crashes: list[Spot] = field(default_factory=list)
    is_byzantine: bool = False


def spacetime(excerpt: Excerpt, width: float = COLUMN_INCHES) -> Figure:
    coordinates = (0, 1) if excerpt.line_axis is None else (excerpt.line_axis,)
    stretches = parts(excerpt, 3 if len(coordinates) == 1 else 2)
    panels = [(part, axis) for part in stretches for axis in coordinates]
    height = _PANEL_INCHES[len(panels) - 1]
    figure = style.new_figure(width, 0.2 + height * len(panels))
    keys: list[Artist] = []
    for number, (part, axis) in enumerate(panels, 1):
        axes = figure.add_subplot(len(panels), 1, number)
        points = 72 * width - 45, 72 * height - 15
        drawn = tracks(part, axis, _APART_POINTS / points[1] * (len(part.opening) <= _MOST_APART))
        keys += _draw_tracks(axes, part, drawn, _MARKS_PER_INCH * width)
        _frame(axes, part, axis, drawn, points)
        keys += mark_failure(axes, part)
        scale = "position" if part is stretches[0] else "close-up:"
        axes.set_ylabel(f"{scale} {part.axis_name(axis)}")
    axes.set_xlabel(TIME)
    figure.align_ylabels()
    style.add_legend(figure, excerpt.glyphs_shown, keys)
    return figure


def tracks(part: Excerpt, axis: int, apart: float = 0) -> list[Track]:
    """A robot that comes to an occupied point is drawn beside it, `apart` of the height away.

    It keeps that place until it leaves, or it would seem to move when the others do.
    """
    low, high = _limits(part, axis)
    own: list[list[tuple[Moment, float]]] = [[] for _ in part.opening]
    seats: dict[int, tuple[int, int]] = {}
    opening = (state._replace(line=part.moments[0].line) for state in part.opening)
    for moment in [*opening, *(moment for _, moment in part.steps())]:
        at, seat = seats.get(moment.robot, (NOWHERE, 0))
        if apart and at != moment.at:
            seat = next(free for free in count() if (moment.at, free) not in seats.values())
            seats[moment.robot] = moment.at, seat
        shift = (seat + 1) // 2 * (1 if seat % 2 else -1) * apart * (high - low)
        own[moment.robot].append((moment, part.spots[moment.at][axis] + shift))

    def target(point: int) -> float:
        """One that is out of the picture is at its edge."""
        return min(max(part.ruler(part.points[point])[axis], low), high)

    return [_track(places, target, part.moments[-1].line) for places in own]


def _limits(part: Excerpt, axis: int) -> tuple[float, float]:
    places = [spot[axis] for spot in part.spots.values()]
    margin = (max(places) - min(places)) / 7 or 1
    return min(places) - margin, max(places) + margin


def _track(places: list[tuple[Moment, float]], target: Callable[[int], float], end: int) -> Track:
    start, place = places[0]
    since = spot = start.line, place
    track = Track([[spot]], [start.color], is_byzantine=start.step == BYZANTINE)
    if start.step == CRASHED:
        track.crashes.append(spot)
    for (before, left), (moment, place) in pairwise(places):
        spot = moment.line, place
        if moment.at != before.at:  # a move takes the time since the line before
            track.ways[-1] += [(moment.line - 1, left), spot]
        if moment.color != before.color:
            track.ways[-1].append(spot)
            track.ways.append([spot])
            track.colors.append(moment.color)
        if before.step == COMPUTE != moment.step:
            track.waits.append((since, spot))
        if moment.kind == LOOK:
            track.looks.append(since := spot)
        elif moment.kind == CRASH:
            track.crashes.append(spot)
        elif moment.mark == "stopped":
            track.stops.append((spot, (moment.line, target(before.target))))
    track.ways[-1].append((end, spot[1]))
    if places[-1][0].step == COMPUTE:
        track.waits.append((since, (end, spot[1])))
    return track


def _draw_tracks(axes: Axes, part: Excerpt, drawn: list[Track], room: float) -> list[Artist]:
    """Leaves out each kind of mark of which there are too many. Returns the keys to the rest."""
    ways = [way for track in drawn for way in track.ways]
    colors = [color for track in drawn for color in track.colors]
    dashes = [style.DASHED if track.is_byzantine else "-" for track in drawn for _ in track.ways]
    inks = [style.darker(part.glyphs[color].hue) for color in colors]
    lw = 1.2 if len(drawn) <= _MOST_NAMES else 0.6
    lines = LineCollection(ways, colors=inks, ls=dashes, lw=lw, zorder=2)
    lines.set_rasterized(len(ways) > style.MOST_AS_VECTORS)
    axes.add_collection(lines, autolim=False)
    if len(ways) <= 3 * room:
        lights = ((way[0], color) for way, color in zip(ways, colors, strict=True))
        style.draw_lights(axes, part.glyphs, lights, 5.5 if len(ways) <= room else 3.5)

    keys: list[Artist] = []
    if 0 < len(waits := [wait for track in drawn for wait in track.waits]) <= room:
        keys += style.mark(axes, [look for track in drawn for look in track.looks], style.LOOK)
        axes.add_collection(LineCollection(waits, zorder=1, **_WAIT), autolim=False)
        keys.append(Line2D([], [], solid_capstyle="butt", **_WAIT))
    if 0 < len(stops := [stop for track in drawn for stop in track.stops]) <= room:
        keys += style.mark(axes, [spot for spot, _ in stops], style.STOP)
        axes.add_collection(Arrows(stops, zorder=1.5, **_REST_OF_WAY), autolim=False)
        keys.append(Line2D([], [], **_REST_OF_WAY))
    keys += style.mark(axes, [spot for track in drawn for spot in track.crashes], style.CRASH)
    return keys + style.byzantine_key(part.recording.plan.byzantine)


def _frame(axes: Axes, part: Excerpt, axis: int, drawn: list[Track], points: Spot) -> None:
    """Sets the limits and ticks, and names the robots. `points` is about the panel's size."""
    first, last = part.moments[0].line, part.moments[-1].line
    low, high = _limits(part, axis)
    starts = [track.ways[0][0][1] for track in drawn] if len(drawn) <= _MOST_NAMES else []
    order = sorted(range(len(starts)), key=lambda robot: starts[robot])
    gap = (high - low) * _NAME_POINTS / points[1]
    heights = _spread([starts[robot] for robot in order], gap, low + gap / 2, high)
    if any(abs(starts[robot] - height) > gap for robot, height in zip(order, heights, strict=True)):
        order, heights = [], []  # they would stand beside the wrong lines
    names = [style.as_text(part.recording.plan.label(robot), 10) for robot in order]
    for name, height in zip(names, heights, strict=True):
        beside = {"xytext": (-5, 0), "textcoords": "offset points", "annotation_clip": False}
        axes.annotate(name, (first, height), ha="right", va="center", **beside)  # type: ignore[arg-type]
    left = max((style.width_of(name) + 2 for name in names), default=0) + 6
    per_point = max(last - first, 1) / max(points[0] - left, 30)
    axes.set(xlim=(first - left * per_point, last + 5 * per_point), ylim=(low, high))
    number_lines(axes, points[0], last)
    axes.set_xticks([tick for tick in axes.get_xticks() if first <= tick <= last])
    if last - first <= points[0] / 3:
        axes.set_xticks(range(first, last + 1), minor=True)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _spread(places: list[float], gap: float, low: float, high: float) -> list[float]:
    """Sorted places, pushed apart to `gap`: the mean of pushing up and of pushing down."""
    up, down = [low - gap], [high + gap]
    for rising, falling in zip(places, reversed(places), strict=True):
        up.append(max(rising, up[-1] + gap))
        down.append(min(falling, down[-1] - gap))
    middles = ((one + other) / 2 for one, other in zip(up[1:], down[:0:-1], strict=True))
    return [max(place, low + gap * number) for number, place in enumerate(middles)]
