from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lumiswarm.world.adversary.strategies.shared import Pausing
from lumiswarm.world.adversary.strategy import Request, parameter


@dataclass
class Priority(Pausing):
    """Always lets the robot of highest priority go. Priorities change at a few random steps."""

    changes: int = parameter(3, "how often, in each horizon, the leader drops to the bottom")
    horizon: int = parameter(30, "in steps for each robot of the swarm")
    patience: int = parameter(200, "longest wait, in steps for each robot of the swarm")

    def begin(self) -> None:
        count = len(self.swarm.robots)
        self._rank = dict(enumerate(self.rng.sample(range(count), count)))
        self._lowest = 0
        self._step = 0
        self._change_at: set[int] = set()
        self._waiting_since: dict[int, int] = {}

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        if not settled:  # otherwise real time would choose, and not the priorities
            return ()
        count = len(self.swarm.robots)
        horizon = max(1, self.horizon * count)
        if self._step % horizon == 0:
            self._change_at = set(self.rng.sample(range(horizon), min(self.changes, horizon)))
        if self._step % horizon in self._change_at:
            self._lowest -= 1
            self._rank[max(ready, key=self._rank.__getitem__)] = self._lowest

        since = self._waiting_since = {r: self._waiting_since.get(r, self._step) for r in ready}
        starving = [robot for robot in ready if self._step - since[robot] > self.patience * count]
        chosen = max(starving or ready, key=self._rank.__getitem__)
        del since[chosen]
        self._step += 1
        return (chosen,)
