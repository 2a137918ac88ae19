"""Finds the states of a proof for any number of robots."""

from collections.abc import Hashable, Iterable
from functools import cache

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.crowds.audit import CrowdProof
from lumiswarm.analysis.proving.crowds.looks import Refused
from lumiswarm.analysis.proving.crowds.loops import CrowdEdge, Tail, endless_loop, is_dead_end
from lumiswarm.analysis.proving.crowds.obstacles import of_crowds, of_refusal
from lumiswarm.analysis.proving.crowds.steps import Crowd, CrowdSteps, destinations_of
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import counted

_MOST_DESTINATIONS = 3  # each one more multiplies the orders of the named points


class CrowdProver:
    def __init__(self, claim: Claim, body: Body, budget: Budget) -> None:
        self._budget = budget
        self._steps = CrowdSteps(claim, body, budget)
        self._crowds: list[Crowd] = []
        self._numbers: dict[Hashable, int] = {}
        self._grown: dict[int, None] = {}
        """The states that have new kinds, oldest first."""
        self._edges: dict[int, list[CrowdEdge]] = {}
        self._looks_for_loops_at = 100  # a wrong rule has mostly a small one
        self._state_of = cache(self._merged)

    @property
    def states(self) -> int:
        return len(self._crowds)

    @property
    def so_far(self) -> str:
        return counted(self.states, "state")

    def keeps_to_the_vocabulary(self) -> bool:
        """As far as the starts show."""
        try:
            self._steps.starts()
        except Refused:
            return False
        return True

    def proof(self, max_states: int, starts: Iterable[Crowd] | None = None) -> CrowdProof:
        """Raises `Unproved`, `RuleFailure` or `OutOfBudget`."""
        try:
            first = list(dict.fromkeys(map(self._state_of, starts or self._steps.starts())))
            while self._grown:
                if self.states > max_states:
                    raise Unproved(Cause.MAX_STATES, Cause.MAX_STATES.sentence(max_states))
                if len(self._edges) >= self._looks_for_loops_at:
                    self._looks_for_loops_at *= 4
                    self._refuse_loops(self._reached_from(first))
                self._expand(next(iter(self._grown)))
        except Refused as refused:
            raise of_refusal(refused, self._steps) from None
        self._refuse_loops(whole := self._reached_from(first))
        return CrowdProof(list(whole.states.values()))

    def _expand(self, source: int) -> None:
        del self._grown[source]
        crowd = self._crowds[source]
        if is_dead_end(crowd, self._steps):
            resting = crowd._replace(kinds=self._steps.content(crowd))
            raise of_crowds(Cause.DEAD_END, [resting], self._steps)
        if len(destinations_of(crowd.kinds)) > _MOST_DESTINATIONS:
            raise of_crowds(Cause.MANY_DESTINATIONS, [crowd], self._steps)
        steps = self._steps.from_crowd(crowd)
        self._edges[source] = [
            CrowdEdge(source, self._state_of(step.after), step) for step in steps
        ]

    def _reached_from(self, first: list[int]) -> Tail:
        """A state that has grown may lead elsewhere than it did, and so leave others unreached."""
        reached, edges = list(first), []
        for source in reached:  # the list grows
            found = self._edges.get(source, [])
            reached += sorted({edge.target for edge in found}.difference(reached))
            edges += found
        return Tail({state: self._crowds[state] for state in reached}, edges)

    def _refuse_loops(self, graph: Tail) -> None:
        if loop := endless_loop(graph, self._steps, self._budget):
            raise of_crowds(Cause.LOOP_OF_ROWS, loop.states.values(), self._steps)

    def _merged(self, crowd: Crowd) -> int:
        number = self._numbers.setdefault(crowd.key, self.states)
        if number == self.states:
            self._crowds.append(crowd._replace(kinds=frozenset()))
        known = self._crowds[number].kinds
        if not crowd.kinds <= known:
            self._crowds[number] = crowd._replace(kinds=known | crowd.kinds)
            self._grown[number] = None
        return number
