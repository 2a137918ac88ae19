"""A sweep under a notebook's cell: its table, its plot, and the viewer on its first failure."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from lumiswarm.analysis.pictures import inline
from lumiswarm.launch.results.exports import files_of
from lumiswarm.launch.sweeps.row import SweepRow
from lumiswarm.launch.sweeps.statistics import MEASURES, SweepGroup
from lumiswarm.launch.sweeps.table import figure_of, success_of
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import without_folders

_MOST_GROUPS = 60
_MOST_FAILURES = 5


def sections(
    groups: tuple[SweepGroup, ...], failures: tuple[SweepRow, ...], folder: Path
) -> list[str]:
    return [*_table(groups), *_plot(groups), *_failures(failures, folder)] if groups else []


def _table(groups: tuple[SweepGroup, ...]) -> Iterator[str]:
    heads = ["algorithm", "adversary", "robots", "runs", "success"]
    rows = (
        [
            *map(without_folders, (group.algorithm, group.adversary)),
            *(group.robots, group.runs, success_of(group)),
            *(figure_of(getattr(group, measure), "p50") for measure in MEASURES),
        ]
        for group in groups[:_MOST_GROUPS]
    )
    yield inline.table([*heads, *(f"median {word}" for word in MEASURES.values())], rows)
    if len(groups) > _MOST_GROUPS:
        yield inline.note(f"and {len(groups) - _MOST_GROUPS:,} more in result.groups")


def _plot(groups: tuple[SweepGroup, ...]) -> Iterator[str]:
    with contextlib.suppress(ImportError, ValueError, OverflowError):  # the sweep has warned
        from lumiswarm.launch.sweeps.plot import PAGE_INCHES, drawn

        picture = inline.image(drawn(groups, "svg", PAGE_INCHES), ".svg", "the sweep's plot")
        if len(picture) <= inline.MOST_BYTES:
            yield picture


def _failures(failures: tuple[SweepRow, ...], folder: Path) -> Iterator[str]:
    for row in failures[:_MOST_FAILURES]:
        yield inline.note(f"{row.verdict} ({row.key})" + (f": {row.reason}" if row.reason else ""))
    if len(failures) > _MOST_FAILURES:
        yield inline.note(f"and {len(failures) - _MOST_FAILURES:,} more in result.failures")
    if (first := next((row for row in failures if row.trace), None)) is not None:
        try:
            viewer = inline.viewer(*files_of(folder / first.trace))
            yield inline.note(f"The run of {first.key}:") + viewer
        except InputError as error:
            yield inline.note(str(error))
