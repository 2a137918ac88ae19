"""Finds the states of a proof for any number of robots."""

from collections.abc import Hashable, Iterable
from functools import cache

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.crowds.audit import CrowdProof
from lumiswarm.analysis.proving.crowds.looks import Refused
from lumiswarm.analysis.proving.crowds.loops import Edge, Tail, endless_loop, is_dead_end
from lumiswarm.analysis.proving.crowds.obstacles import of_crowds, of_refusal
from lumiswarm.analysis.proving.crowds.steps import Crowd, CrowdSteps, destinations_of
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import counted

_MOST_DESTINATIONS = 3  # each one more makes about ten times the states


class CrowdProver:
    def __init__(self, claim: Claim, body: Body, budget: Budget) -> None:
        self._budget = budget
        self._steps = CrowdSteps(claim, body, budget)
        self._crowds: list[Crowd] = []
        self._numbers: dict[Hashable, int] = {}
        self._grown: dict[int, None] = {}
        """The states that have new kinds, oldest first."""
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
            whole = self._graph(starts or self._steps.starts(), max_states)
        except Refused as refused:
            raise of_refusal(refused, self._steps) from None
        if loop := endless_loop(whole, self._steps, self._budget):
            raise of_crowds(Cause.LOOP_OF_ROWS, loop.states.values(), self._steps)
        return CrowdProof(list(whole.states.values()))

    def _graph(self, starts: Iterable[Crowd], max_states: int) -> Tail:
        reached = list(dict.fromkeys(map(self._state_of, starts)))
        edges: dict[int, list[Edge]] = {}
        while self._grown:
            if self.states > max_states:
                raise Unproved(Cause.MAX_STATES, Cause.MAX_STATES.sentence(max_states))
            source = next(iter(self._grown))
            del self._grown[source]
            crowd = self._crowds[source]
            if is_dead_end(crowd, self._steps):
                resting = crowd._replace(kinds=self._steps.content(crowd))
                raise of_crowds(Cause.DEAD_END, [resting], self._steps)
            if len(destinations_of(crowd.kinds)) > _MOST_DESTINATIONS:
                raise of_crowds(Cause.MANY_DESTINATIONS, [crowd], self._steps)
            steps = self._steps.from_crowd(crowd)
            edges[source] = [Edge(source, self._state_of(step.after), step) for step in steps]
        # A state that has grown may lead elsewhere than it did, and so leave others unreached.
        for source in reached:  # the list grows
            reached += sorted({edge.target for edge in edges[source]}.difference(reached))
        states = {state: self._crowds[state] for state in reached}
        return Tail(states, [edge for state in reached for edge in edges[state]])

    def _merged(self, crowd: Crowd) -> int:
        number = self._numbers.setdefault(crowd.key, self.states)
        if number == self.states:
            self._crowds.append(crowd._replace(kinds=frozenset()))
        known = self._crowds[number].kinds
        if not crowd.kinds <= known:
            self._crowds[number] = crowd._replace(kinds=known | crowd.kinds)
            self._grown[number] = None
        return number
