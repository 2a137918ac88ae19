"""The edges between states. One is bad if it breaks a transition or the line, or robots collide."""

from collections.abc import Iterator
from itertools import permutations
from typing import TypeAlias

from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.analysis.search.engine.system import BadState
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.states.canonical import CanonicalForms
from lumiswarm.analysis.search.explore.states.table import BYZANTINE, State
from lumiswarm.analysis.search.explore.steps.moves import ANYONE, RobotStep
from lumiswarm.world.model.collisions import collision
from lumiswarm.world.model.laws import COMPUTE, LOOK

Acts: TypeAlias = tuple[tuple[int, RobotStep], ...]
"""Who does what, in order."""
Edge: TypeAlias = tuple[State, Acts]
"""The state is not yet canonical."""

TRANSITIONS = "the places on a move, for transitions"

LOOKS = (Turn(ANYONE, LOOK),)
COMPUTES = (Turn(ANYONE, COMPUTE),)


def after_acts(state: State, acts: Acts) -> State:
    numbers = list(state)
    for robot, step in acts:
        numbers[robot + 1] = step.after
    return tuple(numbers)


class EdgeJudge:
    """Passes edges on, and raises `BadState` at the first bad one."""

    def __init__(
        self, arrangements: Arrangements, forms: CanonicalForms, *, is_lock_step: bool
    ) -> None:
        self._arrangements = arrangements
        self._table = arrangements.table
        self._forms = forms
        self._is_lock_step = is_lock_step

    def without_collisions(self, state: State, edges: Iterator[Edge]) -> Iterator[Edge]:
        table = self._table
        byzantine = table.of_kind(state[1:], BYZANTINE)
        for edge in edges:
            robots = list(map(table.robot, state[1:]))
            for robot, step in edge[1]:
                before, robots[robot] = robots[robot], table.robot(step.after)
                if robot not in byzantine and collision(robots, robot, before, byzantine):
                    raise BadState(edge[1])
            yield edge

    def keeping_transitions(self, state: State, edges: Iterator[Edge]) -> Iterator[Edge]:
        transitions = self._arrangements.changes.of_edges
        for after, acts in edges:
            if self._is_lock_step:
                self.require_allowed(state, acts, transitions, acts)
            else:
                for order in self._orders(acts):
                    for count in range(len(order)):
                        before, step = after_acts(state, order[:count]), order[count : count + 1]
                        self.require_allowed(before, step, transitions, order[: count + 1])
            yield after, acts

    def _orders(self, acts: Acts) -> Iterator[Acts]:
        """The Computes that follow the Looks of one instant may come in any order."""
        computes = tuple(act for act in acts if act[1].turns == COMPUTES)
        if len(computes) < 2:
            yield acts
            return
        for order in permutations(computes):
            self._arrangements.budget.spend()
            yield acts[: -len(computes)] + order

    def require_allowed(
        self, state: State, acts: Acts, transitions: tuple[Transition, ...], label: Acts
    ) -> None:
        if any(turn.fraction != 1 for _, step in acts for turn in step.turns):
            self._arrangements.frames.inquiry.sampled.setdefault(
                TRANSITIONS, "those are not traced"
            )
        if not self._arrangements.allows(state, after_acts(state, acts), transitions):
            raise BadState(label)

    def on_a_line(self, state: State, edges: Iterator[Edge]) -> Iterator[Edge]:
        """From a state that is on one."""
        is_sure = not self._is_lock_step and self._table.is_on_x_axis(state)
        return edges if is_sure else map(self._require_a_line, edges)

    def _require_a_line(self, edge: Edge) -> Edge:
        if not self._forms.arrangement_and_similarities(edge[0])[0].is_line:
            raise BadState(edge[1])
        return edge
