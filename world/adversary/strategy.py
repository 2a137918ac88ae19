"""The interface of a strategy. It does no I/O, so one object serves the proxy and `simulate`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

from lumiswarm.world.model.laws import Step, may_stop
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point, along
from lumiswarm.world.plane.numbers import Number

Direction: TypeAlias = Literal["request", "reply"]


class Request(NamedTuple):
    step: Step
    changes: bool
    """For a Compute: whether it changes the robot's colour or starts a move."""


class Stride(NamedTuple):
    """One step of a move: where the robot is seen from now on, and whether the move ends there."""

    at: Point
    done: bool


class Pose(NamedTuple):
    """Where a Byzantine robot is seen from now on, and in which colour."""

    at: Point
    color: str


def parameter(
    default: Any, about: str, *, most: float | None = None, choices: Sequence[str] = ()
) -> Any:
    """A field that `--set NAME=VALUE` can change. Numbers are never negative."""
    return field(default=default, metadata={"about": about, "most": most, "choices": choices})


@dataclass
class Adversary:
    """Does no harm. A strategy overrides any of `begin`, `delay`, `admit`, `stride` and `steer`."""

    schedulers: ClassVar[frozenset[str]] = frozenset({"async"})
    """The schedulers under which all of its runs are legal."""
    wakes_resting: ClassVar[bool] = False
    """Whether `admit` is also offered the Looks of robots that would do nothing."""

    swarm: Referee = field(init=False, repr=False, compare=False)
    """The whole state, up to date and only to be read."""
    rng: Random = field(init=False, repr=False, compare=False)
    holding: int | None = field(default=None, init=False, repr=False, compare=False)
    """A robot that `admit` is keeping back on purpose, for the trace and the viewer to show."""

    def begin(self) -> None:
        """Called once `swarm` and `rng` are set. The swarm may be in the middle of a run."""

    def _take_over_from(self, earlier: Self) -> None:
        """After `begin`, on a live change of parameters: for state that the swarm does not show."""

    def delay(self, robot: int, step: Step, direction: Direction) -> float:
        """For how many seconds to hold back a message."""
        return 0.0

    def admit(self, ready: Mapping[int, Request], settled: bool) -> Iterable[int]:
        """Which robots take their step now, in order. The others are offered again later.

        `settled` means that no more requests will come until one of these is admitted.
        """
        return ready

    def stride(self, robot: int) -> Stride:
        """How far an admitted move gets."""
        return Stride(self.point_ahead(robot, 1), True)

    def steer(self, robot: int, lookers: Sequence[int]) -> Pose | None:
        """What a Byzantine robot shows those who are about to Look. None leaves it as it is."""
        return None

    def is_steady(self, *, on_virtual_time: bool) -> bool:
        """Whether it will keep to a schedule once it has kept to it for long. A run that goes
        round in circles is then ended sooner, with a loop that is checked all the same."""
        return False

    def point_ahead(self, robot: int, fraction: Number) -> Point:
        """The point at an exact fraction of what is left of the robot's move."""
        state = self.swarm.robots[robot]
        assert state.target is not None
        return state.target if fraction == 1 else along(state.at, state.target, fraction)

    def may_stop(self, robot: int, at: Point) -> bool:
        return may_stop(self.swarm.robots[robot], at, self.swarm.delta)
