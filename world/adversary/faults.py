"""What the proxy does to the links, beyond what the model's adversary may do."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple


class Outage(NamedTuple):
    """All messages from and to a robot are lost for a while. Times count from the attach."""

    robot: int
    start: float
    seconds: float


@dataclass(frozen=True)
class Faults:
    drop: float = 0.0
    duplicate: float = 0.0
    cuts: tuple[Outage, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.drop or self.duplicate or self.cuts)

    def copies(self, robot: int, now: float, rng: Random) -> int:
        """How many times one message is delivered: 0, 1 or 2."""
        cut_off = any(
            cut.robot == robot and 0 <= now - cut.start < cut.seconds for cut in self.cuts
        )
        if cut_off or rng.random() < self.drop:
            return 0
        return 2 if rng.random() < self.duplicate else 1
