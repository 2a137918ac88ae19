"""ASYNC and its atomic relatives, with every Look, Compute and pause a step of its own."""

from collections.abc import Iterator
from functools import partial

from lumiswarm.analysis.search.explore.states.arrangements import LookOptions
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.edges import Edge, after_acts
from lumiswarm.analysis.search.explore.steps.moves import RobotStep
from lumiswarm.analysis.search.explore.steps.space import Space
from lumiswarm.world.model.laws import COMPUTE, MOVE


class StepwiseSpace(Space):
    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        for robot in range(len(state) - 1):
            for step in self._steps(state, robot, looks, cost):
                acts = ((robot, step),)
                yield after_acts(state, acts), acts
        movers = [(r, RobotStep(n, ())) for r, n in enumerate(state[1:]) if self._is_moving(n)]
        yield from self._to_meetings(state, movers, cost)

    def _steps(
        self, state: State, robot: int, looks: dict[int, LookOptions], cost: int
    ) -> list[RobotStep]:
        number = state[robot + 1]
        own = self._table.all[number]
        if own.step == MOVE:
            telling = partial(self._telling, state, number, is_stop=True)
            ends = [end for end in self._ends(state, robot, cost, telling) if end.cost == cost]
            return ends if cost else ends + self._pauses(state, robot)
        if cost:
            return []
        if own.step == COMPUTE:
            return [self._computed(number, *own.intents)]
        return self._looks_of(number, looks[robot]) if robot in looks else []

    def _pauses(self, state: State, robot: int) -> list[RobotStep]:
        moves, number = self.moves, state[robot + 1]
        if any(map(moves.is_on_a_landmark, state[1:])):
            return moves.pauses(number)
        others, telling = self._others(state, robot), self._telling(state, number, is_stop=False)
        return moves.pauses(number) + moves.pauses_on_landmarks(number, others, telling)
