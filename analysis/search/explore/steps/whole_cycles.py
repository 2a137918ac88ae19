"""The schedules in which nearly every cycle is whole: a scout for shallow failures.

Most failures of ASYNC need one robot that acts on an old view, and few need more than two. Such
schedules are so few that a search of them gets far deeper than the full one in the same time.
"""

from collections.abc import Iterator

from lumiswarm.analysis.search.explore.states.arrangements import LookOptions
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.moves import RobotStep
from lumiswarm.analysis.search.explore.steps.space import Edge, Space, after_acts
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.schedulers import Phase


class OneStaleLook(Space):
    most_stale = 1
    """How many robots may be in the middle of a cycle at a time."""

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        steps = [self._table.all[number].step for number in state[1:]]
        may_wait = len(steps) - steps.count(LOOK) < self.most_stale
        for robot, number in enumerate(state[1:]) if not cost else ():
            ways = [self._rest_of_cycle(state[0], number)] if steps[robot] != LOOK else []
            for look in self._looks_of(number, looks[robot]) if robot in looks else ():
                cycle = [look, *self._rest_of_cycle(state[0], look.after)]
                ways += [cycle, *self._beginnings(cycle)] if may_wait else [cycle]
            for way in ways:
                acts = tuple((robot, step) for step in way)
                yield after_acts(state, acts), acts

    def _rest_of_cycle(self, scale: int, number: int) -> list[RobotStep]:
        own, steps = self._table.all[number], []
        if own.step == COMPUTE:
            steps.append(self._computed(number, *own.intents))
            number = steps[-1].after
        if self._is_moving(number):
            steps.append(self.moves.ends(scale, number)[0])
        return steps

    def _beginnings(self, cycle: list[RobotStep]) -> Iterator[list[RobotStep]]:
        """After which the scheduler lets others go on: the Look, or the new colour too."""
        undisturbed, (look, compute, *move) = self.scheduler.undisturbed, cycle
        may_think = Phase.THINKING not in undisturbed
        if may_think:
            yield [look]
        recolors = self._table.all[look.after].color != self._table.all[compute.after].color
        if move and Phase.AT_AN_END not in undisturbed and (recolors or not may_think):
            yield [look, compute]


class TwoStaleLooks(OneStaleLook):
    most_stale = 2
