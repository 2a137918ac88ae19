"""The laws of a robot's cycle and the scheduler, on crowds. Every real run is a path of these.

A *crowd* is a row, and the *kinds* of robot that may be in it: any number of each, or none.

* A Look is no step, since it changes nothing that shows. A crowd has the kinds that it leads to.
* A step is one robot's Compute, pause, stop or arrival. Others of its kind may stay behind.
* In rounds nobody sees a cycle's parts, so one step is a Compute with its move. The robots of a
  round Look in one crowd, and then step one after the other.
* Any other scheduler is taken as ASYNC, which has all its runs.
"""

from collections.abc import Hashable, Iterable, Iterator
from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.crowds.looks import Looks
from lumiswarm.analysis.proving.crowds.rows import (
    Goes,
    Part,
    Row,
    composed,
    image,
    in_order,
    is_zone,
    mirrored,
    unmoved,
    with_fewest_points,
)
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.schedulers import SCHEDULERS, Group

NOWHERE = -1
_REMEMBERED = 1 << 14


class RobotKind(NamedTuple):
    slot: int
    color: str
    next_color: str = ""
    """Between its Look and a Compute that changes its colour."""
    to: int = NOWHERE
    """The point that it heads for, or will after its Compute."""

    @property
    def is_idle(self) -> bool:
        return not self.next_color and self.to == NOWHERE


class Crowd(NamedTuple):
    row: Row
    kinds: frozenset[RobotKind]
    may_look: bool = True
    """They may not within a round."""

    @property
    def is_gathered(self) -> bool:
        return len(set(self.row.ends)) == 1

    @property
    def key(self) -> Hashable:
        """Crowds with one key are one state, with the kinds of all. Any key would be sound."""
        plans = (
            (kind.color, kind.next_color, kind.to, kind.next_color in self.row.may[kind.slot])
            for kind in self.kinds
        )
        return self.row, self.may_look, frozenset(plans)


class Deed(Enum):
    COMPUTE = auto()
    PAUSE = auto()
    STOP = auto()
    ARRIVE = auto()


class CrowdStep(NamedTuple):
    deed: Deed
    actor: RobotKind
    becomes: RobotKind
    """In the old slots."""
    others: frozenset[RobotKind]
    """The kinds that the other robots may have meanwhile."""
    goes: Goes
    after: Crowd


@lru_cache(maxsize=_REMEMBERED)
def is_enough(kinds: frozenset[RobotKind], row: Row) -> bool:
    """Whether robots of these kinds alone could make the row's facts true."""
    shown = {(kind.slot, kind.color) for kind in kinds}
    may = (tuple(c for c in colors if (slot, c) in shown) for slot, colors in enumerate(row.may))
    return row._replace(may=tuple(may)).is_possible


def destinations_of(kinds: Iterable[RobotKind]) -> tuple[int, ...]:
    return in_order(kind.to for kind in kinds if kind.to != NOWHERE)


def carried(kind: RobotKind, goes: Goes, row: Row) -> list[RobotKind]:
    """What the kind may be in another row of the same line."""
    slots = [slot for slot in goes[kind.slot] if kind.color in row.may[slot]]
    to = goes[kind.to][0] if slots and kind.to != NOWHERE else NOWHERE
    return [RobotKind(slot, kind.color, kind.next_color, to) for slot in slots]


class CrowdSteps:
    """Its methods raise `Refused`, `ImpureRule` and `OutOfBudget`."""

    def __init__(self, claim: Claim, body: Body, budget: Budget) -> None:
        self.scheduler = SCHEDULERS[claim.scheduler]
        self.looks = Looks(body, claim.model, budget)
        self._claim = claim
        self._budget = budget
        self._row_after = cache(Row.after)
        self._simplest = cache(self._simplest_rows)
        self.crowds = lru_cache(maxsize=_REMEMBERED)(self._crowds)

    def starts(self) -> list[Crowd]:
        row = Row((in_order(self._claim.first_colors),) * 3)
        kinds = frozenset(RobotKind(slot, color) for slot in row.slots for color in row.may[slot])
        return [crowd for crowd, _ in self.crowds(row, kinds, True)]

    def after_look(self, row: Row, kind: RobotKind) -> list[RobotKind]:
        """Of an idle kind. It is among them if it may decide to do nothing."""
        return [
            kind._replace(
                next_color="" if color == kind.color else color,
                to=NOWHERE if to == kind.slot else to,
            )
            for color, to in self.looks.decisions(row, kind.slot, kind.color)
        ]

    def content(self, crowd: Crowd) -> frozenset[RobotKind]:
        """The kinds that may Look and do nothing."""
        idle = (kind for kind in sorted(crowd.kinds) if kind.is_idle)
        return frozenset(kind for kind in idle if kind in self.after_look(crowd.row, kind))

    def from_crowd(self, crowd: Crowd) -> Iterator[CrowdStep]:
        ways_on = self._ways_on(crowd)
        for actor in sorted(crowd.kinds):
            self._budget.spend()
            for deed, becomes in self._deeds(actor):
                row = self._row_after(
                    crowd.row, actor[:2], becomes[:2], moves=deed is not Deed.COMPUTE
                )
                for others, may_look in ways_on:
                    for after, goes in self.crowds(row, others | {becomes}, may_look):
                        if carried(becomes, goes, after.row):
                            yield CrowdStep(deed, actor, becomes, others, goes, after)

    def _ways_on(self, crowd: Crowd) -> list[tuple[frozenset[RobotKind], bool]]:
        """The kinds that the others may have during a step, and whether they may Look after it."""
        if not self.scheduler.is_lock_step:
            return [(crowd.kinds, True)]
        idle = frozenset(kind for kind in crowd.kinds if kind.is_idle)
        busy = crowd.kinds - idle
        if crowd.may_look and self.scheduler.group is Group.ALL:
            idle = self.content(crowd)
        if self.scheduler.group is Group.ONE:
            return [(idle, True)]
        return [(idle, True), (idle | busy, False)]

    def _deeds(self, kind: RobotKind) -> Iterator[tuple[Deed, RobotKind]]:
        slot, color, to = kind.slot, kind.next_color or kind.color, kind.to
        if kind.next_color and (to == NOWHERE or not self.scheduler.is_lock_step):
            yield Deed.COMPUTE, RobotKind(slot, color, "", to)
        elif to != NOWHERE:
            yield Deed.ARRIVE, RobotKind(to, color)
            direction = 1 if to > slot else -1
            for on_its_way in range(slot if is_zone(slot) else slot + direction, to, direction):
                if not self._claim.is_rigid:
                    yield Deed.STOP, RobotKind(on_its_way, color)
                if not self.scheduler.is_lock_step:
                    yield Deed.PAUSE, RobotKind(on_its_way, color, "", to)

    def _crowds(
        self, row: Row, kinds: frozenset[RobotKind], may_look: bool
    ) -> list[tuple[Crowd, Goes]]:
        """Those that cover this row with these kinds, once anybody may have Looked."""
        found: dict[tuple[Crowd, Goes], None] = {}
        for (_, goes), answered in self.looks.answering(row):
            there = _all_carried(kinds, goes, answered)
            if not is_enough(there, answered):
                continue
            destinations = destinations_of(there)
            for simplest, onward in self._simplest(answered, destinations):
                now = _all_carried(there, onward, simplest)
                if is_enough(now, simplest):
                    idle = [kind for kind in sorted(now) if kind.is_idle and may_look]
                    now = now.union(*(self.after_look(simplest, kind) for kind in idle))
                    found[Crowd(simplest, now, may_look), composed(goes, onward)] = None
        return list(found)

    def _simplest_rows(self, row: Row, destinations: tuple[int, ...]) -> list[Part]:
        """Frames are free, so a row's mirror image has the same future. The lesser is kept."""
        coarse, merged = with_fewest_points(row, destinations)
        found = []
        for (fine, split), _ in self.looks.answering(coarse):
            goes = composed(merged, split)
            forms = [(form, composed(goes, turn)) for form, turn in (unmoved(fine), mirrored(fine))]
            found.append(min(forms, key=lambda part: (part[0], image(destinations, part[1]))))
        return found


def _all_carried(kinds: Iterable[RobotKind], goes: Goes, row: Row) -> frozenset[RobotKind]:
    return frozenset(each for kind in kinds for each in carried(kind, goes, row))
