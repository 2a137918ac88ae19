"""What the strategies that hold one victim at a time have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lumiswarm.world.adversary.strategies.random_delays import RandomDelays
from lumiswarm.world.adversary.strategy import Request, parameter


@dataclass
class Holding(RandomDelays):
    """Holds one robot until the others have done all that they can, or patience runs out."""

    patience: int = parameter(50, "longest hold, in steps for each robot of the swarm")

    def begin(self) -> None:
        super().begin()
        self.holding = None
        self._steps_left = 0

    def seize(self, robot: int) -> None:
        self.holding = robot
        self._steps_left = self.patience * len(self.swarm.robots)

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        others = [robot for robot in ready if robot != self.holding]
        self._steps_left -= len(others)
        if self._steps_left < 0 or (settled and not others):
            self.holding = None
            return ready
        return others
