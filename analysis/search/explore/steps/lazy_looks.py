"""ASYNC and its atomic relatives, with far fewer states than `stepwise`. Three reductions do that.

* **A Look is no step.** An idle robot *carries* each decision that it could have reached since its
  last cycle, and its Compute picks one. This is sound because a Look changes nothing that others
  can see: the choice of its moment may as well be made later.
* **A Compute that keeps the colour is one step with the end of its move.** Nobody can see such a
  Compute, so it may as well be put off until the robot moves.
* **Robots pause on their way only if that shows somebody something new.** A pause that is left out
  can still be made later, since the robot has not passed the place. The exception is a landmark
  that has gone by then.

Coins, faults, collisions and convergence all depend on when a Look or a Compute really is, and a
transition sees every pause, so those searches go stepwise. A loop may also take several laps to
close here, since what a robot carries only grows.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from lumiswarm.analysis.search.explore.states.arrangements import (
    Arrangement,
    Arrangements,
    LookOptions,
    outline,
)
from lumiswarm.analysis.search.explore.states.symmetry import Similarity
from lumiswarm.analysis.search.explore.states.table import ANY_SCALE, NOWHERE, State
from lumiswarm.analysis.search.explore.steps.edges import Acts, Edge, after_acts
from lumiswarm.analysis.search.explore.steps.moves import Marks, RobotStep
from lumiswarm.analysis.search.explore.steps.space import Space
from lumiswarm.world.model.board import Layout
from lumiswarm.world.model.laws import LOOK, MOVE
from lumiswarm.world.plane.geometry import collinear

_Looks = dict[int, LookOptions]
_Movers = dict[int, list[RobotStep]]


class _Own(NamedTuple):
    """What a robot can do, whatever the others do."""

    steps: list[RobotStep]
    departures: list[RobotStep]
    """Each leaves it about to move, and nobody could notice."""
    stops: int
    """How many of the steps are stops."""


class LazyLookSpace(Space):
    def __init__(self, arrangements: Arrangements, marks: Marks, *, stops: bool = True) -> None:
        super().__init__(arrangements, marks, stops=stops)
        self._is_judged = arrangements.frames.body.algorithm.has_own_predicates
        """Whether a pause can matter unseen: an invariant may break there, or a goal may raise."""
        self._own: dict[tuple[int, int, int], _Own] = {}
        self._bare: dict[int, int] = {}
        self._outlines: dict[frozenset[int], tuple[bool, int]] = {}
        self._sightings: dict[State, list[Acts]] = {}

    def in_order(self, state: State) -> tuple[State, Similarity]:
        return self.forms.in_order(state, looks=self.may_look(state))

    def canonical(self, state: State) -> State:
        if self._movers_hold_up_looks and not self.may_look(state):
            return self.forms.plain(state)
        return self.forms.after_looks(state)

    def _edges(self, state: State, looks: _Looks, cost: int) -> Iterator[Edge]:
        scale, moves, own = state[0], self.moves, self._own
        may_stop = cost == moves.cost_of_a_stop and moves.can_stop(scale)
        movers: _Movers = {}
        for robot, number in enumerate(state[1:]):
            steps, departures, stops = own.get((scale, number, cost)) or self._list(
                scale, number, cost
            )
            if departures:
                movers[robot] = departures
                if may_stop:
                    others = self._others(state, robot)
                    more = [
                        move.then(stop)
                        for move in departures
                        for stop in moves.stops_on_landmarks(
                            scale,
                            move.after,
                            others,
                            self._telling(state, move.after, is_stop=True),
                        )
                    ]
                    steps = steps + more
                    moves.stops_tried += stops + len(more)
            if steps:
                head, tail = state[: robot + 1], state[robot + 2 :]
                for step in steps:
                    yield (*head, step.after, *tail), ((robot, step),)
        if movers and not cost and moves.marks.pauses:
            for acts in self._pauses(state, looks, movers):
                yield after_acts(state, acts), acts
        if len(movers) > 1:
            setting_out = [(robot, move) for robot, each in movers.items() for move in each]
            yield from self._to_meetings(state, setting_out, cost)

    def _list(self, scale: int, number: int, cost: int) -> _Own:
        own = self._table.all[number]
        steps, departures = [], [RobotStep(number, ())] if own.step == MOVE else []
        for intent in sorted(own.intents):
            computed = self._computed(number, intent)
            if own.step == LOOK:
                computed = computed._replace(carried=intent)
            if intent[0] == own.color and intent[1] != NOWHERE:
                departures.append(computed)
            elif not cost:
                steps.append(computed)
        ends = [
            move.then(end)
            for move in departures
            for end in self.moves.ends(scale, move.after)
            if end.cost == cost
        ]
        found = _Own(steps + ends, departures, sum(end.is_stop for end in ends))
        self._own[scale, number, cost] = found
        return found

    def _pauses(self, state: State, looks: _Looks, movers: _Movers) -> list[Acts]:
        scale = ANY_SCALE if self.arrangements.ignores_scale else state[0]
        bare = self._bare
        key = (scale, *[bare.get(number) or self._strip(number) for number in state[1:]])
        found = self._sightings.get(key)
        if found is None:
            found = self._sightings[key] = list(self._sightings_in(key, looks, movers))
        return found

    def _strip(self, number: int) -> int:
        """Without the carried decisions that have no bearing on pauses."""
        own = self._table.all[number]
        if own.step == LOOK:
            intents = frozenset(intent for intent in own.intents if intent[0] == own.color)
            own = own._replace(intents=intents)
        self._bare[number] = bare = self._table.number(own)
        return bare

    def _sightings_in(self, state: State, looks: _Looks, movers: _Movers) -> Iterator[Acts]:
        arrangement = self.forms.arrangement(state)
        if not self._nobody_can_tell(state, arrangement, looks, movers):
            for acts in self._sets_of_pauses(state, movers):
                self.arrangements.budget.spend()
                if self._shows_more(state, arrangement, looks, acts):
                    yield acts

    def _sets_of_pauses(self, state: State, movers: _Movers) -> Iterator[Acts]:
        """Any robots on their marks, and then at most one on a landmark."""
        moves = self.moves
        is_one_on_a_landmark = any(map(moves.is_on_a_landmark, state[1:]))
        each = [
            [
                None,
                *((robot, m.then(pause)) for m in departures for pause in moves.pauses(m.after)),
            ]
            for robot, departures in movers.items()
        ]
        for chosen in product(*each):
            acts = tuple(filter(None, chosen))
            if acts:
                yield acts
            if is_one_on_a_landmark or len(acts) == len(movers):
                continue
            after = after_acts(state, acts)
            for (robot, departures), has_paused in zip(movers.items(), chosen, strict=True):
                for move in () if has_paused else departures:
                    others = self._others(after, robot)
                    # Where others pause too, the move is traced in the state that that leads to.
                    telling = () if acts else self._telling(state, move.after, is_stop=False)
                    for pause in moves.pauses_on_landmarks(move.after, others, telling):
                        yield (*acts, (robot, move.then(pause)))

    def _nobody_can_tell(
        self, state: State, arrangement: Arrangement, looks: _Looks, movers: _Movers
    ) -> bool:
        """A quick look, which saves going through all sets of pauses."""
        if self._is_judged or arrangement.at_goal:
            return False
        if not all(options.at_a_glance for options in looks.values()):
            return False
        if not looks:
            return True
        table = self._table
        if arrangement.is_line:
            return table.is_on_x_axis(state)
        standing = {table.all[n].at for robot, n in enumerate(state[1:]) if robot not in movers}
        return not collinear([table.points[number] for number in standing])

    def _shows_more(
        self, state: State, arrangement: Arrangement, looks: _Looks, acts: Acts
    ) -> bool:
        table, after = self._table, after_acts(state, acts)
        watching = self._who_may_notice(after, arrangement, looks, acts)
        if not (watching or self._is_judged or arrangement.at_goal):
            return False
        other, (similarity, *_) = self.forms.arrangement_and_similarities(after)
        if other.is_broken or (arrangement.at_goal and not other.at_goal):
            return True
        for robot, before in watching.items():
            now = self.arrangements.options(other, similarity[table.as_idle[after[robot + 1]]])
            if now.failure or (now.may_idle and not before.may_idle):
                return True
            if now.intents and set(now.intents) - set(map(similarity.intent, before.intents)):
                return True
        return False

    def _who_may_notice(
        self, after: State, arrangement: Arrangement, looks: _Looks, acts: Acts
    ) -> _Looks:
        """The rule is pure, so a robot that has read nothing of what has changed will not."""
        robot_states, watching = self._table.all, dict(looks if self.scheduler.shows_moves else {})
        moved = set()
        for robot, step in acts:
            watching.pop(robot, None)
            moved.add(robot_states[step.after].color)
        reading = {robot: own for robot, own in watching.items() if own.located & moved}
        if len(reading) == len(watching):
            return watching
        points = frozenset([robot_states[number].at for number in after[1:]])
        if points not in self._outlines:
            self._outlines[points] = outline(Layout(tuple(self._table.points[n] for n in points)))
        return reading if self._outlines[points] == outline(arrangement.board.layout) else watching
