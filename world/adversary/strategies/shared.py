"""What the built-in strategies share: they steer Byzantine robots, and stop moves at random."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from lumiswarm.world.adversary.strategy import Adversary, Pose, Stride, parameter
from lumiswarm.world.plane.geometry import Point, midpoint


@dataclass
class Stopping(Adversary):
    malice: int = parameter(1000, "for how many cycles of each robot Byzantine robots act")
    stop: float = parameter(0.3, "chance of trying to stop a move short", most=1)

    def steer(self, robot: int, lookers: Sequence[int]) -> Pose | None:
        """Two-faced: each Look finds the robot somewhere else, mostly where it draws the one who
        Looks away from the rest. A swarm on a line is shown only points of that line."""
        swarm, rng = self.swarm, self.rng
        if swarm.cycles >= self.malice * (len(swarm.robots) - len(swarm.byzantine)):
            return None
        looker = swarm.robots[rng.choice(lookers)].at
        honest = [state.at for i, state in enumerate(swarm.robots) if i not in swarm.byzantine]
        other = rng.choice([at for at in honest if at != looker] or honest)
        is_ahead = looker > other or (looker == other and rng.random() < 0.5)
        beyond = looker + self._span if is_ahead else looker - self._span
        places = (beyond, beyond, beyond, looker, other, midpoint(looker, other))
        elsewhere = [place for place in places if place != swarm.robots[robot].at]
        return Pose(rng.choice(elsewhere), rng.choice(swarm.colors))

    @cached_property
    def _span(self) -> Point:
        """Across the swarm, as it was when it was first steered."""
        points = [state.at for state in self.swarm.robots]
        return max(points) - min(points) if len(set(points)) > 1 else Point(1, 0)

    def stride(self, robot: int) -> Stride:
        if self.rng.random() < self.stop:
            at = self.somewhere_ahead(robot)
            if self.may_stop(robot, at):
                return Stride(at, True)
        return super().stride(robot)

    def somewhere_ahead(self, robot: int) -> Point:
        # Eighths keep the numbers short, and often hit a midpoint.
        return self.point_ahead(robot, mpq(self.rng.randint(1, 7), 8))


@dataclass
class Pausing(Stopping):
    seen: float = parameter(0.4, "chance that a move pauses on the way, in sight", most=0.99)

    def stride(self, robot: int) -> Stride:
        if self.rng.random() < self.seen:
            return Stride(self.somewhere_ahead(robot), False)
        return super().stride(robot)
