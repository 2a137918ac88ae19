"""Where on its way a search shows a moving robot, and where it stops one.

A *mark* is a fixed share of the way. A *landmark* is a place that the other robots single out.
Where `places` has traced the move, each answer that neither gives gets a place of its own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.states.table import ANY_SCALE, Intent, StateTable
from lumiswarm.world.adversary.strategies.minimal_move import first_stop
from lumiswarm.world.model import laws
from lumiswarm.world.model.laws import MOVE, Robot
from lumiswarm.world.plane.geometry import (
    ORIGIN,
    Point,
    along,
    collinear,
    fraction_along,
    midpoint,
    on_segment,
    squared_distance,
)
from lumiswarm.world.plane.hull import convex_hull
from lumiswarm.world.plane.numbers import ONE, ZERO, Number

_BITS_PAST_DELTA = 16  # a stop at δ itself may be irrational; this near keeps numbers short
_LATER_PLACES = 8  # the last is within a 16,000th of the stretch's end

ANYONE = -1
"""The robot of a turn that serves whichever robot is in that state."""


@dataclass(frozen=True)
class Marks:
    """The points of a move that a search uses."""

    divisions: int = 2
    """The multiples of 1/divisions of its length. If it may be stopped, but at none of these, it
    is stopped late: after half of the last part, or three quarters, or as far on as it takes."""
    pauses: bool = True
    """Whether a robot is seen on its way."""
    landmarks: bool = True
    """Also on another robot, or half-way between two outer ones, and wherever tracing says."""
    at_delta: bool = False
    """Whether a move is stopped as early as can be, and nowhere else."""
    counts_stops: bool = False
    """Whether δ is ignored, and each stop costs one of a budget."""


def marks_for(question: Question) -> Marks:
    return Marks(question.divisions or Marks.divisions, counts_stops=question.stops is not None)


class Stretch(NamedTuple):
    """Of a move, in shares of its way: one place, and all strictly between two others."""

    at: Number
    low: Number
    high: Number

    def holds(self, share: Number) -> bool:
        return bool(share == self.at or self.low < share < self.high)

    def places(self) -> Iterator[Number]:
        """Ever later ones, since a stop must come after δ."""
        left = self.high - self.at
        return (self.high - left / 4**k for k in range(_LATER_PLACES if left else 1))


Telling: TypeAlias = Sequence[Sequence[Stretch]]
"""For each answer that somebody gives as a robot goes its way: the stretches where it does."""


class RobotStep(NamedTuple):
    """What one robot does."""

    after: int
    turns: tuple[Turn, ...]
    """By `ANYONE`."""
    is_stop: bool = False
    cost: int = 0
    carried: Intent | None = None
    """The decision of an earlier Look that it computes, where Looks are no steps."""
    toss: int = 0
    """Above zero for a Look whose outcome is up to coins. The outcomes of one Look share it."""
    is_idle: bool = False

    def then(self, move: "RobotStep") -> "RobotStep":
        return RobotStep(move.after, self.turns + move.turns, move.is_stop, move.cost, self.carried)


class Moves:
    def __init__(self, table: StateTable, delta: Number | None, marks: Marks) -> None:
        self.marks = marks
        self.stops_tried = 0
        self.cost_of_a_stop = int(marks.counts_stops)
        self._table = table
        self._delta = delta
        self._fractions = [mpq(k, marks.divisions) for k in range(1, marks.divisions)]
        self._ends: dict[tuple[int, int], list[RobotStep]] = {}
        self._steps: dict[tuple[int, Number, bool], RobotStep] = {}
        self._is_on_a_landmark: dict[int, bool] = {}
        self._pauses: dict[int, list[RobotStep]] = {}
        self._passed: dict[tuple[int, int, frozenset[int]], list[Number]] = {}
        self._landmarks: dict[frozenset[int], list[Point]] = {}

    def ends(self, scale: int, number: int) -> list[RobotStep]:
        """The ways in which a move can end, landmarks aside. The first is to arrive."""
        ends = self._ends.get((scale, number))
        if ends is None:
            fractions = [ONE, *self._stops(scale, self._table.robot(number))]
            ends = self._ends[scale, number] = [self._step(number, f, True) for f in fractions]
        return ends

    def pauses(self, number: int) -> list[RobotStep]:
        pauses = self._pauses.get(number)
        if pauses is None:
            gone = _gone(self._table.robot(number))
            ahead = [each for each in self._fractions if each > gone and self.marks.pauses]
            pauses = self._pauses[number] = [self._step(number, each, False) for each in ahead]
        return pauses

    def pauses_on_landmarks(
        self, number: int, others: frozenset[int], telling: Telling = ()
    ) -> list[RobotStep]:
        ahead = self._ahead(number, others) if self.marks.pauses else []
        if telling:
            ahead = ahead + _untold(telling, [*self._fractions, *ahead], lambda _: True)
        return [self._step(number, fraction, False) for fraction in ahead]

    def on_the_way(self, number: int, others: frozenset[int], telling: Telling) -> list[RobotStep]:
        """To every mark and landmark ahead, even where nobody could see a robot there."""
        gone = _gone(self._table.robot(number))
        ahead = [*(each for each in self._fractions if each > gone), *self._ahead(number, others)]
        ahead += _untold(telling, ahead, lambda _: True)
        return [self._step(number, fraction, False) for fraction in ahead]

    def can_stop(self, scale: int) -> bool:
        return self.marks.counts_stops or (scale != ANY_SCALE and self._delta is not None)

    def stops_on_landmarks(
        self, scale: int, number: int, others: frozenset[int], telling: Telling
    ) -> list[RobotStep]:
        if not self.can_stop(scale):
            return []
        stops = [f for f in self._ahead(number, others) if self._may_stop(scale, number, f)]
        if telling:
            usual = [*self._stops(scale, self._table.robot(number)), *stops]
            stops += _untold(telling, usual, partial(self._may_stop, scale, number))
        return [self._step(number, fraction, True) for fraction in stops]

    def end_at(self, scale: int, number: int, share: Number) -> RobotStep | None:
        """None if the robot has passed that place, or may not be stopped there."""
        is_ahead = share > _gone(self._table.robot(number))
        is_lawful = share == 1 or (is_ahead and self._may_stop(scale, number, share))
        return self._step(number, share, True) if is_lawful else None

    def pause_at(self, number: int, share: Number) -> RobotStep:
        return self._step(number, share, False)

    def is_on_a_landmark(self, number: int) -> bool:
        own = self._table.all[number]
        if own.step != MOVE or own.at == own.origin:
            return False
        found = self._is_on_a_landmark.get(number)
        if found is None:
            found = _gone(self._table.robot(number)) not in self._fractions
            self._is_on_a_landmark[number] = found
        return found

    def _step(self, number: int, fraction: Number, done: bool) -> RobotStep:
        step = self._steps.get((number, fraction, done))
        if step is None:
            table = self._table
            robot = table.robot(number)
            assert robot.origin is not None and robot.target is not None
            at = robot.target if fraction == 1 else along(robot.origin, robot.target, fraction)
            # δ is in the world's units and the points are not, so `_may_stop` has applied it.
            after = table.of_robot(table.all[number].role, laws.move(robot, at, done, ZERO))
            is_stop = done and fraction != 1
            turns, cost = (Turn(ANYONE, MOVE, fraction, done),), is_stop * self.cost_of_a_stop
            step = self._steps[number, fraction, done] = RobotStep(after, turns, is_stop, cost)
        return step

    def _ahead(self, number: int, others: frozenset[int]) -> list[Number]:
        """The landmarks of a move that has not begun, unless they are marks anyway."""
        _, at, _, _, origin, target, _ = self._table.all[number]
        if at != origin or not self.marks.landmarks:
            return []
        passed = self._passed.get((at, target, others))
        if passed is None:
            start, end = self._table.points[at], self._table.points[target]
            on_the_way = (p for p in self.landmarks(others) if on_segment(p, start, end))
            fractions = {fraction_along(start, end, point) for point in on_the_way}
            passed = sorted(fractions - {ZERO, ONE, *self._fractions})
            self._passed[at, target, others] = passed
        return passed

    def landmarks(self, others: frozenset[int]) -> list[Point]:
        landmarks = self._landmarks.get(others)
        if landmarks is None:
            points = [self._table.points[number] for number in others]
            if len(points) < 3:
                outer = points
            elif collinear(points):
                outer = [min(points), max(points)]
            else:
                outer = list(convex_hull(points).vertices)
            between = [midpoint(*pair) for pair in combinations(outer, 2)]
            landmarks = self._landmarks[others] = points + between
        return landmarks

    def _may_stop(self, scale: int, number: int, fraction: Number) -> bool:
        if self.marks.counts_stops:
            return True
        length = self._squared_length(scale, self._table.robot(number))
        return laws.is_far_enough(length * fraction * fraction, self._delta)

    def _squared_length(self, scale: int, robot: Robot) -> Number:
        assert robot.origin is not None and robot.target is not None
        return squared_distance(robot.origin, robot.target) * self._table.squared_scales[scale]

    def _stops(self, scale: int, robot: Robot) -> list[Number]:
        gone, delta = _gone(robot), self._delta
        marks = [each for each in (gone, *(f for f in self._fractions if f > gone)) if each]
        if self.marks.counts_stops:
            return marks or [mpq(1, 2)]
        if scale == ANY_SCALE or delta is None:
            return []
        length = self._squared_length(scale, robot)
        if length <= delta * delta:
            return []
        if self.marks.at_delta:
            assert robot.origin is not None and robot.target is not None
            whole: Point = self._table.scales[scale].to_local(robot.target, robot.origin)
            stop = first_stop(ORIGIN, whole, delta, precision=_BITS_PAST_DELTA)
            fraction = fraction_along(ORIGIN, whole, stop)
            return [fraction] if gone <= fraction < 1 else []
        lawful = [mark for mark in marks if laws.is_far_enough(length * mark * mark, delta)]
        left = mpq(1, max(2, self.marks.divisions))
        while not laws.is_far_enough(length * (1 - left) ** 2, delta):
            left /= 2
        return lawful or [1 - left]


def _untold(
    telling: Telling, usual: Iterable[Number], is_allowed: Callable[[Number], bool]
) -> list[Number]:
    """A place for each answer that none of the usual ones gives."""
    tried, added = list(usual), list[Number]()
    for stretches in telling:
        if not any(stretch.holds(share) for stretch in stretches for share in (*tried, *added)):
            places = (share for stretch in stretches for share in stretch.places())
            added += islice(filter(is_allowed, places), 1)
    return added


def _gone(robot: Robot) -> Number:
    return laws.fraction_gone(robot, robot.at)
