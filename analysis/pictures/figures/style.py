"""What all figures share: type, inks, the lights' markers, and saving."""

import io
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import accumulate
from typing import Any, Literal, TypeAlias, cast

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, offset_copy
from numpy import array_split, asarray

from lumiswarm.analysis.pictures.figures.latex import code_of
from lumiswarm.analysis.pictures.figures.tikz import TikzCanvas, as_tikz
from lumiswarm.analysis.pictures.glyphs import Glyph

Spot: TypeAlias = tuple[float, float]
Mark: TypeAlias = dict[str, Any]

INK = "#172033"
QUIET = "#5b677c"
FAINT = "#cdd3de"
WASH = "#f1f3f8"
ACCENT = "#3b5bdb"
BAD = "#c92a45"
MARGIN_POINTS = 3
MOST_AS_VECTORS = 10_000
DASHED = (0, (2.5, 1.2))
SIDE_BY_SIDE = 0.9  # from one light of a stack to the next, in sizes of a light
BACKING = {"fc": "white", "lw": 0, "alpha": 0.8, "pad": 0}

LOOK: Mark = {"marker": "o", "ms": 3, "mfc": "white", "mec": INK, "mew": 0.6, "label": "Look"}
STOP: Mark = {"marker": "o", "ms": 3, "color": INK, "mew": 0, "label": "stopped short"}
CRASH: Mark = {"marker": "x", "ms": 7, "color": INK, "mew": 1, "zorder": 6, "label": "crashed"}
BOXED: Mark = {"marker": "s", "ms": 9, "mfc": "none", "mec": BAD, "mew": 0.8, "label": "Byzantine"}

_TYPE_POINTS = 7
_MOST_IN_LEGEND = 24
_LEAST_LETTERS = 2  # of a name, even if each is written as its code

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a user's name is a dollar
    "text.usetex": False,
    "font.size": _TYPE_POINTS,
    "axes.labelsize": _TYPE_POINTS + 1,
    "axes.labelpad": 2.5,
    "axes.facecolor": "none",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    **{f"{axis}tick.major.{key}": 2.5 for axis in "xy" for key in ("size", "pad")},
    **{f"{axis}tick.minor.size": 1.3 for axis in "xy"},
    **{f"{axis}tick.{key}.width": 0.5 for axis in "xy" for key in ("major", "minor")},
    "axes.edgecolor": QUIET,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.hashsalt": "lumiswarm",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def applied(kind: str = "png") -> Iterator[None]:
    """Whatever the user's own settings are, as in a notebook with a dark theme."""
    # An SVG is set in the fonts of whoever opens it. The other formats have matplotlib's one font.
    fonts = {"svg.fonttype": "none" if kind == "svg" else "path"}
    with matplotlib.style.context(["default", _SETTINGS | fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # in measuring for SVG
        yield


def new_figure(width: float, height: float) -> Figure:
    """In inches, without the legend. It has no title: that is for the paper's caption."""
    return Figure(figsize=(width, height), dpi=72, layout="constrained")


def saved(figure: Figure, kind: str) -> bytes:
    """Without a date, so that one run always gives the same bytes."""
    if layout := figure.get_layout_engine():  # once, so that all formats are alike
        TikzCanvas(figure)  # it measures text without rounding to pixels
        layout.execute(figure)
        figure.set_layout_engine(None)
    if kind == "tikz":
        return as_tikz(figure).encode("ascii")
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=300, metadata=_UNDATED.get(kind))
    return file.getvalue()


def as_text(text: str, most: int = 20) -> str:
    """A user's text, short enough to lay out and without what XML or the font cannot hold."""
    letters = [_spelt(char) for char in text[: most + 1]]
    if sum(map(len, letters)) <= most:
        return "".join(letters)
    fitting = sum(length < most for length in accumulate(map(len, letters)))
    kept = max(fitting, _LEAST_LETTERS)
    return "".join(letters[:kept]) + "…" * (kept < len(letters))


def told_apart(labels: Sequence[str]) -> list[str]:
    """Names that were shortened to the same text get their number in the list."""
    return [f"{each} [{n}]" if labels.count(each) > 1 else each for n, each in enumerate(labels, 1)]


def _spelt(char: str) -> str:
    if not char.isprintable():
        return "?"
    has_any_letter = matplotlib.rcParams["svg.fonttype"] == "none"
    if has_any_letter or get_font(findfont(FontProperties())).get_char_index(ord(char)):
        return char
    return code_of(char)


def width_of(text: str, weight: Literal["normal", "bold"] = "normal") -> float:
    font = FontProperties(size=_TYPE_POINTS, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, False)[0]


@cache
def darker(hue: str) -> str:
    """For thin lines, which would fade away in grey."""
    red, green, blue = (0.72 * part for part in to_rgb(hue))
    return to_hex((red, green, blue))


def mark(axes: Axes, spots: Sequence[Spot], looks: Mark) -> list[Artist]:
    """Returns the key for the legend, if there is anything to mark."""
    if not spots:
        return []
    alone: Mark = {"ls": "none", "zorder": 3.5}
    return [*axes.plot(*zip(*spots, strict=True), **alone | looks)]


def byzantine_key(robots: Collection[int]) -> list[Artist]:
    """For a figure that draws the ways of these robots dashed."""
    return [Line2D([], [], color=INK, lw=1, ls=DASHED, label="Byzantine")] if robots else []


def light(glyph: Glyph, size: float, spots: Sequence[Spot] = ()) -> tuple[Line2D, ...]:
    """Markers at `spots`, the shape and then its dots. Together they are also a legend's handle."""
    layers = [(Path([*glyph.corners, glyph.corners[0]], closed=True), glyph.hue, 0.4)]
    offset, radius = (0, 0.38) if glyph.dots == 1 else (0.42, 0.22)
    for dot in range(glyph.dots):
        place = Affine2D().scale(radius).translate(offset, 0).rotate_deg(360 * dot / glyph.dots)
        layers.append((Path.unit_circle().transformed(place), INK, 0.0))
    return tuple(
        Line2D(
            [x for x, _ in spots],
            [y for _, y in spots],
            linestyle="none",
            marker=path,
            markersize=size * abs(asarray(path.vertices)).max(),  # undoes its normalising
            markerfacecolor=face,
            markeredgecolor=INK,
            markeredgewidth=edge,
            zorder=4,
        )
        for path, face, edge in layers
    )


def draw_lights(
    axes: Axes, glyphs: Sequence[Glyph], robots: Iterable[tuple[Spot, int]], size: float
) -> dict[Spot, Counter[int]]:
    """Robots on one spot are drawn as their lights side by side. Returns the colours on each."""
    stacks: dict[Spot, Counter[int]] = {}
    for spot, color in robots:
        stacks.setdefault(spot, Counter())[color] += 1
    groups: dict[tuple[int, float], list[Spot]] = {}
    for spot, colors in sorted(stacks.items(), key=lambda stack: -stack[1].total()):
        for place, color in enumerate(sorted(colors)):
            groups.setdefault((color, place - (len(colors) - 1) / 2), []).append(spot)
    figure = cast(Figure, axes.figure)
    for (color, shift), spots in groups.items():
        beside = offset_copy(axes.transData, figure, shift * size * SIDE_BY_SIDE, 0, "points")
        for markers in light(glyphs[color], size, spots):
            markers.set_transform(beside)
            axes.add_artist(markers)
    return stacks


def draw_robots(
    axes: Axes,
    glyphs: Sequence[Glyph],
    robots: Iterable[tuple[Spot, int]],
    size: float,
    ink: str = INK,
) -> None:
    """Their lights, and above each stack its number, which no other light can cover."""
    for spot, colors in draw_lights(axes, glyphs, robots, size).items():
        if colors.total() > 1:
            axes.annotate(
                f"×{colors.total()}",
                spot,
                xytext=(0, size * 0.85),
                textcoords="offset points",
                ha="center",
                color=ink,
                fontsize=max(7, size * 0.85),
                bbox=BACKING if ink == INK else None,
                zorder=5,
            )


def add_legend(
    figure: Figure, glyphs: Sequence[Glyph], others: Sequence[Artist], key_ems: float = 1.6
) -> None:
    """Under the figure, which grows by it. Of keys with one label, one is shown."""
    keys = {str(each.get_label()): each for each in others}
    listed = glyphs[:_MOST_IN_LEGEND]
    handles: list[Any] = [*(light(glyph, 5.5) for glyph in listed), *keys.values()]
    labels = told_apart([as_text(glyph.name) for glyph in listed]) + list(keys)
    widths = asarray([width_of(label) + (key_ems + 1.6) * _TYPE_POINTS for label in labels])
    for rows in range(1, len(labels) + 1):
        columns = -(-len(labels) // rows)
        if sum(map(max, array_split(widths, columns))) <= 72 * figure.get_figwidth():
            break
    legend = figure.legend(
        handles,
        ["key"] * len(labels),  # matplotlib 3.8 would drop a name that begins with _
        loc="outside lower center",
        ncols=columns,
        handlelength=key_ems,
        handletextpad=0.5,
        columnspacing=1.1,
        labelspacing=0.35,
        borderpad=0.1,
        borderaxespad=0.3,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(figure.get_figheight() + (1.4 * rows + 0.8) * _TYPE_POINTS / 72)
