"""The table that a sweep prints."""

from collections.abc import Sequence

from lumiswarm.launch.sweeps.statistics import MEASURES, Spread, SweepGroup

_SHOWN = ("p50", "p90", "max")
_NAME_COLUMNS = 2


def table_lines(groups: Sequence[SweepGroup]) -> list[str]:
    """Algorithms are adjacent, since they are what is compared."""
    adversaries = list(dict.fromkeys(group.adversary for group in groups))
    ordered = sorted(groups, key=lambda group: (adversaries.index(group.adversary), group.robots))
    rows = [
        ["", "", "", "", "", *(cell for name in MEASURES for cell in (name, "", ""))],
        ["algorithm", "adversary", "robots", "runs", "success", *_SHOWN * len(MEASURES)],
        *map(_cells, ordered),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column < _NAME_COLUMNS else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def _cells(group: SweepGroup) -> list[str]:
    percent = 100 * group.successes // group.runs  # rounded down: 100% means every run
    return [
        group.algorithm,
        group.adversary,
        str(group.robots),
        str(group.runs),
        f"{percent}%" if percent or not group.successes else "<1%",
        *(_figure(getattr(group, measure), name) for measure in MEASURES for name in _SHOWN),
    ]


def _figure(spread: Spread | None, name: str) -> str:
    if spread is None:
        return "-"
    value = getattr(spread, name)
    return f"{value:,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
