"""A run as an animated GIF. Most events change nothing to see, so frames go to those that do."""

import io
import math
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import shapely
from gmpy2 import mpq
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from PIL import Image, ImageColor

from lumiswarm.analysis.pictures.figures import style
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.magnitudes import Ruler, log10
from lumiswarm.analysis.pictures.recording import NOWHERE, Moment
from lumiswarm.world.plane.geometry import Point, along, squared_distance

_NIGHT, _BRIGHT, _DIM, _HULL = "#111826", "#e9eef7", "#93a1b9", "#9db4ff"
_FRAME_MILLISECONDS = 90
_FIRST_MILLISECONDS, _LAST_MILLISECONDS = 700, 1800
_TRAIL_MOVES_EACH = 6
_SMALLEST_SHARE = 1 / 12


class Still(NamedTuple):
    moment: Moment
    states: list[Moment]
    places: list[Point]
    """Where each robot is drawn. The one whose move comes next is part of the way."""
    trails: list[tuple[Point, Point, int]]


def animation(excerpt: Excerpt, frames: int) -> bytes:
    animator = _Animator(excerpt)
    images = [animator.show(still) for still in _stills(excerpt, frames)]
    durations = [_FRAME_MILLISECONDS] * len(images)
    durations[0], durations[-1] = _FIRST_MILLISECONDS, _LAST_MILLISECONDS
    file = io.BytesIO()
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return file.getvalue()


def _stills(excerpt: Excerpt, frames: int) -> Iterator[Still]:
    points = excerpt.points
    weights = [_weight(excerpt, states[moment.robot], moment) for states, moment in excerpt.steps()]
    ends = list(accumulate(weights))
    total = ends[-1] if ends else 0.0
    count = min(frames - 1, math.ceil(total * 12))
    shares: dict[int, list[float]] = {}
    for tick in (total * frame / count for frame in range(count)):
        step = bisect_right(ends, tick)
        shares.setdefault(step, []).append(1 - (ends[step] - tick) / weights[step])

    trails = deque[tuple[Point, Point, int]](maxlen=_TRAIL_MOVES_EACH * len(excerpt.opening))
    previous = excerpt.moments[0]
    for step, (states, moment) in enumerate(excerpt.steps()):
        start, end = points[states[moment.robot].at], points[moment.at]
        for share in shares.get(step, ()):
            places = [points[state.at] for state in states]
            places[moment.robot] = here = along(start, end, mpq(round(share * 256), 256))
            yield Still(previous, states, places, [*trails, (start, here, moment.color)])
        if start != end:
            trails.append((start, end, moment.color))
        previous = moment
    closing = excerpt.closing
    yield Still(excerpt.moments[-1], closing, [points[state.at] for state in closing], [*trails])


def _weight(excerpt: Excerpt, before: Moment, after: Moment) -> float:
    """A step's share of the screen time. A move across the whole swarm has about one."""
    if before.at == after.at:
        return (before.color != after.color) * 0.12 / len(excerpt.opening)
    log_length = log10(squared_distance(excerpt.points[before.at], excerpt.points[after.at])) or 0
    log_diameter = excerpt.recording.outlines[after.outline].log_diameter
    return 0.03 + (1 if log_diameter is None else 10 ** min(0, log_length / 2 - log_diameter)) / 2


class _Animator:
    def __init__(self, excerpt: Excerpt) -> None:
        self._excerpt = excerpt
        self._figure = figure = Figure(figsize=(6.4, 4.0), dpi=100, facecolor=_NIGHT)
        self._canvas = FigureCanvasAgg(figure)
        self._axes = figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        self._palette = _palette_of([_BRIGHT, _HULL, *(glyph.hue for glyph in excerpt.glyphs)])
        self._view: tuple[Ruler, float] | None = None
        figure.text(0.025, 0.94, style.as_text(excerpt.subject, 40), color=_DIM, size=10)
        self._progress = figure.text(0.975, 0.94, "", color=_DIM, size=10, ha="right")
        self._stage = figure.text(0.025, 0.04, "", color=_BRIGHT, size=11, weight="bold")
        lights: list[Any] = [style.light(glyph, 8) for glyph in excerpt.glyphs[:12]]
        labels = style.told_apart(
            [style.as_text(each.name) for each in excerpt.glyphs[: len(lights)]]
        )
        figure.legend(lights, labels, loc="lower right", labelcolor=_DIM, handletextpad=0.1)

    def show(self, still: Still) -> Image.Image:
        excerpt, axes = self._excerpt, self._axes
        for artist in [*axes.collections, *axes.lines, *axes.texts]:
            artist.remove()
        ruler = self._aim(still.places)
        spots = [ruler(place) for place in still.places]
        hull = shapely.get_coordinates(shapely.MultiPoint(spots).convex_hull)
        axes.add_collection(PolyCollection([hull], fc=(_HULL, 0.08), ec=(_HULL, 0.6), lw=1))
        trails = dict.fromkeys(still.trails)
        ways = [(_bounded(ruler(start)), _bounded(ruler(end))) for start, end, _ in trails]
        hues = [(excerpt.glyphs[color].hue, 0.28) for _, _, color in trails]
        axes.add_collection(LineCollection(ways, colors=hues, lw=0.9))
        heading = {
            (spot, _bounded(ruler(excerpt.points[state.target])), state.color)
            for spot, state in zip(spots, still.states, strict=True)
            if state.target != NOWHERE
        }
        for spot, target, color in sorted(heading):
            arrow = {"arrowstyle": "-|>", "color": excerpt.glyphs[color].hue, "shrinkB": 7}
            axes.annotate("", target, spot, arrowprops=arrow, annotation_clip=False)
        colors = (state.color for state in still.states)
        size = 11 if len(spots) <= 40 else 7
        style.draw_robots(axes, excerpt.glyphs, zip(spots, colors, strict=True), size, _BRIGHT)

        is_over = excerpt.reaches_end and still.moment is excerpt.moments[-1]
        self._progress.set_text(
            style.as_text(excerpt.verdict) if is_over else f"line {still.moment.line}"
        )
        stage = excerpt.recording.stages.values[still.moment.stage]
        self._stage.set_text(style.as_text(stage.title, 44))
        pixels, dimensions = self._canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGBA", dimensions, pixels).convert("RGB")
        return image.quantize(palette=self._palette, dither=Image.Dither.NONE)

    def _aim(self, places: list[Point]) -> Ruler:
        """The view holds still until the swarm leaves it, or is too small to see in it."""
        if self._view:
            ruler, size = self._view
            xs, ys = zip(*map(ruler, places), strict=True)
            (left, right), (bottom, top) = self._axes.get_xlim(), self._axes.get_ylim()
            is_inside = left < min(xs) <= max(xs) < right and bottom < min(ys) <= max(ys) < top
            spread = max(max(xs) - min(xs), max(ys) - min(ys))
            if is_inside and (spread > size * _SMALLEST_SHARE or self._is_meeting(places)):
                return ruler
        ruler = Ruler.around(places)
        xs, ys = zip(*map(ruler, places), strict=True)
        aspect = self._figure.get_figwidth() / self._figure.get_figheight()
        size = max((max(xs) - min(xs)) / aspect, max(ys) - min(ys)) or 1.0
        x, y, reach = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, size * 0.69
        self._axes.set(xlim=(x - reach * aspect, x + reach * aspect), ylim=(y - reach, y + reach))
        self._view = ruler, size
        return ruler

    def _is_meeting(self, places: list[Point]) -> bool:
        """The last few steps onto a final point are not worth a cut."""
        final = {self._excerpt.points[state.at] for state in self._excerpt.closing}
        return len(set(places)) == 1 or (len(final) == 1 and final <= set(places))


def _palette_of(inks: list[str]) -> Image.Image:
    """Each ink fading into the background. With one palette, what stands still costs no bytes."""
    night = ImageColor.getrgb(_NIGHT)
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        [
            round(dark + (bright - dark) * share)
            for ink in dict.fromkeys(inks)
            for share in (0, 0.08, 0.18, 0.3, 0.45, 0.6, 0.8, 1)
            for dark, bright in zip(night, ImageColor.getrgb(ink), strict=True)
        ]
    )
    return palette


def _bounded(spot: style.Spot) -> style.Spot:
    """The same direction, but near enough for the renderer."""
    excess = max(abs(spot[0]), abs(spot[1]), 1e4) / 1e4
    return spot[0] / excess, spot[1] / excess
