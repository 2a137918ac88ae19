"""The schedulers under which several robots Look at one instant."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain, combinations, product

from lumiswarm.analysis.search.explore.states.arrangements import LookOptions
from lumiswarm.analysis.search.explore.states.table import NOWHERE, State
from lumiswarm.analysis.search.explore.steps.edges import Acts, Edge, after_acts
from lumiswarm.analysis.search.explore.steps.joint_stops import Shares, stopped, suspicious_stops
from lumiswarm.analysis.search.explore.steps.moves import Telling
from lumiswarm.analysis.search.explore.steps.space import Space
from lumiswarm.analysis.search.explore.steps.stepwise import StepwiseSpace
from lumiswarm.world.model.laws import COMPUTE, MOVE
from lumiswarm.world.model.schedulers import Group, Scheduler
from lumiswarm.world.plane.numbers import ONE


class _InstantSpace(Space):
    """A round opens with its Looks. It stays open for a state only while coins are in the air."""

    def _rounds(
        self, state: State, looks: dict[int, LookOptions], cost: int, scheduler: Scheduler
    ) -> Iterator[Edge]:
        for acts in self._openings(state, looks, scheduler):
            looked = after_acts(state, acts)
            if not any(step.toss for _, step in acts):
                yield from self._closings(looked, acts, cost)
            elif not cost:
                yield looked, acts

    def _is_open_to_faults(self, state: State) -> bool:
        return self.may_look(state)

    def _openings(
        self, state: State, looks: dict[int, LookOptions], scheduler: Scheduler
    ) -> Iterator[Acts]:
        each, live = {}, self.owed_a_turn(state)
        for robot, options in looks.items():
            number = state[robot + 1]
            steps = self._looks_of(number, options)
            if scheduler.group is Group.ALL and options.may_idle and robot in live:
                steps = [*steps, self._looked(number, (self._table.all[number].color, NOWHERE))]
            if steps:
                each[robot] = [(robot, step) for step in steps]
        sizes = scheduler.group_sizes(len(each))
        if any(options.intents or options.tosses for options in looks.values()):
            for size in sizes:
                for active in combinations(each.values(), size):
                    yield from product(*active)

    def _closings(self, state: State, acts: Acts, cost: int) -> Iterator[Edge]:
        raise NotImplementedError

    def _computes_of(self, state: State) -> Acts:
        robot_states = enumerate(map(self._table.all.__getitem__, state[1:]))
        return tuple(
            (robot, self._computed(state[robot + 1], *own.intents))
            for robot, own in robot_states
            if own.step == COMPUTE
        )


class LockStepSpace(_InstantSpace):
    @property
    def most_cost(self) -> int:
        return len(self._question.plan.robots)

    def may_look(self, state: State) -> bool:
        return not any(self._table.all[number].step in (COMPUTE, MOVE) for number in state[1:])

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        if self.may_look(state):
            return self._rounds(state, looks, cost, self.scheduler)
        return self._closings(state, (), cost)

    def _closings(self, state: State, acts: Acts, cost: int) -> Iterator[Edge]:
        computes = self._computes_of(state)
        looked, state, acts = state, after_acts(state, computes), acts + computes
        ends = [
            [
                (robot, end)
                for end in self._ends(
                    state, robot, cost, partial(self._in_round, looked, state, robot)
                )
            ]
            for robot, number in enumerate(state[1:])
            if self._is_moving(number)
        ]
        for moves in product(*ends):
            if not cost or sum(end.cost for _, end in moves) == cost:
                yield after_acts(state, moves), acts + moves
            else:
                self.arrangements.budget.spend()
        if len(ends) > 1 and self.moves.marks.landmarks and self.moves.can_stop(state[0]):
            for moves in self._joint_stops(state):
                if sum(end.cost for _, end in moves) == cost:
                    yield after_acts(state, moves), acts + moves

    def _joint_stops(self, state: State) -> Iterator[Acts]:
        """The ends of the round's moves in which two robots are stopped on one point, or several
        stops together break an invariant."""
        movers = [(i, number) for i, number in enumerate(state[1:]) if self._is_moving(number)]
        meetings = (
            {movers[mover][0]: share for mover, share in meeting.items()}
            for meeting in self._meetings.among([number for _, number in movers])
        )
        for shares in chain(meetings, self._breaking_stops(state)):
            ends = [(i, self.moves.end_at(state[0], n, shares.get(i, ONE))) for i, n in movers]
            lawful = tuple((robot, end) for robot, end in ends if end)
            if len(lawful) == len(ends):
                yield lawful

    @cached_property
    def _found_stops(self) -> dict[State, list[Shares]]:
        return {}

    def _breaking_stops(self, state: State) -> list[Shares]:
        arrangements = self.arrangements
        if arrangements.judges_every_point and state not in self._found_stops:
            swarm = arrangements.swarm(state[0], state[1:])
            self._found_stops[state] = [
                shares
                for shares in suspicious_stops(arrangements.frames.inquiry, swarm)
                if arrangements.is_broken_here(stopped(swarm, shares))
            ]
        return self._found_stops.get(state, [])

    def _in_round(self, looked: State, computed: State, robot: int) -> Telling:
        """Where to stop one robot while the others arrive."""
        arrivals = tuple(
            (other, self.moves.ends(computed[0], number)[0])
            for other, number in enumerate(computed[1:])
            if other != robot and self._is_moving(number)
        )
        afterwards = after_acts(computed, arrivals)
        return self._telling(looked, computed[robot + 1], is_stop=True, seen_in=afterwards)


class LcAtomicSpace(_InstantSpace, StepwiseSpace):
    """Looks and Computes come in rounds, and moves step by step."""

    def may_look(self, state: State) -> bool:
        return not self._is_mid_round(state) and super().may_look(state)

    def _is_mid_round(self, state: State) -> bool:
        return any(self._table.all[number].step == COMPUTE for number in state[1:])

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        if self._is_mid_round(state):
            yield from self._closings(state, (), cost)
            return
        if not cost:
            yield from self._rounds(state, looks, cost, self.scheduler)
        yield from super()._edges(state, {}, cost)

    def _closings(self, state: State, acts: Acts, cost: int) -> Iterator[Edge]:
        if not cost:
            computes = self._computes_of(state)
            yield after_acts(state, computes), acts + computes
