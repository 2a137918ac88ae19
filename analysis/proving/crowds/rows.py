"""What is known of the lights on a line, however many robots there are.

A row has a few named *points*, with an open *zone* between each two. These are its *slots*, which
are numbered from 0, so the zones are odd. Nobody is beyond the first point or the last. A row says
which colours *may* show in each slot, and has *facts* about those that do.
"""

from bisect import bisect_left
from collections.abc import Collection, Container, Iterable
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T", int, str, "RowFact")

Colors: TypeAlias = tuple[str, ...]
"""Sorted, as is every tuple of a row, so that rows which say the same are equal."""

Goes: TypeAlias = tuple[tuple[int, ...], ...]
"""From one row of a line to another: for each old slot, the new ones that cover it."""


class RowFact(NamedTuple):
    """At least so many points within these slots show one of these colours."""

    slots: tuple[int, ...]
    colors: Colors
    least: int = 1

    def counts(self, slot: int, color: str) -> bool:
        return slot in self.slots and color in self.colors


class Row(NamedTuple):
    may: tuple[Colors, ...]
    facts: tuple[RowFact, ...] = ()
    middle: tuple[int, ...] = ()
    """Three points, if it is known that the second is halfway between the others."""

    @property
    def slots(self) -> tuple[int, ...]:
        return tuple(range(len(self.may)))

    @property
    def ends(self) -> tuple[int, int]:
        """The outer slots in which somebody may be."""
        peopled = [slot for slot, colors in enumerate(self.may) if colors]
        return peopled[0], peopled[-1]

    @property
    def is_possible(self) -> bool:
        return all(map(self.allows, self.facts))

    def where(self, slots: Iterable[int], colors: Colors) -> list[int]:
        """Those of the slots in which one of the colours may show."""
        wanted = set(colors)
        return [slot for slot in slots if not wanted.isdisjoint(self.may[slot])]

    def allows(self, fact: RowFact) -> bool:
        room = self.where(fact.slots, fact.colors)
        return len(room) >= fact.least or any(map(is_zone, room))

    def knowing(self, fact: RowFact) -> "Row":
        return self._replace(facts=in_order([*self.facts, fact]))

    def without(self, slots: Container[int], colors: Container[str]) -> "Row":
        may = (
            tuple(color for color in shown if color not in colors) if slot in slots else shown
            for slot, shown in enumerate(self.may)
        )
        return self._replace(may=tuple(may))

    def after(self, left: tuple[int, str], entered: tuple[int, str], *, moves: bool) -> "Row":
        """What is still known when one robot has gone from one slot and colour to another."""
        facts = []
        for fact in self.facts:
            # A move may end on somebody's point, and then one point fewer shows the colour.
            makes_up = fact.counts(*entered) and not (moves and fact.least > 1)
            if makes_up or not fact.counts(*left):
                facts.append(fact)
            elif fact.least > 1:
                facts.append(fact._replace(least=fact.least - 1))
        may, (slot, color) = list(self.may), entered
        may[slot] = in_order([*may[slot], color])
        return Row(tuple(may), in_order(facts), self.middle)

    def mapped(self, goes: Goes) -> "Row":
        """The same, told in other slots."""
        may: list[set[str]] = [set() for _ in image(self.slots, goes)]
        for colors, slots in zip(self.may, goes, strict=True):
            for slot in slots:
                may[slot].update(colors)
        facts = (fact._replace(slots=image(fact.slots, goes)) for fact in self.facts)
        return Row(tuple(map(in_order, may)), in_order(facts), image(self.middle, goes))


Part: TypeAlias = tuple[Row, Goes]
"""A row that is made from another, and where that one's slots have gone."""


def is_zone(slot: int) -> bool:
    return slot % 2 == 1


def in_order(items: Iterable[T]) -> tuple[T, ...]:
    return tuple(sorted(set(items)))


def image(slots: Iterable[int], goes: Goes) -> tuple[int, ...]:
    return in_order(new for old in slots for new in goes[old])


def composed(first: Goes, second: Goes) -> Goes:
    return tuple(image(slots, second) for slots in first)


def unmoved(row: Row) -> Part:
    return row, tuple((slot,) for slot in row.slots)


def mirrored(row: Row) -> Part:
    goes = tuple((slot,) for slot in reversed(row.slots))
    return row.mapped(goes), goes


def with_point_in(row: Row, zone: int) -> Part:
    """Names some point of the zone. It becomes the slot `zone + 1`."""
    before, behind = row.slots[:zone], row.slots[zone + 1 :]
    goes = (*((s,) for s in before), (zone, zone + 1, zone + 2), *((s + 2,) for s in behind))
    return row.mapped(goes), goes


def with_fewest_points(row: Row, needed: Collection[int]) -> Part:
    """Keeps the needed points, those of the middle, and each that may show a colour which a zone
    beside it does not. So it keeps the ends, which must be points."""
    may = ((), *row.may, ())
    points = [
        point
        for point in row.slots[::2]
        if point in (*needed, *row.middle)
        or not set(may[point + 1]) <= set(may[point]) & set(may[point + 2])
    ]

    def new_slots(slot: int) -> tuple[int, ...]:
        if not points[0] <= slot <= points[-1]:
            return ()
        next_point = 2 * bisect_left(points, slot)
        return (next_point,) if slot in points else (next_point - 1,)

    goes = tuple(map(new_slots, row.slots))
    return row.mapped(goes), goes
