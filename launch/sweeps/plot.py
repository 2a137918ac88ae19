"""The picture of a sweep: four panels for each adversary, and a line for each algorithm."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.launch.sweeps.statistics import MEASURES, SweepGroup
from lumiswarm.world.basics.words import without_folders

PAGE_INCHES = 6.9

# Their numbers have no common factor, so that lines differ in grey for as long as can be.
_MARKERS = "os^Dv<>"
_DASHES = ("-", "--", ":", "-.")
_INKS = ("#0072b2", "#d55e00", "#007f5c", "#a8508a", "#222222")
_PANEL_INCHES = 1.3
_WIDE_INCHES = 5.4
_MOST_IN_COLUMN = 2


def drawn(groups: Sequence[SweepGroup], kind: str, width: float | None = None) -> bytes:
    with style.applied(kind):
        return style.saved(sweep_figure(groups, width), kind)


def sweep_figure(groups: Sequence[SweepGroup], width: float | None = None) -> Figure:
    """By default one column wide, unless that would be too tall."""
    adversaries = list(dict.fromkeys(group.adversary for group in groups))
    algorithms = list(dict.fromkeys(group.algorithm for group in groups))
    width = width or (COLUMN_INCHES if len(adversaries) <= _MOST_IN_COLUMN else PAGE_INCHES)
    looks = zip(_labels(algorithms, width), cycle(_MARKERS), cycle(_DASHES), cycle(_INKS))
    lines: dict[str, style.Mark] = {
        name: {"label": label, "marker": marker, "ls": dashes, "color": ink}
        | {"lw": 0.9, "ms": 3.5, "mew": 0.7, "mfc": "none"}
        for name, (label, marker, dashes, ink) in zip(algorithms, looks, strict=True)
    }
    sizes = sorted({group.robots for group in groups})
    rows, columns = (1, 4) if width >= _WIDE_INCHES else (2, 2)
    is_named = len(adversaries) > 1
    figure = style.new_figure(width, (_PANEL_INCHES * rows + 0.2 * is_named) * len(adversaries))
    blocks = figure.subfigures(len(adversaries), squeeze=False, hspace=0)[:, 0]
    for adversary, label, block in zip(
        adversaries, _labels(adversaries, width), blocks, strict=True
    ):
        own = {
            name: [each for each in groups if (each.algorithm, each.adversary) == (name, adversary)]
            for name in algorithms
        }
        panels = list(block.subplots(rows, columns).flat)
        _success_panel(panels[0], own, lines)
        for panel, measure in zip(panels[1:], MEASURES, strict=True):
            _measure_panel(panel, own, lines, measure)
        for panel in panels:
            _robots_axis(panel, sizes, 72 * width / columns - 35)
        block.align_ylabels()
        if is_named:
            block.suptitle(f"adversary {label}", x=0.01, ha="left", size="medium", weight="bold")
    style.add_legend(figure, [], [Line2D([], [], **line) for line in lines.values()], 2.8)
    return figure


def _labels(names: list[str], width: float) -> list[str]:
    """Short, but never alike."""
    return style.told_apart(
        [style.as_text(without_folders(name), int(width * 13)) for name in names]
    )


def _success_panel(
    panel: Axes, groups: dict[str, list[SweepGroup]], lines: dict[str, style.Mark]
) -> None:
    for algorithm, own in groups.items():
        rates = [100 * group.success_rate for group in own]
        panel.plot([group.robots for group in own], rates, **lines[algorithm])
    panel.set(ylabel="success (%)", ylim=(-6, 106), yticks=[0, 50, 100])


def _measure_panel(
    panel: Axes, groups: dict[str, list[SweepGroup]], lines: dict[str, style.Mark], measure: str
) -> None:
    """The median, with a bar from the 10th percentile to the 90th."""
    ends = []
    for algorithm, own in groups.items():
        spreads = {group.robots: getattr(group, measure) for group in own if group.successes}
        low, high = ([getattr(each, end) for each in spreads.values()] for end in ("p10", "p90"))
        panel.plot(list(spreads), [each.p50 for each in spreads.values()], **lines[algorithm])
        panel.vlines(list(spreads), low, high, lines[algorithm]["color"], lw=0.6)
        ends += low + high
    panel.set_ylabel(f"median {MEASURES[measure]}")
    if ends and 0 < 10 * min(ends) < max(ends):
        panel.set_yscale("log")
        steps = (1, 3) if max(ends) < 300 * min(ends) else (1,)
        panel.yaxis.set_major_locator(LogLocator(subs=steps, numticks=7))
        panel.yaxis.set_minor_locator(NullLocator())
    else:
        panel.set_ylim(0, 1.08 * max(ends, default=0) or 1)
        panel.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panel.yaxis.set_major_formatter(lambda value, _: f"{value:,g}".replace("e+0", "e"))


def _robots_axis(panel: Axes, sizes: list[int], points: float) -> None:
    """On a logarithmic scale, with a tick at each size that there is room for."""
    left, right = sizes[0] / 1.2, sizes[-1] * 1.2
    nearest = (right / left) ** ((style.width_of(str(sizes[-1])) + 4) / points)
    ticks = sizes[-1:]
    for size in reversed(sizes):
        if size * nearest <= ticks[-1]:
            ticks.append(size)
    panel.set(xlabel="robots", xscale="log", xlim=(left, right))
    panel.set_xticks(ticks, list(map(str, ticks)))
    panel.xaxis.set_minor_locator(NullLocator())
    panel.grid(color=style.FAINT, lw=0.4)
