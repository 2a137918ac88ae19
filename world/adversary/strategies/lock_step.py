"""True rounds: the chosen robots all Look, then Compute, then Move. Nobody is seen moving."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lumiswarm.world.adversary.strategies.minimal_move import first_stop
from lumiswarm.world.adversary.strategies.shared import Stopping
from lumiswarm.world.adversary.strategy import Request, Stride, parameter
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.model.schedulers import including
from lumiswarm.world.plane.geometry import dot

ONE_SIDED = ("approaches", "retreats")

_BITS_PAST_DELTA = 16
_IDLE_ROUNDS = 20
_SOON_SEEN = 0.1  # a stop this likely would have happened within the hundreds of moves watched


@dataclass
class LockStep(Stopping):
    wakes_resting = True

    brake: str = parameter(
        "any",
        "which moves are stopped; if one kind, each of those at δ",
        choices=("any", *ONE_SIDED),
    )

    def begin(self) -> None:
        self._round: list[int] = []
        self._cycles_before = 0

    def choose(self, live: list[int]) -> list[int]:
        """The robots of the next round: at least one."""
        raise NotImplementedError

    def is_steady(self, *, on_virtual_time: bool) -> bool:
        return not 0 < self.stop < _SOON_SEEN

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        if len(ready) + len(self.swarm.faulty) < len(self.swarm.robots):
            return ()
        live = sorted(ready)
        if computing := [robot for robot in live if ready[robot].step == COMPUTE]:
            # A restarted robot has lost its Look. It takes it again, unless others have Computed.
            late = [r for r in self._round if r in ready and ready[r].step == LOOK]
            return late if late and self.swarm.cycles == self._cycles_before else computing
        if moving := [robot for robot in live if ready[robot].step == MOVE]:
            return moving
        self._round, self._cycles_before = self.choose(live), self.swarm.cycles
        return self._round

    def stride(self, robot: int) -> Stride:
        if self.brake not in ONE_SIDED:
            return super().stride(robot)
        swarm = self.swarm
        at, target = swarm.robots[robot].at, self.point_ahead(robot, 1)
        is_approach = sum(dot(target - at, other.at - at) for other in swarm.robots) > 0
        if swarm.delta is None or is_approach != (self.brake == "approaches"):
            return Stride(target, True)
        if at != swarm.robots[robot].origin:  # it was on its way when this adversary took over
            return super().stride(robot)
        return Stride(first_stop(at, target, swarm.delta, _BITS_PAST_DELTA), True)


@dataclass
class Fsync(LockStep):
    """Lock-step rounds, with every robot in every round."""

    schedulers = including("fsync")

    def choose(self, live: list[int]) -> list[int]:
        return live


@dataclass
class Ssync(LockStep):
    """Lock-step rounds, each with a random set of robots."""

    schedulers = including("ssync")

    chance: float = parameter(0.5, "that a robot is in a round", most=1)
    patience: int = parameter(20, "most rounds in a row that a robot sits out")

    def begin(self) -> None:
        super().begin()
        self._sat_out = [0] * len(self.swarm.robots)

    def choose(self, live: list[int]) -> list[int]:
        sat_out = self._sat_out
        chosen = [r for r in live if self.rng.random() < self.chance or sat_out[r] >= self.patience]
        chosen = chosen or [self.rng.choice(live)]
        for robot in live:
            sat_out[robot] += 1
        for robot in chosen:
            sat_out[robot] = 0
        return chosen

    def is_steady(self, *, on_virtual_time: bool) -> bool:
        return self.chance == 1 and super().is_steady(on_virtual_time=on_virtual_time)


@dataclass
class UnfairSsync(LockStep):
    """Lock-step rounds that leave some robots out until no other can act. Not fair."""

    schedulers = including("unfair-ssync")

    starved: int = parameter(1, "how many robots are left out")

    def begin(self) -> None:
        super().begin()
        everyone = range(len(self.swarm.robots))
        self._starved = frozenset(self.rng.sample(everyone, min(self.starved, len(everyone))))
        self._changes, self._idle_rounds = -1, 0

    def choose(self, live: list[int]) -> list[int]:
        awake = [robot for robot in live if robot not in self.swarm.resting] or live
        pool = [robot for robot in awake if robot not in self._starved] or awake
        if self.swarm.model.randomized and self._has_waited_enough():
            pool = awake
        return [robot for robot in pool if self.rng.random() < 0.5] or [self.rng.choice(pool)]

    def is_steady(self, *, on_virtual_time: bool) -> bool:
        return False

    def _has_waited_enough(self) -> bool:
        """A robot that tosses never rests, even if no outcome does anything."""
        changes = self.swarm.recolorings + self.swarm.relocations
        self._idle_rounds = self._idle_rounds + 1 if changes == self._changes else 0
        self._changes = changes
        return self._idle_rounds >= _IDLE_ROUNDS


@dataclass
class RoundRobin(LockStep):
    """One whole cycle of one robot at a time, always in the same order."""

    schedulers = including("central")

    def choose(self, live: list[int]) -> list[int]:
        last = self._round[0] if self._round else -1
        return [next((robot for robot in live if robot > last), live[0])]
