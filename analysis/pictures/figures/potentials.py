"""The hull's area and diameter over time, and the paper's f and g at the start of each round."""

import math
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lumiswarm.agents.potentials import f_falls, g_falls
from lumiswarm.agents.potentials.measures import Potential, f, g
from lumiswarm.analysis.claim.transitions import applicable
from lumiswarm.analysis.pictures.figures import COLUMN_INCHES, style
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.figures.time_axis import number_lines
from lumiswarm.world.plane.geometry import Point

F_FALLS, G_FALLS = f_falls.name, g_falls.name

_MOST_LINEAR_DECADES = 4
_MOST_ROUNDS = 300
_WIDE_INCHES = 5.4
_COMPONENTS = {
    F_FALLS: ("f₁: area", "f₂: to centre", "f₃: inside", "f₄: round hull", "f₅: to vertices"),
    G_FALLS: ("g₁: to the A", "g₂: length", "g₃: to midpoint", "g₄: B robots", "g₅: to ends"),
}


def potentials(excerpt: Excerpt, width: float = COLUMN_INCHES) -> Figure:
    """The components of a potential are a column, or a row if the figure is wide enough."""
    by_round = potentials_by_round(excerpt)
    is_wide = width >= _WIDE_INCHES
    below = 0 if not by_round else 1.1 * len(by_round) if is_wide else 3.6
    figure = style.new_figure(width, 1.35 + below)
    blocks = figure.subfigures(
        1 + bool(below), squeeze=False, height_ratios=[1.35, below][: 1 + bool(below)]
    )
    changes = [next(run) for _, run in groupby(excerpt.moments, lambda moment: moment.outline)]
    changes.append(excerpt.moments[-1])
    lines = [moment.line for moment in changes]
    outlines = [excerpt.recording.outlines[moment.outline] for moment in changes]
    measures = [("diameter", [each.log_diameter for each in outlines], 1)]
    if excerpt.line_axis is None:
        measures.insert(0, ("hull area", [each.log_area for each in outlines], 2))
    for number, (name, logs, dimension) in enumerate(measures, 1):
        axes = blocks[0, 0].add_subplot(1, len(measures), number)
        _draw_measure(axes, name, lines, logs, dimension)
        number_lines(axes, 72 * width / len(measures) - 30, lines[-1])
    if not by_round:
        return figure

    shape = (len(by_round), 5) if is_wide else (5, len(by_round))
    grid = blocks[1, 0].subplots(*shape, squeeze=False, sharex="row" if is_wide else "col")
    for panels, (claim, values) in zip(grid if is_wide else grid.T, by_round.items(), strict=True):
        for index, axes in enumerate(panels):
            _draw_component(axes, {number: each[index] for number, each in values.items()})
            axes.set_title(_COMPONENTS[claim][index], loc="left", size="medium", pad=3)
    for axes in grid[-1]:
        axes.set_xlabel("round")
    if exponent := excerpt.ruler.exponent:
        blocks[1, 0].supxlabel(f"with 1e{exponent} as the unit of length", size="medium")
    return figure


def potentials_by_round(excerpt: Excerpt) -> dict[str, dict[int, list[float]]]:
    """For each potential that is claimed to fall in this run: round → its five values."""
    recording = excerpt.recording
    plan, algorithm = recording.plan, recording.algorithm
    if algorithm is None:
        return {}
    claims, _ = applicable(algorithm, plan)
    colors = [algorithm.inner_color.get(color, color) for color in plan.colors]
    starts = list(excerpt.round_starts.items())
    rounds = dict(starts[:: 1 + len(starts) // _MOST_ROUNDS])
    found: dict[str, dict[int, list[float]]] = {}
    for states, moment in excerpt.steps():
        if moment.line not in rounds:
            continue
        claim = F_FALLS if len(recording.outlines[moment.outline].vertices) > 2 else G_FALLS
        if claim in claims:
            robots = tuple(
                (excerpt.ruler.exactly(excerpt.points[state.at]), colors[state.color])
                for state in states
            )
            if plan.robots[0].frame.mirrored:  # f follows the robots' clockwise
                robots = tuple((Point(at.x, -at.y), color) for at, color in robots)
            value = f(robots) if claim == F_FALLS else g(robots)
            found.setdefault(claim, {})[rounds[moment.line]] = _floats(value)
    return found


def _floats(potential: Potential) -> list[float]:
    return [math.inf if part is None else float(part) for part in potential]


def _draw_measure(
    axes: Axes, name: str, lines: list[int], logs: list[float | None], dimension: int
) -> None:
    known = [log for log in logs if log is not None] or [0.0]
    if max(known) - min(known) > _MOST_LINEAR_DECADES * dimension:
        values = [math.nan if log is None else log for log in logs]
        axes.set_ylabel(f"log₁₀ of {name}")
    else:
        exponent = math.floor(max(known)) if abs(max(known)) > 6 else 0
        values = [0.0 if log is None else 10 ** (log - exponent) for log in logs]
        axes.fill_between(lines, values, step="post", color=style.ACCENT, alpha=0.1, lw=0)
        axes.set_ylabel(f"{name} / 1e{exponent}" if exponent else name)
        highest = max(values) or 1
        axes.set_ylim(-0.02 * highest, 1.05 * highest)
    axes.step(lines, values, where="post", color=style.ACCENT, lw=1.2)
    axes.set_xlabel("line of the trace")


def _draw_component(axes: Axes, by_round: dict[int, float]) -> None:
    finite = [value if math.isfinite(value) else math.nan for value in by_round.values()]
    axes.plot(list(by_round), finite, ".-", color=style.INK, lw=0.8, ms=3, clip_on=False)
    endless = [number for number, value in by_round.items() if math.isinf(value)]
    if endless:
        at_top = axes.get_xaxis_transform()
        axes.plot(endless, [0.96] * len(endless), "^", color=style.QUIET, ms=2.5, transform=at_top)
        axes.text(-0.05, 0.96, "∞", ha="right", va="center", transform=axes.transAxes)
    highest = max(filter(math.isfinite, finite), default=0) or 1
    axes.set_xlim(min(by_round) - 0.5, max(by_round) + 0.5)
    axes.set_ylim(0, highest * (1.35 if endless else 1.08))
    axes.set_yticks([0, highest], ["0", f"{highest:.3g}".replace("e+0", "e")])
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
