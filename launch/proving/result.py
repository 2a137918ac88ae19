"""What `prove` answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.world.basics.causes import Cause


@dataclass(frozen=True, kw_only=True, repr=False)
class ProveResult(Displayed):
    verdict: str
    """proved, fails, undecided or error."""
    reason: str
    cause: Cause | None = None
    """What stood in the way of a proof, or how a user's code failed."""
    algorithm: str
    scheduler: str
    proved: tuple[int | str, ...] = ()
    """The numbers of robots that the theorem is about, or "2+". If it is undecided, some."""
    theorem: str = ""
    hint: str = ""
    """At a stronger theorem that is worth a try."""
    states: int = 0
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    folder: Path | None = None
    """It holds the theorem's certificate, or else the counterexample's run."""
    story: tuple[str, ...] = ()
    broken_assumptions: Mapping[str, str] = field(default_factory=dict)

    def _folder(self) -> Path | None:
        return None if self.theorem else self.folder

    def _remarks(self) -> Iterator[str]:
        yield from filter(None, (self.theorem, self.hint))
        yield from super()._remarks()
