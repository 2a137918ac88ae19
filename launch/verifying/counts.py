"""The numbers of robots that `verify` answers for."""

from collections.abc import Iterable
from typing import NamedTuple

from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.world.basics.errors import InputError

MOST_ROBOTS = 100
_USUAL = (2, 3, 4, 5, 6, 7, 8, 9, 12)


class Counts(NamedTuple):
    main: list[int]
    """The usual ones, and the ends of the range. They get the whole plan."""
    others: list[int]
    """The rest of a range that has an end. They get a few runs."""
    named: list[int]
    """There is no `passed` unless these were tried. Of those that are too many, it has the ends."""

    @property
    def all(self) -> list[int]:
        return sorted({*self.main, *self.others, *self.named})


def counts_of(size: SwarmSize, suspected: Iterable[int] = ()) -> Counts:
    least = size.least if size.most else size.nearest(2)
    if least > MOST_ROBOTS:
        raise InputError(f"verify takes at most {MOST_ROBOTS} robots; sweep takes more")
    most = min(size.most, MOST_ROBOTS) if size.most else least + 1
    main = sorted({least, most, *(count for count in (*_USUAL, *suspected) if count in size)})
    if size.most is None:
        return Counts(main, [], [least] if size != SwarmSize() else [])
    within = range(least, most + 1)
    too_many = sorted({most + 1, size.most}) if size.most > most else []
    return Counts(main, [count for count in within if count not in main], [*within, *too_many])
