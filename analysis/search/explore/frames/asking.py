"""In which frames a search asks the rule.

Most rules do the same in every frame, or differ only in which of a few equal things they choose, as
at a tie. For those, `AnyFrame` lets a robot make any of these choices at any Look, which covers all
frames at once. For other rules each robot needs a frame of its own: `OwnFrames`, with one search
for each of the `frame_sets`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body, HungRule, ImpureRule, LeftToChance, RuleFailure
from lumiswarm.analysis.search.explore.frames.sets import lawful, other_handed, without_unit
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.assumptions import PAPERS
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point, squared_distance
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.similarity import extreme_unit

DEPENDS_ON_AXES = "The rule depends on its frame's axes."

_THOROUGH_VIEWS = 24  # two robots have about so many different views
_UNITS = [mpq(4) ** power for power in (-32, -8, -4, -3, -2, -1, 1, 2, 3, 4, 8, 32)]
_CLOSE_UNITS = [mpq(2) ** power * step / 4 for power in range(-8, 12) for step in (4, 5, 6, 7)]
_VIEWS_IN_CLOSE_UNITS = 8
_SLANT = (mpq(5, 8), mpq(3, 2))  # its length is rational, which some models need
_KEYS_OF_LUCK = 5000  # finds a toss that makes the rule raise, unless that is very rare
_REPEATS = 4  # chance seldom gives one answer five times

Effect: TypeAlias = tuple[str, Point | None]
"""A new colour and a destination."""


@dataclass(frozen=True)
class Toss:
    outcomes: frozenset[Effect]
    coins: dict[Effect, Coins] = field(compare=False)


@dataclass(frozen=True)
class FailedLook:
    """All failures count as one."""

    message: str = field(compare=False)
    luck: str | None = field(compare=False)
    has_hung: bool = field(compare=False)


Choice: TypeAlias = Effect | Toss | FailedLook


class Frames:
    def __init__(self, question: Question, body: Body, budget: Budget) -> None:
        self.plan = plan = question.plan
        self.body = body
        self.budget = budget
        self.has_seen_a_choice = False
        self.fired: set[str] = set()
        self._extreme = extreme_unit(plan.max_bits)
        is_trusted = body.algorithm.is_known_to_read_no_length or question.trusts_rule
        self._knows_no_unit = is_trusted and plan.model == PAPERS
        self._thorough_views = 0 if self._knows_no_unit else _THOROUGH_VIEWS
        self._close_views = _VIEWS_IN_CLOSE_UNITS * question.samples_more

    def role(self, robot: int) -> int:
        raise NotImplementedError

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        """Raises `UnsoundReduction`."""
        raise NotImplementedError

    def starts(self) -> Iterator[tuple[Plan, bool]]:
        """Each plan to search from, and whether to search its mirror image in its place."""
        yield self.plan, False

    def needs_no_frame(self, sight: Sight) -> bool:
        """Whether the rule has decided from the colours and `is_line` alone."""
        snapshot = sight[0]
        return (sight[2], snapshot.palette, snapshot.layout.is_line) in self.body.at_a_glance

    def _ask(self, sight: Sight, frame: Frame) -> Choice:
        self.budget.spend()
        try:
            if not self.plan.model.randomized:
                color, to, branch = self.body.decide(sight, frame)
                self.fired.add(branch)
                return color, to
            coins = {}
            for tossed, (color, to, branch) in self.body.outcomes(sight, frame):
                self.budget.spend()
                self.fired.add(branch)
                coins[color, to] = tossed
        except (ImpureRule, LeftToChance):
            raise
        except RuleFailure as failure:
            message, has_hung = str(failure).partition("\n")[0], isinstance(failure, HungRule)
            return FailedLook(message, self._bad_luck(sight, frame), has_hung)
        return Toss(frozenset(coins), coins) if len(coins) > 1 else next(iter(coins))

    def _bad_luck(self, sight: Sight, frame: Frame) -> str | None:
        for key in map(str, range(_KEYS_OF_LUCK)) if self.plan.model.randomized else ():
            self.budget.spend()
            try:
                self.body.decide(with_luck(sight, key), frame)
            except RuleFailure:
                return key
        return None

    def _cross_examine(self, sight: Sight, frame: Frame) -> None:
        try:
            self.body.cross_examine(with_luck(sight, "0"), frame)
        except ImpureRule:
            raise
        except RuleFailure:
            pass  # the Look itself will show that

    def _is_thorough(self) -> bool:
        self._thorough_views -= 1
        return self._thorough_views >= 0

    def _try_units(self, sight: Sight, frame: Frame, choice: Choice, *, thorough: bool) -> None:
        if self.plan.model.common_unit or self._knows_no_unit:
            return
        extremes = [self._extreme, 1 / self._extreme]
        units = [*(_UNITS if thorough else ()), *extremes]
        if thorough and self._close_views:  # a rule may act otherwise between two lengths only
            self._close_views -= 1
            units += _CLOSE_UNITS
        for unit in units:
            if (other := self._ask(sight, frame.times(unit, 0))) != choice:
                self._cross_examine(sight, frame)
                size = "very" if unit in extremes else "rather"
                how = f"when all looks {size} {'large' if unit > 1 else 'small'}"
                what = other.message if isinstance(other, FailedLook) else "it acts otherwise"
                points, here = sight[0].layout.points, sight[1]
                reach = max(squared_distance(point, points[here]) for point in points)
                raise UnsoundReduction(
                    f"The rule depends on its frame's unit of length: {how}, {what}.",
                    None if unit in extremes else reach * frame.squared_scale * unit * unit,
                    unit=False,
                    direction=False,
                )


class OwnFrames(Frames):
    def __init__(
        self, question: Question, body: Body, budget: Budget, reductions: Reductions
    ) -> None:
        super().__init__(question, body, budget)
        self._assumes_any_unit = reductions.unit
        self._frames = [robot.frame for robot in self.plan.robots]
        self._kinds = list(map(without_unit, self._frames)) if reductions.unit else self._frames

    def role(self, robot: int) -> int:
        return self._kinds.index(self._kinds[robot])

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        choice = self._ask(sight, self._frames[role])
        if self._assumes_any_unit and not (self.needs_no_frame(sight) or _has_hung(choice)):
            self._try_units(sight, self._frames[role], choice, thorough=self._is_thorough())
        return [choice]


class AnyFrame(Frames):
    def __init__(self, question: Question, body: Body, budget: Budget, *, mirrors: bool) -> None:
        """With `mirrors` the start's mirror image stands in for robots of the other handedness."""
        super().__init__(question, body, budget)
        self._all_given = len(question.given_frames) == len(self.plan.robots)
        self._mirrors = mirrors
        self._hands = sorted({robot.frame.mirrored for robot in self.plan.robots})
        self._bases = [lawful(self.plan.model, Frame(*_SLANT, hand)) for hand in self._hands]

    @cached_property
    def _probes(self) -> list[Frame]:
        """Opposite axes break any tie the other way."""
        huge = 1 if self.plan.model.common_unit else self._extreme
        turns: list[tuple[Number, Number]] = [(-huge, 0), (0, mpq(1) / huge), (0, -1)]
        turns = [(-1, 0)] if self._knows_no_unit else turns
        return self._bases[1:] + [base.times(*turn) for base in self._bases for turn in turns]

    def role(self, robot: int) -> int:
        return 0

    def starts(self) -> Iterator[tuple[Plan, bool]]:
        yield self.plan, False
        if self._mirrors:
            yield other_handed(self.plan), True

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        first = self._ask(sight, self._bases[0])
        if self.body.algorithm.ignores_frame or self.needs_no_frame(sight) or _has_hung(first):
            return [first]
        if not self._is_thorough() and all(self._ask(sight, f) == first for f in self._probes):
            return [first]

        for base in self._bases:
            for frame in (base, base.times(-1, 0)):
                self._try_units(sight, frame, self._ask(sight, frame), thorough=frame is base)
        edges = _critical_directions(sight[0].layout.points)
        following = [*edges[1:], edges[0]]
        between = [p + q for p, q in zip(edges, following, strict=True)]
        own = [robot.frame for robot in self.plan.robots]
        frames = [*self._bases, *self._probes, *self._facing(edges + between), *own]
        found = {self._ask(sight, frame): frame for frame in frames}
        if len(found) > 1:
            # Chance would look like a choice, but would not repeat itself.
            for choice, frame in found.items():
                again = (self._ask(sight, frame) for _ in range(_REPEATS))
                if not self.has_seen_a_choice or any(other != choice for other in again):
                    self._cross_examine(sight, frame)
            self.has_seen_a_choice = True
            finer = self._facing([p + q * 2 for p, q in zip(edges, following, strict=True)])
            if self._all_given or any(self._ask(sight, frame) not in found for frame in finer):
                raise UnsoundReduction(DEPENDS_ON_AXES, direction=False)
        return list(found)

    def _facing(self, directions: Sequence[Point]) -> list[Frame]:
        """The frames whose x axes point that way."""
        frames = (Frame(x, y if hand else -y, hand) for x, y in directions for hand in self._hands)
        return [lawful(self.plan.model, frame) for frame in frames]


def _has_hung(choice: Choice) -> bool:
    """Then no other frame is tried, since each would take a whole rule timeout."""
    return isinstance(choice, FailedLook) and choice.has_hung


def _critical_directions(points: Sequence[Point]) -> list[Point]:
    """In order: where an axis lines up with two of the points, so that their order changes."""
    found: set[Point] = set()
    for x, y in [q - p for p, q in combinations(points, 2)] or [Point(1, 0)]:
        size = abs(x) + abs(y)
        found.update(Point(*each) / size for each in ((x, y), (-y, x), (-x, -y), (y, -x)))
    return sorted(found, key=lambda p: 1 - p.x if p.y >= 0 else 3 + p.x)
