"""Carries out a strategy: keeps each robot's request until the strategy lets it through.

The gate has no clock of its own. The proxy gives it real time and `simulate` virtual time.
"""

from heapq import heapify, heappop, heappush

from lumiswarm.world.adversary.strategy import Adversary, Direction, Request
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.laws import LOOK, Step
from lumiswarm.world.model.referee import Referee


class Gate:
    def __init__(self, adversary: Adversary, swarm: Referee, seed: int) -> None:
        self.held: set[int] = set()
        """Robots that a person holds, whatever the strategy says."""
        self.delays = 0
        """How many messages the strategy has delayed."""
        self._swarm = swarm
        self._seed = seed
        self._delayed: list[tuple[float, int, bool]] = []
        self._ready: dict[int, Request] = {}
        self._asleep: list[int] = []
        self._asleep_at_version = -1
        self.use(adversary)

    def use(self, adversary: Adversary) -> None:
        adversary.swarm, adversary.rng = self._swarm, stream(self._seed, "adversary")
        adversary.begin()
        self.adversary = adversary
        self._admits_all = type(adversary).admit is Adversary.admit

    def delay_anew(self, now: float) -> None:
        """The requests that are being delayed get new delays, counted from now."""
        states, delay = self._swarm.robots, self.adversary.delay
        self._delayed = sorted(
            (now + delay(robot, states[robot].step, "request"), robot, changes)
            for _, robot, changes in self._delayed
        )

    @property
    def on_hold(self) -> set[int]:
        """The robots that a person or the strategy is holding on purpose."""
        victim = self.adversary.holding
        return self.held | {victim} if victim is not None and victim in self._ready else self.held

    @property
    def standing(self) -> int:
        """How many requests wait for something other than time to pass."""
        return len(self._ready) + len(self._asleep)

    def submit(self, robot: int, now: float, changes: bool = False) -> None:
        """The robot asks for its next step. `changes` is as in `Request`."""
        swarm, adversary = self._swarm, self.adversary
        step = swarm.robots[robot].step
        if step == LOOK and robot in swarm.resting and not adversary.wakes_resting:
            if not self._asleep:
                self._asleep_at_version = swarm.board.version
            self._asleep.append(robot)
        else:
            heappush(self._delayed, (now + self.delay(robot, step, "request"), robot, changes))

    def delay(self, robot: int, step: Step, direction: Direction) -> float:
        seconds = self.adversary.delay(robot, step, direction)
        if seconds > 0:
            self.delays += 1
        return seconds

    def withdraw(self, robot: int) -> None:
        self._delayed = [entry for entry in self._delayed if entry[1] != robot]
        heapify(self._delayed)
        self._asleep = [other for other in self._asleep if other != robot]
        self._ready.pop(robot, None)

    def next_due(self, now: float) -> float | None:
        """When the next delay runs out. Call it after any step: it also wakes resting robots."""
        if self._asleep and self._asleep_at_version != self._swarm.board.version:
            woken, self._asleep = self._asleep, []
            for robot in woken:
                self.submit(robot, now)
        return self._delayed[0][0] if self._delayed else None

    def release(self, now: float) -> list[int]:
        """The robots whose steps are to be applied now, in order."""
        delayed, ready = self._delayed, self._ready
        if self._admits_all and not ready and not self.held:
            due = []
            while delayed and delayed[0][0] <= now:
                due.append(heappop(delayed)[1])
            return due

        swarm = self._swarm
        while delayed and delayed[0][0] <= now:
            _, robot, changes = heappop(delayed)
            ready[robot] = Request(swarm.robots[robot].step, changes)
        offered = {r: ready[r] for r in ready if r not in self.held} if self.held else ready
        if not offered:
            return []
        settled = len(ready) + len(self._asleep) + len(swarm.faulty) == len(swarm.robots)
        admitted = list(dict.fromkeys(self.adversary.admit(offered, settled)))
        for robot in admitted:
            if robot not in offered:
                raise ValueError(f"admit returned {robot!r}, which is not a ready robot")
            del ready[robot]
        return admitted
