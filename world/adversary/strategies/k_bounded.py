from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Self

from lumiswarm.world.adversary.strategies.random_delays import RandomDelays
from lumiswarm.world.adversary.strategy import Request, parameter
from lumiswarm.world.model.laws import LOOK


@dataclass
class KBounded(RandomDelays):
    """Like random, but nobody Looks more than k times between two Looks of another."""

    wakes_resting = True

    k: int = parameter(2, "most Looks of one robot between two Looks of another")

    def __post_init__(self) -> None:
        if self.k < 1:
            raise ValueError("k must be at least 1")

    def begin(self) -> None:
        super().begin()
        self._serials = count(1)
        self._latest_looks = [deque([0], maxlen=self.k) for _ in self.swarm.robots]
        self._earlier_sights: dict[int, object] = {}
        self._victim = self.rng.randrange(len(self.swarm.robots))

    def _take_over_from(self, earlier: Self) -> None:
        self._serials, self._earlier_sights = earlier._serials, earlier._earlier_sights
        self._latest_looks = [deque(looks, maxlen=self.k) for looks in earlier._latest_looks]

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        swarm, latest = self.swarm, self._latest_looks
        # A Look that was admitted may not have been taken, as when its robot was killed.
        for robot, earlier in self._earlier_sights.items():
            if swarm.sights.get(robot) is not earlier:
                latest[robot].append(next(self._serials))
        live = [robot for robot in range(len(latest)) if robot not in swarm.faulty]
        oldest = min(latest[robot][-1] for robot in live)
        allowed = [r for r in ready if ready[r].step != LOOK or latest[r][0] <= oldest]
        going = [robot for robot in allowed if robot != self._victim]
        if (settled and not going) or self._victim in swarm.faulty:
            going, self._victim = allowed, self.rng.choice(live)
        self._earlier_sights = {r: swarm.sights.get(r) for r in going if ready[r].step == LOOK}
        return going
