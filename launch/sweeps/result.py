"""What a sweep comes to."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lumiswarm.launch.results.result import command_on
from lumiswarm.launch.sweeps.csv_reader import read_table
from lumiswarm.launch.sweeps.grid import Grid, Key
from lumiswarm.launch.sweeps.manifest import FORMAT, VERSION, read_manifest
from lumiswarm.launch.sweeps.row import SweepRow
from lumiswarm.launch.sweeps.statistics import SweepGroup, summarize
from lumiswarm.launch.sweeps.store import RESULTS_FILE
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import brief
from lumiswarm.world.model.outcome import ERROR, FAILS, PASSED, UNDECIDED, Judged, exit_code
from lumiswarm.world.trace.reader import TraceReader

PLOT_FILE = "plot.png"


@dataclass(frozen=True, kw_only=True)
class SweepResult(Judged):
    folder: Path
    planned: int
    rows: tuple[SweepRow, ...]
    """The finished runs, by algorithm, adversary, size and seed."""
    reason: str = ""
    """Why it stopped early, if it did."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return brief(self, "verdict", "reason", "planned", "rows", "failures", "folder")

    def _repr_html_(self) -> str:
        from lumiswarm.analysis.pictures import inline
        from lumiswarm.launch.sweeps.display import sections

        verdicts = dict(Counter(row.verdict for row in self.rows).most_common())
        facts = {"runs": f"{len(self.rows):,} of {self.planned:,}", **verdicts}
        head = inline.headline(self, {**facts, "folder": self.folder})
        warnings = map(inline.note, self.warnings[:5])
        return "\n".join([head, *warnings, *sections(self.groups, self.failures, self.folder)])

    @property
    def verdict(self) -> str:
        """`fails` if a run is stuck or violated, `passed` if all reached their goal."""
        if any(exit_code(row.verdict) == 1 for row in self.failures):
            return FAILS
        if any(row.verdict == ERROR for row in self.rows):
            return ERROR
        return PASSED if self.is_complete and all(self.rows) else UNDECIDED

    @property
    def is_complete(self) -> bool:
        return len(self.rows) == self.planned

    @property
    def failures(self) -> tuple[SweepRow, ...]:
        return tuple(row for row in self.rows if row.is_failure)

    @cached_property
    def groups(self) -> tuple[SweepGroup, ...]:
        return summarize(self.rows)

    @property
    def csv(self) -> Path:
        return self.folder / RESULTS_FILE

    @property
    def plot(self) -> Path | None:
        path = self.folder / PLOT_FILE
        return path if path.is_file() else None

    def reproduce(self, row: SweepRow) -> str | None:
        """The command that replays a failed run, if it left a trace."""
        if not row.trace:
            return None
        try:
            with TraceReader.open(self.folder / row.trace) as trace:
                return command_on(self.folder / row.trace, "replay", trace.plan.algorithm)
        except InputError:
            return None

    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "verdict": self.verdict,
            "reason": self.reason,
            "planned": self.planned,
            "finished": len(self.rows),
            "verdicts": dict(Counter(row.verdict for row in self.rows)),
            "folder": str(self.folder),
            "csv": str(self.csv),
            "plot": self.plot and str(self.plot),
            "groups": [asdict(group) for group in self.groups],
            "failures": [asdict(row) | {"reproduce": self.reproduce(row)} for row in self.failures],
            "warnings": list(self.warnings),
        }


def result_of(folder: Path, grid: Grid, rows: Mapping[Key, SweepRow]) -> SweepResult:
    ordered = tuple(rows[key] for key in grid if key in rows)
    return SweepResult(folder=folder, planned=len(grid), rows=ordered)


def read_sweep(folder: str | Path) -> SweepResult:
    """A stored sweep, finished or not. Nothing is run or written. Raises `InputError`."""
    path = Path(folder).expanduser()
    grid = read_manifest(path).grid
    rows, notes = read_table(path / RESULTS_FILE, grid)
    return replace(result_of(path, grid, rows), warnings=notes)
