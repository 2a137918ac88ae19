"""Tells that a swarm is in a state that it was in before, perhaps shifted, turned or scaled.

The checker, the review of an overdue run and `play` all compare states by this. A search has too
many states to compare in pairs, so it stores each in a canonical form instead.
"""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from lumiswarm.agents.robot.body import Decision
from lumiswarm.world.model.laws import COMPUTE
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.similarity import factor_between

_LONGEST_LOOP = 5000  # steps; a person plays far fewer, and each keeps a whole state in memory


class SwarmState(NamedTuple):
    """All that a run's future depends on, apart from its schedule."""

    shape: tuple[object, ...]
    """All but the points: who has crashed, and each robot's colour, step and pending decision."""
    points: tuple[Point, ...]

    @staticmethod
    def of(referee: Referee, decisions: Mapping[int, Decision]) -> "SwarmState":
        """`decisions` has at least those of the robots that owe a Compute."""
        shape: list[object] = [frozenset(referee.crashed)]
        points: list[Point] = []
        for index, robot in enumerate(referee.robots):
            owed = decisions.get(index) if robot.step == COMPUTE else None
            color, to, _ = owed or ("", None, "")
            shape.append((robot.color, robot.step, color, to is None))
            points += [p for p in (robot.at, robot.origin, robot.target, to) if p is not None]
        return SwarmState(tuple(shape), tuple(points))

    def at_origin(self) -> "SwarmState":
        """Equal for states that differ by a shift."""
        return self._replace(points=tuple(point - self.points[0] for point in self.points))

    def factor_to(self, later: "SwarmState") -> Frame | None:
        """The turn and scale that, with a shift, take this state to the later one, if any do."""
        return factor_between(self.points, later.points) if self.shape == later.shape else None


class EarlierStates:
    """The latest states of a run. Whether the steps between two are a loop is for the checker."""

    def __init__(self) -> None:
        self._states: deque[tuple[int, SwarmState]] = deque(maxlen=_LONGEST_LOOP)

    def note(self, steps: int, state: SwarmState) -> None:
        self._states.append((steps, state))

    def like_the_last(self, most_steps: int) -> list[int]:
        """After how many steps, up to `most_steps`, the run was as it is now. The latest first."""
        _, now = self._states[-1]
        return [
            steps
            for steps, state in reversed(self._states)
            if steps <= most_steps and state.factor_to(now)
        ]
