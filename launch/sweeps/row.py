"""What one run of a sweep comes to. The fields are the columns of the CSV file, in order."""

from dataclasses import dataclass, fields

from lumiswarm.launch.sweeps.grid import Key
from lumiswarm.world.model.outcome import Judged

OUTSIDE = "outside the claim: "


@dataclass(frozen=True)
class SweepRow(Judged):
    algorithm: str
    adversary: str
    robots: int
    seed: int
    verdict: str
    cycles: int = 0
    rounds: int = 0
    distance: float = 0.0
    seconds: float = 0.0
    stale_computes: int = 0
    looks_mid_move: int = 0
    moves_cut_short: int = 0
    reason: str = ""
    trace: str = ""
    """The folder of a failed run, relative to the sweep's."""

    @property
    def key(self) -> Key:
        return Key(self.algorithm, self.adversary, self.robots, self.seed)

    @property
    def is_outside_the_claim(self) -> bool:
        """Whether its start was given, and is none that the algorithm is meant for."""
        return self.reason.startswith(OUTSIDE)

    @property
    def is_failure(self) -> bool:
        return not (self.ok or self.is_outside_the_claim)


FIELD_TYPES = {each.name: each.type for each in fields(SweepRow)}
# `ok` is last because no beginning of "yes" or "no" is either: that shows a line to be whole.
COLUMNS = (*FIELD_TYPES, "ok")
