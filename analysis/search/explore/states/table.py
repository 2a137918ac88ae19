"""What a search's states are made of. Everything gets a number, so a state is a tuple of integers.

A state is its scale followed by one `RobotState` for each robot. Its points are in coordinates of
its own (see `symmetry`), and the scale says how large those are in the world.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.laws import LOOK, Robot, Step
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number, bits

State: TypeAlias = tuple[int, ...]
Intent: TypeAlias = tuple[str, int]
"""A decision: the new colour, and the number of the destination."""

NOWHERE = -1
ANY_SCALE = 0
"""The scale of a state whose size no longer matters."""
NO_INTENTS: frozenset[Intent] = frozenset()
SOUND, MAY_CRASH, CRASHED, BYZANTINE = "sound", "may crash", "crashed", "byzantine"

_NO_POINT = frozenset([NOWHERE])
_new = tuple.__new__


class TooLarge(OutOfBudget):
    def __init__(self, max_bits: int) -> None:
        super().__init__(Cause.MAX_BITS, max_bits)


class Role(NamedTuple):
    """Robots of one role may swap places."""

    frame: int
    kind: str = SOUND


class RobotState(NamedTuple):
    """A `laws.Robot` whose points are numbers, and what it has in mind."""

    role: Role
    at: int
    color: str
    step: Step = LOOK
    origin: int = NOWHERE
    target: int = NOWHERE
    intents: frozenset[Intent] = NO_INTENTS
    """After a Look, the one that it has decided on. Where Looks are no steps, all that it could
    have decided on since its last cycle."""


Fields: TypeAlias = tuple[Role, int, str, Step, int, int, frozenset[Intent]]
"""Those of a `RobotState`. A plain tuple is quicker to make."""


class StateTable:
    def __init__(self, max_bits: int) -> None:
        self.points: list[Point] = []
        self.all: list[RobotState] = []
        self.as_idle: list[int] = []
        """For each robot state: that of an idle robot with the same role, point and colour."""
        self.scales = [Frame()]
        """Each takes a state's coordinates to the world's, up to a rotation."""
        self.squared_scales: list[Number] = [None]
        self._on_x_axis: set[int] = set()
        self._max_bits = max_bits
        self._points_of: list[tuple[int, ...]] = []
        self._point_numbers: dict[Point, int] = {}
        self._numbers: dict[tuple[object, ...], int] = {}
        self._scale_numbers: dict[Number, int] = {}

    def point(self, point: Point | None) -> int:
        if point is None:
            return NOWHERE
        fresh = len(self.points)
        number = self._point_numbers.setdefault(point, fresh)
        if number == fresh:
            self.points.append(point)
            self._limit(*point)
            if not point[1]:
                self._on_x_axis.add(number)
        return number

    def number(self, own: Fields) -> int:
        number = self._numbers.get(own)
        if number is None:
            role, at, color, _, origin, target, intents = own
            idle: Fields = (role, at, color, LOOK, NOWHERE, NOWHERE, NO_INTENTS)
            as_idle = len(self.all) if idle == own else self.number(idle)
            known = _new(RobotState, own)
            number = self._numbers[known] = len(self.all)
            self.all.append(known)
            self.as_idle.append(as_idle)
            self._points_of.append((at, origin, target, *[to for _, to in intents]))
        return number

    def scale(self, frame: Frame) -> int:
        squared = frame.a * frame.a + frame.b * frame.b
        number = self._scale_numbers.setdefault(squared, len(self.scales))
        if number == len(self.scales):
            self.scales.append(frame)
            self.squared_scales.append(squared)
            self._limit(frame.a, frame.b)
        return number

    def robot(self, number: int) -> Robot:
        _, at, color, step, origin, target, _ = self.all[number]
        if target == NOWHERE:
            return Robot(self.points[at], color, step)
        return Robot(self.points[at], color, step, self.points[origin], self.points[target])

    def of_robot(self, role: Role, robot: Robot, intents: frozenset[Intent] = NO_INTENTS) -> int:
        at, origin, target = map(self.point, (robot.at, robot.origin, robot.target))
        return self.number((role, at, robot.color, robot.step, origin, target, intents))

    def of_kind(self, numbers: Sequence[int], kind: str) -> frozenset[int]:
        """The places in `numbers`."""
        return frozenset(
            i for i, number in enumerate(numbers) if self.all[number].role.kind == kind
        )

    def points_in(self, state: State) -> frozenset[int]:
        return _NO_POINT.union(*map(self._points_of.__getitem__, state[1:])) - _NO_POINT

    def is_on_x_axis(self, state: State) -> bool:
        """With all that the robots head for. A line is mostly laid there."""
        return self._on_x_axis.issuperset(self.points_in(state))

    def _limit(self, x: Number, y: Number) -> None:
        if bits(x) > self._max_bits or bits(y) > self._max_bits:
            raise TooLarge(self._max_bits)
