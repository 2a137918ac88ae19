"""The schedulers: who may Look when, and which allows all the runs of which.

    fsync ───┐           ┌─▶ unfair-ssync
             ├─▶ ssync ──┼─▶ lc-atomic ──────────────────┬─▶ async
    central ─┘           └─▶ cm-atomic ─▶ move-atomic ───┘

A scheduler differs from ASYNC in the *phases* of a cycle during which nobody else may Look. With
all three it is in lock-step: the robots go in rounds. Where nobody may Look between another's Look
and Compute, several may still Look at one instant.

The checker, the searches and the players read these records, and no scheduler's name.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Final

from lumiswarm.world.basics.errors import unknown
from lumiswarm.world.model.laws import COMPUTE, MOVE, Robot

ASYNC: Final = "async"


class Phase(Enum):
    """Of a robot that is within its cycle."""

    THINKING = auto()
    """It has Looked, and not yet Computed."""
    AT_AN_END = auto()
    """Its move is not over, but it stands where that begins or ends."""
    ON_THE_WAY = auto()


class Group(Enum):
    """Who Looks at one instant."""

    ONE = auto()
    SOME = auto()
    ALL = auto()


@dataclass(frozen=True)
class Scheduler:
    name: str
    adversary: str
    """The built-in one that stands for it in a run."""
    within: tuple[str, ...] = ()
    """The next wider ones."""
    undisturbed: frozenset[Phase] = frozenset()
    """Nobody Looks while another robot is in one of these."""
    group: Group = Group.ONE
    is_fair: bool = True
    """Whether every robot gets its turn again and again. If not, only some robot that can act."""

    def __post_init__(self) -> None:
        # Between rounds, Looks in a row see what Looks at one instant would.
        assert self.is_lock_step or self.group is (Group.SOME if self.has_instants else Group.ONE)

    @cached_property
    def is_lock_step(self) -> bool:
        return self.undisturbed == frozenset(Phase)

    @property
    def has_instants(self) -> bool:
        """Whether Looks that follow each other directly are taken to be at one instant."""
        return Phase.THINKING in self.undisturbed

    @property
    def lets_all_look_at_once(self) -> bool:
        """At one instant, or one after the other with no step between."""
        return self.group is not Group.ONE or not self.has_instants

    @cached_property
    def shows_moves(self) -> bool:
        """Whether a robot can be seen on its way."""
        return Phase.ON_THE_WAY not in self.undisturbed

    @property
    def schedules(self) -> str:
        """In words."""
        return f"every {'fair ' * self.is_fair}{self.name} schedule"

    def holding_up_looks(self, robots: Sequence[Robot]) -> list[int]:
        """The robots that must go on before anybody Looks, unless that Look joins an instant."""
        if not self.undisturbed:
            return []
        return [index for index, robot in enumerate(robots) if phase(robot) in self.undisturbed]

    def group_sizes(self, robots: int) -> range:
        """How many of so many may Look at one instant."""
        least = robots if self.group is Group.ALL else 1
        return range(least, (1 if self.group is Group.ONE else robots) + 1)

    def plain_lap(self, robots: Sequence[int]) -> list[Sequence[int]]:
        """The simplest fair schedule: these groups do a whole cycle each, one after the other."""
        return [robots] if self.group is Group.ALL else [[robot] for robot in robots]


_ALWAYS = frozenset(Phase)

SCHEDULERS = {
    scheduler.name: scheduler
    for scheduler in (
        Scheduler("fsync", "fsync", ("ssync",), _ALWAYS, Group.ALL),
        Scheduler("central", "round-robin", ("ssync",), _ALWAYS),
        Scheduler(
            "ssync", "ssync", ("unfair-ssync", "lc-atomic", "cm-atomic"), _ALWAYS, Group.SOME
        ),
        # ASYNC is fair, so it does not include this one.
        Scheduler("unfair-ssync", "unfair-ssync", (), _ALWAYS, Group.SOME, is_fair=False),
        Scheduler("lc-atomic", "lc-atomic", (ASYNC,), frozenset({Phase.THINKING}), Group.SOME),
        Scheduler("cm-atomic", "cm-atomic", ("move-atomic",), _ALWAYS - {Phase.THINKING}),
        Scheduler("move-atomic", "move-atomic", (ASYNC,), frozenset({Phase.ON_THE_WAY})),
        Scheduler(ASYNC, "random"),
    )
}
"""Each comes before those that include it."""


def phase(robot: Robot) -> Phase | None:
    if robot.step == MOVE:
        return Phase.AT_AN_END if robot.at in (robot.origin, robot.target) else Phase.ON_THE_WAY
    return Phase.THINKING if robot.step == COMPUTE else None


def require_scheduler(name: str | None) -> None:
    """None is no choice, and passes."""
    if name is not None and name not in tuple(SCHEDULERS):
        raise unknown("scheduler", name, SCHEDULERS)


def including(name: str) -> frozenset[str]:
    """The schedulers that allow every run of this one, itself among them."""
    return frozenset({name}).union(*map(including, SCHEDULERS[name].within))


def narrowest(names: Container[str]) -> str:
    return next((name for name in SCHEDULERS if name in names), ASYNC)
