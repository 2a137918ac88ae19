from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from lumiswarm.world.adversary.strategies.shared import Pausing, Stopping
from lumiswarm.world.adversary.strategy import Direction, parameter
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE, Step


def _heavy_tailed(rng: Random) -> float:
    return min(rng.paretovariate(1.5), 1000.0) / 3  # capped, so that the strategy stays fair


@dataclass
class Delays(Stopping):
    distribution: str = parameter(
        "uniform", "of the delays", choices=("uniform", "exponential", "heavy-tailed")
    )
    mean: float = parameter(0.0005, "delay of a message, in seconds")
    look_request: float | None = parameter(None, "mean delay of this message alone")
    look_reply: float | None = parameter(None, "mean delay of this message alone")
    compute_request: float | None = parameter(None, "mean delay of this message alone")
    compute_reply: float | None = parameter(None, "mean delay of this message alone")
    move_request: float | None = parameter(None, "mean delay of this message alone")
    move_reply: float | None = parameter(None, "mean delay of this message alone")

    def begin(self) -> None:
        draws: dict[str, tuple[Callable[[], float], int]] = {
            "uniform": (self.rng.random, 2),
            "exponential": (partial(self.rng.expovariate, 1.0), 1),
            "heavy-tailed": (partial(_heavy_tailed, self.rng), 1),
        }
        self._draw, to_unit_mean = draws[self.distribution]
        self._scale = {
            step: {way: to_unit_mean * self._mean_of(step, way) for way in ("request", "reply")}
            for step in (LOOK, COMPUTE, MOVE)
        }

    def delay(self, robot: int, step: Step, direction: Direction) -> float:
        return self._draw() * self._scale[step][direction]

    def _mean_of(self, step: str, direction: str) -> float:
        own: float | None = getattr(self, f"{step}_{direction}")
        return self.mean if own is None else own


@dataclass
class RandomDelays(Pausing, Delays):
    """Delays every request and reply at random, shows robots mid-move and stops moves short."""
