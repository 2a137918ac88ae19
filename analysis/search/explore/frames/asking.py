"""What a robot may decide at a Look.

Most rules do the same in every frame, or choose among a few things, as at a tie. For those,
`AnyFrame` lets a robot make any of these choices at any Look, which covers all frames at once. For
other rules each robot needs a frame of its own: see `own`.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from lumiswarm.agents.robot.body import Effect, HungRule, ImpureRule, LeftToChance, RuleFailure
from lumiswarm.analysis.search.explore.families import Answers, Family
from lumiswarm.analysis.search.explore.frames.pairs import is_indifferent
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.plane.frame import Frame

DEPENDS_ON_AXES = "The rule depends on its frame's axes."
DEPENDS_ON_UNIT = "The rule depends on its frame's unit of length."

_KEYS_OF_LUCK = 5000  # finds a toss that makes the rule raise, unless that is very rare


@dataclass(frozen=True)
class Toss:
    outcomes: frozenset[Effect]
    coins: dict[Effect, Coins] = field(compare=False)


@dataclass(frozen=True)
class FailedLook:
    """All failures count as one."""

    luck: str | None = field(default=None, compare=False)
    has_hung: bool = field(default=False, compare=False)


Choice: TypeAlias = Effect | Toss | FailedLook


class Frames:
    """As it stands, it asks in one frame and doubts nothing. That will do for a scout."""

    def __init__(self, inquiry: Inquiry, plan: Plan, reductions: Reductions) -> None:
        self.inquiry = inquiry
        self.plan = plan
        self.body = inquiry.body
        self.budget = inquiry.budget
        self.reductions = reductions
        self.has_seen_a_choice = False
        hands = sorted({robot.frame.mirrored for robot in plan.robots})
        self.family = Family.lawful(plan.model, hands, plan.max_bits)
        """The frames that the search speaks for. While it forgets the direction or the size of
        states, those are more than the model allows."""
        if reductions.any_frame:
            self.family = replace(self.family, turns=True)
        if reductions.forgets_scale:
            self.family = replace(self.family, scales=True)
        self._reads_no_length = inquiry.question.trusts_rule
        self._branch = ""

    def starts(self) -> Iterator[tuple[Plan, bool]]:
        """Each plan to search from, and whether to search its mirror image in its place."""
        yield self.plan, False

    def role(self, robot: int) -> int:
        """Equal for robots whose frames make no difference."""
        return 0

    def frame(self, role: int) -> Frame:
        """One that stands for the role."""
        return self.family.usual

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        """Raises `UnsoundReduction`."""
        return [self.ask(sight, self.frame(role))]

    def needs_no_frame(self, sight: Sight) -> bool:
        """Whether the rule has decided from the colours and `is_line` alone."""
        snapshot = sight[0]
        return (sight[2], snapshot.palette, snapshot.layout.is_line) in self.body.at_a_glance

    def ask(self, sight: Sight, frame: Frame) -> Choice:
        self.budget.spend()
        coins, self.body.has_used_a_frame = {}, False
        try:
            for tossed, (color, to, branch) in self.body.outcomes(sight, frame):
                if tossed:
                    self.budget.spend()
                self._branch = branch
                self.inquiry.fired.add(branch)
                coins[color, to] = tossed
        except (ImpureRule, LeftToChance):
            raise
        except RuleFailure as failure:
            return FailedLook(self._bad_luck(sight, frame), isinstance(failure, HungRule))
        return Toss(frozenset(coins), coins) if len(coins) > 1 else next(iter(coins))

    def _in_all_frames(
        self, sight: Sight, frame: Frame, choice: Choice, *, heeds_axes: bool = True
    ) -> Answers | None:
        """Right after it has made that `choice`. None if it makes the same in all, as far as is
        known, or if only the axes matter and nobody `heeds_axes`. Raises `UnsoundReduction`."""
        inquiry, model = self.inquiry, self.plan.model
        if self.reductions.forgets_scale and self.body.has_read_a_length:
            raise UnsoundReduction("", "size")
        if isinstance(choice, FailedLook):
            if choice.has_hung:  # each try would take as long
                return None
        elif not self.body.has_used_a_frame:
            return None
        asker, family = inquiry.for_frames, self.family
        if not heeds_axes:
            family = family.in_any_unit(frame)
        if not asker.affords((self._branch, sight[2]), is_needed=heeds_axes):
            probes = family.probes(units=not self._reads_no_length)
            if all(self.ask(sight, probe) == choice for probe in probes):
                self._settle_for_samples()
                return None
        elif is_indifferent(inquiry, sight, family):
            return None
        found = inquiry.decisions(sight, family)
        if found.untraced:
            self._settle_for_samples()
        if self.reductions.forgets_scale and (
            self.body.has_read_a_length or (found.minds_unit and model.common_unit)
        ):
            raise UnsoundReduction("", "size")
        if len(found.frames) == 1 and found.is_finite:
            return None
        if not self.has_seen_a_choice:  # chance would look like a choice, but not repeat itself
            self._cross_examine(sight, frame)
        self.has_seen_a_choice = True
        return found

    def _settle_for_samples(self) -> None:
        """In a frame that is not tried the rule may read anybody. And to set an assumption of the
        model aside is sound only where the rule is traced."""
        model, reductions = self.plan.model, self.reductions
        self.body.located.update(self.plan.colors)
        if model.common_unit and reductions.forgets_scale and not self._reads_no_length:
            raise UnsoundReduction("", "size")
        if model.fixes_rotation and reductions.any_frame:
            raise UnsoundReduction("", "any_frame")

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


class AnyFrame(Frames):
    def __init__(self, inquiry: Inquiry, plan: Plan, reductions: Reductions) -> None:
        super().__init__(inquiry, plan, reductions)
        self.minds_unit = False
        """Then a robot may take the swarm for near at one Look and far at the next, as none can."""

    def starts(self) -> Iterator[tuple[Plan, bool]]:
        yield self.plan, False
        if self.reductions.mirror and self.inquiry.question.takes_either_hand:
            yield other_handed(self.plan), True

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        frame, question = self.family.usual, self.inquiry.question
        first = self.ask(sight, frame)
        found = self._in_all_frames(sight, frame, first)
        if found is None:
            return [first]
        self.minds_unit |= found.minds_unit
        seen = DEPENDS_ON_UNIT if found.minds_unit else DEPENDS_ON_AXES
        are_all_given = len(question.given_frames) == len(self.plan.robots)
        if not found.is_finite or are_all_given or self.plan.model.fixes_rotation:
            raise UnsoundReduction("" if self.plan.model.fixes_rotation else seen, "any_frame")
        self.inquiry.depends[seen] = None
        others = (
            self.ask(sight, frames[0]) if frames else _as_choice(answer)
            for answer, frames in found.frames.items()
        )
        return list(dict.fromkeys([first, *others]))


def _as_choice(answer: Hashable) -> Choice:
    """For an answer that no rational frame gives."""
    if not isinstance(answer, tuple):
        return FailedLook()
    outcomes: dict[Any, Coins] = dict.fromkeys(answer, ())
    return Toss(frozenset(outcomes), outcomes) if len(outcomes) > 1 else next(iter(outcomes))


def with_frames(plan: Plan, frames: Iterable[Frame]) -> Plan:
    pairs = zip(plan.robots, frames, strict=True)
    return replace(plan, robots=tuple(replace(robot, frame=frame) for robot, frame in pairs))


def other_handed(plan: Plan) -> Plan:
    return with_frames(plan, [robot.frame.other_handed for robot in plan.robots])
