"""For how many robots an algorithm is meant."""

import re
from dataclasses import dataclass

from lumiswarm.world.basics.errors import InputError

_WRITTEN = re.compile(r"([0-9]+)(?:-([0-9]+)|([-+]))?")


@dataclass(frozen=True)
class SwarmSize:
    least: int = 1
    most: int | None = None

    def __contains__(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def nearest(self, count: int) -> int:
        return max(self.least, min(count, self.most or count))

    def __str__(self) -> str:
        if self.most is None:
            return f"at least {self.least}"
        return (
            f"exactly {self.least}" if self.least == self.most else f"{self.least} to {self.most}"
        )


def swarm_size(declared: object, known_as: str = "robots") -> SwarmSize:
    """Of None (any number), 2, range(2, 6), (2, 5), "2-5", (3, None) or "3+"."""
    least: object = None
    most: object = None
    match declared:
        case None:
            least = 1
        case SwarmSize():
            return declared
        case int():
            least = most = declared
        case range(step=1):
            least, most = declared.start, declared.stop - 1
        case str() if found := _WRITTEN.fullmatch(declared.strip()):
            least = int(found[1])
            most = None if found[3] else int(found[2] or least)
        case [first, last]:
            least, most = first, last
    if (
        type(least) is int
        and least >= 1
        and (most is None or (type(most) is int and most >= least))
    ):
        return SwarmSize(least, most)
    forms = 'a number or a range, as 2, "2-5" or "3+"'
    raise InputError(f"{known_as} must be {forms}, not {declared!r}")
