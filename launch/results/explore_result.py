"""What `explore` returns: a search's answer, with its counterexample stored as a run."""

from dataclasses import dataclass
from pathlib import Path

from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.analysis.search.explore import SearchResult


@dataclass(frozen=True, kw_only=True, repr=False)
class ExploreResult(Displayed, SearchResult):
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    folder: Path | None = None
    """The counterexample's run, if there is one."""
    story: tuple[str, ...] = ()
