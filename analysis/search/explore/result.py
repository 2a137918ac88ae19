"""What a search answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lumiswarm.world.basics.causes import Cause


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    verdict: str
    """proved, passed, fails, undecided or error."""
    reason: str
    cause: Cause | None = None
    """The limit that it reached, or how a user's code failed."""
    states: int
    stops_tried: int = 0
    """How often a move was stopped short."""
    covered: tuple[str, ...] = ()
    """What a `passed` is about. It is no proof of anything else."""
    sampled: tuple[str, ...] = ()
    """What it could only sample, because that could not be traced or has no end."""
    depends: tuple[str, ...] = ()
    """How the rule has turned out to depend on its frame, or the goal on the world's."""
    fired: tuple[str, ...] = ()
    """The names of the branches that decided some Look."""
    broken_assumptions: Mapping[str, str] = field(default_factory=dict)
    """Each assumption of the algorithm that the counterexample does not keep to, and how."""
