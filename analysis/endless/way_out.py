"""Searches the schedules that a run's scheduler allows for one that leads to the goal.

A state counts as lost if the plain schedule takes it into a loop that misses the goal. Any other
state that can be reached is taken for a way out, even if nothing more is known of it.
"""

from collections import Counter, deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from enum import Enum, auto
from itertools import combinations

from gmpy2 import mpq

from lumiswarm.analysis.endless.trial import Trial
from lumiswarm.analysis.schedules.playback import Turn
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.model.schedulers import Group
from lumiswarm.world.plane.geometry import squared_distance

PLACES_TO_HERD = 2
_EVERY_GROUP_UP_TO = 4
_HALF = mpq(1, 2)


class Finding(Enum):
    PERHAPS = auto()
    NONE_FOUND = auto()
    """The budget ran out first."""
    NONE = auto()
    """Every state was reached, and no move could be stopped or seen on its way."""


class WayOut:
    def __init__(self, present: Trial, laps_to_loop: int) -> None:
        """A state that the plain schedule brings to no loop within so many laps is not lost."""
        self._present = present
        self._laps_to_loop = laps_to_loop
        self._lost: set[Hashable] = set()
        self._is_complete = True

    def search(self) -> Finding:
        start = self._present.fork()
        if start.scheduler.is_lock_step:
            start.finish_cycles(start.live)
        with start.budget.until_spent():
            if all(map(self._is_lost, self._herded(start))):
                return self._breadth_first(start)
        return Finding.PERHAPS

    def _breadth_first(self, start: Trial) -> Finding:
        seen, waiting = {start.state}, deque([start])
        with start.budget.until_spent():
            while waiting:
                for trial in self._next_from(waiting.popleft()):
                    trial.budget.spend()
                    if (state := trial.state) not in seen:
                        if not self._is_lost(trial):
                            return Finding.PERHAPS
                        seen.add(state)
                        waiting.append(trial)
            if self._is_complete:
                return Finding.NONE
        return Finding.NONE_FOUND

    def _is_lost(self, reached: Trial) -> bool:
        trial = reached.fork()
        trial.budget.spend()
        trial.finish_cycles(trial.live)
        met: dict[Hashable, int] = {}
        while (state := trial.state) not in self._lost:
            if state in met:
                if not trial.misses_goal(met[state]):
                    return False
                break
            if len(met) > self._laps_to_loop:
                return False
            met[state] = len(trial.steps)
            trial.play_plain_lap()
        self._lost.update(met)
        return True

    def _herded(self, start: Trial) -> Iterator[Trial]:
        """Coincidences that lie too deep for the search: nearly all in one colour or place."""
        if start.scheduler.group is Group.ALL:
            return
        crowded = Counter(robot.at for robot in start.referee.robots).most_common(PLACES_TO_HERD)
        for aim in (*start.plan.colors, *(point for point, _ in crowded)):
            trial = start.fork()
            trial.finish_cycles(trial.live)
            for _ in range(2 * len(start.plan.colors)):
                for robot in trial.live:
                    state = trial.referee.robots[robot]
                    if aim not in (state.color, state.at):
                        trial.play_round([robot])
            yield trial
            if trial.scheduler.lets_all_look_at_once:
                trial.play_round(trial.live)
                yield trial

    def _next_from(self, trial: Trial) -> Iterator[Trial]:
        return self._rounds(trial) if trial.scheduler.is_lock_step else self._steps(trial)

    def _steps(self, trial: Trial) -> Iterator[Trial]:
        robots, scheduler = trial.referee.robots, trial.scheduler
        for robot in trial.live:
            if (step := robots[robot].step) != LOOK:
                yield from _after(trial, [Turn(robot, step)])
            if step == MOVE:
                self._is_complete = False
                yield from _after(trial, [Turn(robot, MOVE, _HALF, done=False)])
                yield from _after(trial, [Turn(robot, MOVE, _HALF)])
            elif step == LOOK and not scheduler.holding_up_looks(robots):
                yield from _after(trial, [Turn(robot, LOOK)])
        if scheduler.group is not Group.ONE and not scheduler.holding_up_looks(robots):
            for group in self._groups(trial):
                yield from _after(trial, [Turn(r, LOOK) for r in group if robots[r].step == LOOK])

    def _rounds(self, trial: Trial) -> Iterator[Trial]:
        for group in self._groups(trial):
            begun = trial.fork()
            begun.play(Turn(robot, step) for step in (LOOK, COMPUTE) for robot in group)
            movers = sorted(begun.referee.moving)
            stoppable = [robot for robot in movers if _can_be_stopped(begun, robot)]
            self._is_complete &= not stoppable
            for stopped in dict.fromkeys([(), tuple(stoppable), *((r,) for r in stoppable)]):
                moves = [Turn(r, MOVE, _HALF) if r in stopped else Turn(r, MOVE) for r in movers]
                yield from _after(begun, moves)

    def _groups(self, trial: Trial) -> list[tuple[int, ...]]:
        live = tuple(trial.live)
        sizes = trial.scheduler.group_sizes(len(live))
        if len(sizes) == 1 or len(live) <= _EVERY_GROUP_UP_TO:
            return [group for size in sizes for group in combinations(live, size)]
        self._is_complete = False
        return [live, *((robot,) for robot in live), *combinations(live, len(live) - 1)]


def _after(trial: Trial, turns: list[Turn]) -> Iterator[Trial]:
    """Where the turns lead, if the laws allow them."""
    fork = trial.fork()
    with suppress(IllegalStep):
        fork.play(turns)
        yield fork


def _can_be_stopped(trial: Trial, robot: int) -> bool:
    state, delta = trial.referee.robots[robot], trial.referee.delta
    assert state.target is not None
    return delta is not None and bool(squared_distance(state.at, state.target) > delta * delta)
