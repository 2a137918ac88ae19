"""What `synthesize` answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from lumiswarm.agents.holes.names import name_of_key, name_of_option
from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.analysis.search.synthesis.loop import FOUND
from lumiswarm.world.model.outcome import PASSED

_MOST_SHOWN = 12  # solutions are columns, and a notebook has no room for more


@dataclass(frozen=True)
class Solution:
    """It stands for its file, so it can be passed as any command's `algorithm`."""

    file: Path
    table: Mapping[Any, Any] = field(repr=False, hash=False)
    """Each key that was asked for → its option."""
    is_proved: bool = field(default=False, compare=False)
    """Whether `prove` shows that two robots gather, from every start."""
    verdict: str = field(default=PASSED, compare=False)
    """proved, if that is all that was asked of it, or else passed."""

    def __fspath__(self) -> str:
        return str(self.file)

    __str__ = __fspath__

    def rows(self) -> list[tuple[str, str]]:
        return [(name_of_key(key), name_of_option(value)) for key, value in self.table.items()]


@dataclass(frozen=True, kw_only=True, repr=False)
class SynthesisResult(Displayed):
    _FACTS = ("solutions", "refuted", "undecided")

    verdict: str
    """found, none, undecided, or error for a mistake in the family."""
    reason: str
    scheduler: str
    solutions: list[Solution] = field(default_factory=list)
    is_complete: bool = False
    """Whether every filling is refuted or among the solutions."""
    refuted: int = 0
    """How many counterexamples were found. Each refutes all fillings that agree on some entries."""
    undecided: int = 0
    """How many fillings were tried, and are neither refuted nor solutions."""
    entries: int = 0
    states: int = 0
    seconds: float = 0.0
    covered: tuple[str, ...] = ()
    """What a solution was searched for. It is no proof of anything else."""
    warnings: tuple[str, ...] = ()
    folder: Path | None = None

    @property
    def ok(self) -> bool:
        return self.verdict == FOUND

    def summary(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        listed = [
            {"file": each.file, "verdict": each.verdict, "table": dict(each.rows())}
            for each in self.solutions
        ]
        proved = [each.file for each in self.solutions if each.is_proved]
        return values | {"solutions": listed, "proved": proved}

    def _repr_html_(self) -> str:
        from lumiswarm.analysis.pictures import inline

        shown = {
            f"{each.file.name} ({each.verdict})": dict(each.rows())
            for each in self.solutions[:_MOST_SHOWN]
        }
        keys = dict.fromkeys(key for table in shown.values() for key in table)
        rows = ([key, *(table.get(key, "") for table in shown.values())] for key in keys)
        return super()._repr_html_() + (inline.table(["key", *shown], rows) if shown else "")

    def _folder(self) -> None:
        """It holds no run."""

    def _remarks(self) -> Iterator[str]:
        yield from self.covered if self.solutions else ()
        yield from self.warnings
