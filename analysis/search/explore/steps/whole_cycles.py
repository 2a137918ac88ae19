"""The schedules in which nearly every cycle is whole: a scout for shallow failures.

Most failures of ASYNC need one robot that acts on an old view. Such schedules are so few
that a search of them gets far deeper than the full one in the same time.
"""

from collections.abc import Hashable, Iterator

from lumiswarm.analysis.search.explore.states.arrangements import Arrangements, LookOptions
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.edges import Acts, Edge, after_acts
from lumiswarm.analysis.search.explore.steps.moves import Marks, RobotStep
from lumiswarm.analysis.search.explore.steps.space import Space
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.schedulers import Phase


class OneStaleLook(Space):
    def __init__(self, arrangements: Arrangements, marks: Marks, *, stops: bool = True) -> None:
        super().__init__(arrangements, marks, stops=stops)
        self._known: dict[Hashable, list[Acts]] = {}

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        may_wait = all(self._table.all[number].step == LOOK for number in state[1:])
        for robot, number in enumerate(state[1:]) if not cost else ():
            key = state[0], robot, number, looks.get(robot), may_wait
            ways = self._known.get(key)
            if ways is None:
                ways = self._known[key] = self._ways(*key)
            for acts in ways:
                yield after_acts(state, acts), acts

    def _ways(
        self, scale: int, robot: int, number: int, options: LookOptions | None, may_wait: bool
    ) -> list[Acts]:
        ways = [self._rest_of_cycle(scale, number)] if self._table.all[number].step != LOOK else []
        for look in self._looks_of(number, options) if options else ():
            cycle = [look, *self._rest_of_cycle(scale, look.after)]
            ways += [cycle, *self._beginnings(cycle)] if may_wait else [cycle]
        return [tuple((robot, step) for step in way) for way in ways]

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
