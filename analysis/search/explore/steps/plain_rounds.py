"""The schedules in which nearly every round is plain: a scout for failures that lie deep.

In a plain round all robots act, and all arrive. Such rounds cost nothing, so the engine plays them
to their end from each state before it tries one more round of only some robots.
"""

from collections.abc import Iterator

from lumiswarm.analysis.search.explore.states.arrangements import Arrangements, LookOptions
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.edges import Edge
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.analysis.search.explore.steps.rounds import LockStepSpace
from lumiswarm.world.model.schedulers import SCHEDULERS

_PARTIAL_ROUNDS = 2  # each one more multiplies the states by the number of sets of robots


class PlainRounds(LockStepSpace):
    def __init__(self, arrangements: Arrangements, marks: Marks) -> None:
        super().__init__(arrangements, marks, stops=False, narrower=SCHEDULERS["fsync"])
        self.allowance = _PARTIAL_ROUNDS

    @property
    def most_cost(self) -> int:
        return 1

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        if cost:
            return self._rounds(state, looks, 0, SCHEDULERS["ssync"])
        return super()._edges(state, looks, cost)
