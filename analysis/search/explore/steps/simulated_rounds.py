"""The rounds that a lift simulates, for the transitions that are about them.

The robots of such a round all saw one configuration (Lemma 1), so they might as well have Looked at
one instant, when nobody was within a cycle. From each such state every round is tried, and judged.
Its steps are the search's own too, so no state has to remember where its round began.
"""

from lumiswarm.analysis.search.explore.states.arrangements import Arrangements, LookOptions
from lumiswarm.analysis.search.explore.states.table import NOWHERE, State
from lumiswarm.analysis.search.explore.steps.edges import after_acts
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.analysis.search.explore.steps.rounds import LockStepSpace
from lumiswarm.world.model.schedulers import SCHEDULERS


class SimulatedRounds(LockStepSpace):
    def __init__(self, arrangements: Arrangements, marks: Marks, *, stops: bool) -> None:
        super().__init__(arrangements, marks, stops=stops)
        self.scheduler = SCHEDULERS["ssync"]
        self._transitions = arrangements.changes.of_simulated_rounds
        self._judged: set[tuple[State, int]] = set()

    def judge(self, state: State, looks: dict[int, LookOptions], cost: int) -> None:
        """Raises `BadState`."""
        if len(looks) < len(state) - 1:
            return
        state = (state[0], *map(self._table.as_idle.__getitem__, state[1:]))
        if (state, cost) in self._judged:
            return
        is_line = self.forms.arrangement(state).is_line
        if any(each.on_line in (None, is_line) for each in self._transitions):
            acting = {robot: self._acting(state[robot + 1], own) for robot, own in looks.items()}
            for opening in self._openings(state, acting, self.scheduler):
                for _, acts in self._closings(after_acts(state, opening), opening, cost):
                    self._judge.require_allowed(state, acts, self._transitions, acts)
        self._judged.add((state, cost))

    def _acting(self, number: int, options: LookOptions) -> LookOptions:
        """Without the decisions that only change the simulator's colour."""
        inner, own = self._transitions[0].inner_color or {}, self._table.all[number].color
        intents = (i for i in options.intents if i[1] != NOWHERE or inner[i[0]] != inner[own])
        return options._replace(intents=tuple(intents))
