"""The axis of the figures that go by the trace's lines, with the loop and the violation on it."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lumiswarm.analysis.pictures.figures import style
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt

TIME = "time (line of the trace)"


def number_lines(axes: Axes, points: float, last: int) -> None:
    """With as many ticks as fit into that length on paper."""
    most = max(2, int(points // (style.width_of(str(last)) + 12)))
    axes.xaxis.set_major_locator(
        MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )


def mark_failure(axes: Axes, excerpt: Excerpt) -> list[Artist]:
    """Returns them for the legend. A loop is its own violation."""
    recording, violation = excerpt.recording, excerpt.violation
    if line := excerpt.loop_line:
        label = f"loop from line {line}"
        return [axes.axvline(line, color=style.INK, ls="--", label=label, lw=0.7, zorder=0.5)]
    if violation and recording.loop_start is None:
        line = recording.moments[violation.moment].line
        if excerpt.moments[0].line <= line <= excerpt.moments[-1].line:
            return [
                axes.axvline(line, color=style.BAD, ls="-.", label="violation", lw=0.7, zorder=0.5)
            ]
    return []
