"""Random delays, within what each of the three atomic schedulers allows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lumiswarm.world.adversary.strategies.random_delays import Delays, RandomDelays
from lumiswarm.world.adversary.strategy import Request, parameter
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.schedulers import including


@dataclass
class LcAtomic(RandomDelays):
    """Like random, but nobody Looks between a robot's Look and its Compute."""

    schedulers = including("lc-atomic")

    together: float = parameter(0.3, "chance that a Look waits to share its instant", most=1)

    def begin(self) -> None:
        super().begin()
        self._group = list(range(len(self.swarm.robots)))
        self._wants_company = self.rng.random() < self.together

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        looks, others = _looks_and_others(ready)
        self._group = [robot for robot in self._group if self.swarm.robots[robot].step == COMPUTE]
        more_may_come = others or not settled
        if self._group or not looks or (self._wants_company and len(looks) < 2 and more_may_come):
            return others
        # The rest stay ready, and have their turn once this group has Computed.
        if not self._wants_company:
            looks = self.rng.sample(looks, self.rng.randint(1, len(looks)))
        self._group, self._wants_company = looks, self.rng.random() < self.together
        return others + looks


@dataclass
class CmAtomic(Delays):
    """Like random, but nobody Looks between a robot's Compute and the end of its move."""

    schedulers = including("cm-atomic")

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        looks, others = _looks_and_others(ready)
        return others if self.swarm.moving else looks + others


@dataclass
class MoveAtomic(Delays):
    """Like random, but nobody is seen on the way. Moves are still stopped short."""

    schedulers = including("move-atomic")


def _looks_and_others(ready: Mapping[int, Request]) -> tuple[list[int], list[int]]:
    looks = [robot for robot, request in ready.items() if request.step == LOOK]
    return looks, [robot for robot, request in ready.items() if request.step != LOOK]
