"""Notices that a run has come back to a state that it was in, perhaps turned, shifted or scaled.

That is only a hint. Whether the steps between are a loop that misses the goal is for the checker.
"""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from lumiswarm.agents.robot.body import Decision
from lumiswarm.world.model.laws import COMPUTE, Robot
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.similarity import squared_scale

_LONGEST_LOOP = 5000


class _State(NamedTuple):
    steps: int
    shape: int
    """A hash of all but the points."""
    robots: tuple[Robot, ...]
    decisions: Mapping[int, Decision]

    def points(self) -> list[Point]:
        found = []
        for index, robot in enumerate(self.robots):
            decision = self.decisions.get(index) if robot.step == COMPUTE else None
            found += [robot.at, robot.origin, robot.target, decision and decision[1]]
        return [point for point in found if point is not None]


class Recurrence:
    def __init__(self) -> None:
        self._states: deque[_State] = deque(maxlen=_LONGEST_LOOP)

    def note(self, steps: int, referee: Referee, decisions: Mapping[int, Decision]) -> None:
        shape = hash(tuple([robot[1:3] for robot in referee.robots]))
        self._states.append(_State(steps, shape, tuple(referee.robots), dict(decisions)))

    def like_the_last(self, most_steps: int) -> list[int]:
        """After how many steps, up to `most_steps`, the run was as it is now. The latest first."""
        last = self._states[-1]
        alike = [s for s in self._states if s.shape == last.shape and s.steps <= most_steps]
        now = last.points() if alike else []
        return [
            state.steps
            for state in reversed(alike)
            if len(before := state.points()) == len(now) and squared_scale(before, now) is not None
        ]
