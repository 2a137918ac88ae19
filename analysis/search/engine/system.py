"""All that the engine asks of a transition system.

Some *actors* take turns. A state is any hashable value, and a *label* says what happens on an edge.
The system fails if it can reach a bad state, or go round a fair loop that misses its goal or
never comes to rest.
"""

from collections.abc import Hashable, Iterable, Set
from typing import Any, Protocol, TypeVar

S = TypeVar("S", bound=Hashable)
L = TypeVar("L")


class BrokenSymmetry(Exception):
    """Two states with one canonical form have turned out to have different successors."""


class BadState(Exception):
    """Raised by `successors`: the state is bad, or else the edge with this label is."""

    def __init__(self, label: Any = None) -> None:
        self.label = label


class System(Protocol[S, L]):
    @property
    def is_fair(self) -> bool:
        """Whether a loop needs a step of every actor that is owed a turn, or of just one."""

    @property
    def most_cost(self) -> int:
        """Of one edge. The costs of a path are bounded, so the edges of a loop cost nothing."""

    def successors(self, state: S, cost: int) -> Iterable[tuple[S, L]]:
        """By the edges of exactly that cost, in no special form. Raises `BadState`."""

    def canonical(self, state: S) -> S:
        """One form for all states with the same future. Actors may swap places in it."""

    def canonical_in_order(self, state: S) -> S:
        """The same, but every actor keeps its number, so that one can tell who acts."""

    def misses_goal(self, state: S) -> bool:
        """Whether a fair loop through this state is a failure."""

    def is_restless(self, label: L) -> bool:
        """Whether a fair loop with this edge is a failure, even at the goal."""

    def owed_a_turn(self, state: S) -> Set[int]:
        """The same throughout a loop."""

    def actors(self, label: L) -> Iterable[int]:
        """Those who have had their turn on this edge."""

    def idle_steps(self, state: S) -> Iterable[L]:
        """Turns that change nothing. They are no successors, but count for fairness."""

    def toss(self, label: L) -> Hashable | None:
        """Equal for the edges of one state between which chance decides. None for the others."""
