"""Properties of steps: what must hold between a configuration and the next."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from lumiswarm.agents.declaring.goals import similarities
from lumiswarm.world.model.board import Configuration

Relation: TypeAlias = Callable[[Configuration, Configuration], bool]


@dataclass(frozen=True, eq=False)
class Transition:
    """A predicate of (before, after), with more said about it than a plain function can."""

    name: str
    holds: Relation
    _: KW_ONLY
    invariant_under: frozenset[str] = frozenset()
    """As a goal's, for both configurations at once."""
    is_lemma: bool = False
    """Whether it is claimed only where the algorithm's assumptions hold, and skipped elsewhere.
    If those include chirality, it sees the plane so that clockwise is the robots'."""
    on_line: bool | None = None
    """If it is only about steps from a line, or only about the others."""
    why: Callable[[Configuration, Configuration], str] | None = None
    """Says how it is broken."""
    inner_color: Mapping[str, str] | None = None
    """A lift sets this: it is then about the simulated rounds, in these colours."""

    def __post_init__(self) -> None:
        if not callable(self.holds):
            raise ValueError(f"a transition is a function of (before, after), not {self.holds!r}")
        object.__setattr__(self, "invariant_under", similarities(self.invariant_under))
