"""Searches the schedules that a run's scheduler allows for one that leads to the goal.

A state counts as lost if the plain schedule takes it into a loop that fails. Any other
state that can be reached is taken for a way out, even if nothing more is known of it.
"""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from itertools import combinations

from gmpy2 import mpq

from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.analysis.schedules.rehearsal import Rehearsal
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.model.schedulers import Group
from lumiswarm.world.plane.geometry import squared_distance

PLACES_TO_HERD = 2
_EVERY_GROUP_UP_TO = 4
_HALF = mpq(1, 2)


class Prospect(Enum):
    PERHAPS = auto()
    NONE_FOUND = auto()
    """The budget ran out first."""
    NONE = auto()
    """Every state was reached, and no move could be stopped or seen on its way."""


class WayOut:
    def __init__(self, present: Rehearsal, laps_to_loop: int) -> None:
        """A state that the plain schedule brings to no loop within so many laps is not lost."""
        self._present = present
        self._laps_to_loop = laps_to_loop
        self._lost: set[SwarmState] = set()
        self._is_complete = True

    def search(self) -> Prospect:
        start = self._present.fork()
        if start.scheduler.is_lock_step:
            start.finish_cycles(start.live)
        with start.budget.until_spent():
            if all(map(self._is_lost, self._herded(start))):
                return self._breadth_first(start)
        return Prospect.PERHAPS

    def _breadth_first(self, start: Rehearsal) -> Prospect:
        seen, waiting = {start.state}, deque([start])
        with start.budget.until_spent():
            while waiting:
                for rehearsal in self._next_from(waiting.popleft()):
                    rehearsal.budget.spend()
                    if (state := rehearsal.state) not in seen:
                        if not self._is_lost(rehearsal):
                            return Prospect.PERHAPS
                        seen.add(state)
                        waiting.append(rehearsal)
            if self._is_complete:
                return Prospect.NONE
        return Prospect.NONE_FOUND

    def _is_lost(self, reached: Rehearsal) -> bool:
        rehearsal = reached.fork()
        rehearsal.budget.spend()
        rehearsal.finish_cycles(rehearsal.live)
        met: dict[SwarmState, int] = {}
        while (state := rehearsal.state) not in self._lost:
            if state in met:
                if not rehearsal.failure(met[state]):
                    return False
                break
            if len(met) > self._laps_to_loop:
                return False
            met[state] = len(rehearsal.steps)
            rehearsal.play_plain_lap()
        self._lost.update(met)
        return True

    def _herded(self, start: Rehearsal) -> Iterator[Rehearsal]:
        """Coincidences that lie too deep for the search: nearly all in one colour or place."""
        if start.scheduler.group is Group.ALL:
            return
        crowded = Counter(robot.at for robot in start.referee.robots).most_common(PLACES_TO_HERD)
        for aim in (*start.plan.colors, *(point for point, _ in crowded)):
            rehearsal = start.fork()
            rehearsal.finish_cycles(rehearsal.live)
            for _ in range(2 * len(start.plan.colors)):
                for robot in rehearsal.live:
                    state = rehearsal.referee.robots[robot]
                    if aim not in (state.color, state.at):
                        rehearsal.play_round([robot])
            yield rehearsal
            if rehearsal.scheduler.lets_all_look_at_once:
                rehearsal.play_round(rehearsal.live)
                yield rehearsal

    def _next_from(self, rehearsal: Rehearsal) -> Iterator[Rehearsal]:
        return (
            self._rounds(rehearsal) if rehearsal.scheduler.is_lock_step else self._steps(rehearsal)
        )

    def _steps(self, rehearsal: Rehearsal) -> Iterator[Rehearsal]:
        robots, scheduler = rehearsal.referee.robots, rehearsal.scheduler
        for robot in rehearsal.live:
            if (step := robots[robot].step) != LOOK:
                yield from _after(rehearsal, [Turn(robot, step)])
            if step == MOVE:
                self._is_complete = False
                yield from _after(rehearsal, [Turn(robot, MOVE, _HALF, done=False)])
                yield from _after(rehearsal, [Turn(robot, MOVE, _HALF)])
            elif step == LOOK and not scheduler.holding_up_looks(robots):
                yield from _after(rehearsal, [Turn(robot, LOOK)])
        if scheduler.group is not Group.ONE and not scheduler.holding_up_looks(robots):
            for group in self._groups(rehearsal):
                yield from _after(
                    rehearsal, [Turn(r, LOOK) for r in group if robots[r].step == LOOK]
                )

    def _rounds(self, rehearsal: Rehearsal) -> Iterator[Rehearsal]:
        for group in self._groups(rehearsal):
            begun = rehearsal.fork()
            begun.play(Turn(robot, step) for step in (LOOK, COMPUTE) for robot in group)
            movers = sorted(begun.referee.moving)
            stoppable = [robot for robot in movers if _can_be_stopped(begun, robot)]
            self._is_complete &= not stoppable
            for stopped in dict.fromkeys([(), tuple(stoppable), *((r,) for r in stoppable)]):
                moves = [Turn(r, MOVE, _HALF) if r in stopped else Turn(r, MOVE) for r in movers]
                yield from _after(begun, moves)

    def _groups(self, rehearsal: Rehearsal) -> list[tuple[int, ...]]:
        live = tuple(rehearsal.live)
        sizes = rehearsal.scheduler.group_sizes(len(live))
        if len(sizes) == 1 or len(live) <= _EVERY_GROUP_UP_TO:
            return [group for size in sizes for group in combinations(live, size)]
        self._is_complete = False
        return [live, *((robot,) for robot in live), *combinations(live, len(live) - 1)]


def _after(rehearsal: Rehearsal, turns: list[Turn]) -> Iterator[Rehearsal]:
    """Where the turns lead, if the laws allow them."""
    fork = rehearsal.fork()
    with suppress(IllegalStep):
        fork.play(turns)
        yield fork


def _can_be_stopped(rehearsal: Rehearsal, robot: int) -> bool:
    state, delta = rehearsal.referee.robots[robot], rehearsal.referee.delta
    assert state.target is not None
    return delta is not None and bool(squared_distance(state.at, state.target) > delta * delta)
