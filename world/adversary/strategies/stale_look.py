from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lumiswarm.world.adversary.strategies.holding import Holding
from lumiswarm.world.adversary.strategy import Request


@dataclass
class StaleLook(Holding):
    """Holds a Compute until the other robots have changed all that they can."""

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        if self.holding is None:
            # A Compute that does nothing does no harm, however stale.
            worthwhile = [robot for robot, request in ready.items() if request.changes]
            if worthwhile:
                self.seize(self.rng.choice(worthwhile))
        return super().admit(ready, settled)
