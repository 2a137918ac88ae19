"""Where two moving robots can come to be on one point, though neither move alone shows it."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

from lumiswarm.analysis.search.explore.states.table import StateTable
from lumiswarm.world.plane.geometry import Point, cross, fraction_along
from lumiswarm.world.plane.numbers import Number

Meeting: TypeAlias = dict[int, Number]
"""Two movers, by their places in a list, each with the share of its way."""


class Meetings:
    def __init__(self, table: StateTable) -> None:
        self._table = table
        self._shares: dict[tuple[int, int], tuple[Number, ...]] = {}

    def among(self, movers: Sequence[int]) -> Iterator[Meeting]:
        """Of these robot states, of those that are about to set out."""
        for (i, first), (j, second) in combinations(enumerate(movers), 2):
            shares = self._shares.get((first, second))
            if shares is None:
                shares = self._shares[first, second] = self._of_pair(first, second)
            if shares:
                yield {i: shares[0], j: shares[1]}

    def _of_pair(self, first: int, second: int) -> tuple[Number, ...]:
        one, other = self._table.all[first], self._table.all[second]
        if one.at != one.origin or other.at != other.origin:
            return ()
        ends = one.at, one.target, other.at, other.target
        return _shares(*map(self._table.points.__getitem__, ends))


def _shares(p: Point, p_end: Point, q: Point, q_end: Point) -> tuple[Number, ...]:
    """Where the paths cross, or half-way between robots that head past each other. Any other two
    that share a stretch meet where one of them starts or arrives, which is a landmark."""
    if area := cross(p_end - p, q_end - q):
        shares = cross(q - p, q_end - q) / area, cross(q - p, p_end - p) / area
        return shares if all(0 < share < 1 for share in shares) else ()
    if cross(q - p, p_end - p):
        return ()
    shares = fraction_along(p, p_end, q), fraction_along(q, q_end, p)
    return (shares[0] / 2, shares[1] / 2) if all(0 < share < 1 for share in shares) else ()
