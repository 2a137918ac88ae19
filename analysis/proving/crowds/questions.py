"""What a row answers. Where it has no answer it is *split* into rows that have, and that cover it.

The answers are noted, since a state keeps no more of a row than the rule has asked.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn

from lumiswarm.analysis.proving.crowds.rows import (
    Colors,
    Part,
    Row,
    RowFact,
    composed,
    image,
    in_order,
    is_zone,
    unmoved,
    with_point_in,
)


class Split(BaseException):
    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = [(row, goes) for row, goes in parts if row.is_possible]


class Questions:
    """Making it, and asking it, raises `Split`."""

    def __init__(self, row: Row, colors: Colors) -> None:
        self.row = row
        self.colors = colors
        """All that are declared."""
        self.halted_by: BaseException | None = None
        """It stays here, even if the rule has caught it."""
        self._answers: dict[RowFact, bool] = {}
        self._middle: tuple[int, ...] = ()
        self.left, self.right = self._end(row.slots), self._end(row.slots[::-1])

    def halt(self, reason: BaseException) -> NoReturn:
        self.halted_by = self.halted_by or reason
        raise self.halted_by

    def holds(self, fact: RowFact) -> bool:
        if fact not in self._answers:
            row = self.row
            if fact not in row.facts and row.allows(fact):
                self.halt(Split([unmoved(row.knowing(fact)), *_denying(row, fact)]))
            self._answers[fact] = fact in row.facts
        return self._answers[fact]

    def is_anybody_in(self, slots: Iterable[int]) -> bool:
        return self.holds(RowFact(in_order(slots), self.colors))

    def midpoint(self) -> int:
        if self.left == self.right:
            return self.left
        if self.row.middle[::2] != (self.left, self.right):
            self.halt(Split(map(self._with_midpoint_in, range(self.left + 1, self.right))))
        self._middle = self.row.middle
        return self._middle[1]

    def answered(self) -> Row:
        """The row that says no more than the answers so far."""
        may = [set(self.colors) for _ in self.row.may]
        for fact in (fact for fact, answer in self._answers.items() if not answer):
            for slot in fact.slots:
                may[slot] -= set(fact.colors).difference(self.row.may[slot])
        facts = in_order(fact for fact, answer in self._answers.items() if answer)
        return Row(tuple(map(in_order, may)), facts, self._middle)

    def _end(self, inwards: Sequence[int]) -> int:
        end = self.row.where(inwards, self.colors)[0]
        if is_zone(end) or RowFact((end,), self.colors) not in self.row.facts:
            self.halt(Split(part for part, _ in _firsts(self.row, inwards, self.colors)))
        self.is_anybody_in([end])
        self.is_anybody_in(inwards[: inwards.index(end)])
        return end

    def _with_midpoint_in(self, slot: int) -> Part:
        row, goes = with_point_in(self.row, slot) if is_zone(slot) else unmoved(self.row)
        left, right = image((self.left, self.right), goes)
        return row._replace(middle=(left, slot + 1 if is_zone(slot) else slot, right)), goes


def _denying(row: Row, fact: RowFact) -> Iterator[Part]:
    """Each way for fewer points than the fact says to show its colours. They all get names."""
    yield unmoved(row.without(fact.slots, fact.colors))
    if fact.least == 1:
        return
    for (finer, goes), first in _firsts(row, fact.slots, fact.colors):
        behind = tuple(slot for slot in image(fact.slots, goes) if slot > first)
        for finest, onward in _denying(finer, RowFact(behind, fact.colors, fact.least - 1)):
            yield finest, composed(goes, onward)


def _firsts(row: Row, slots: Sequence[int], colors: Colors) -> Iterator[tuple[Part, int]]:
    """Each way for some point to be the first along these slots to show one of the colours."""
    for slot in row.where(slots, colors):
        emptied = row.without(slots[: slots.index(slot)], colors)
        if is_zone(slot):
            finer, goes = with_point_in(emptied, slot)
            passed = slot + 2 if slots[0] > slots[-1] else slot
            finer, point = finer.without([passed], colors), slot + 1
        else:
            (finer, goes), point = unmoved(emptied), slot
        yield (finer.knowing(RowFact((point,), colors)), goes), point
