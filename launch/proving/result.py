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
    proved: tuple[int, ...] = ()
    """The numbers of robots that the theorem is about. If it is undecided, they may be some."""
    theorem: str = ""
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
        yield from [self.theorem] if self.theorem else ()
        yield from super()._remarks()
