"""The one way to ask a rule, a goal or an invariant what it can answer in all frames, or all along
a move. It is traced while there is work left, and whatever is only sampled is noted."""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from lumiswarm.analysis.search.explore import shares
from lumiswarm.analysis.search.explore.families import Answers, Ask, Family
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable

if TYPE_CHECKING:
    from lumiswarm.analysis.tracing.sweeping import Sweep

FRAMES = "frames"
MOVES = "the places on a move"
PLACES = "the swarm's place, direction and size"


class Asker:
    """For one of those three. It notes in `sampled` what it has not covered."""

    def __init__(
        self, what: str, question: Question, whole: Budget, sampled: dict[str, str]
    ) -> None:
        robots = len(question.plan.robots)
        self.traced = self.skipped = 0
        self.traces_all = robots <= shares.ALWAYS_TRACED_UP_TO and not question.trusts_rule
        self._what = what
        self._sampled = sampled
        self._budget = Budget(within=whole)
        self._whole, self._spent_before = whole, whole.spent
        self._kinds: set[Hashable] = set()
        self._is_off = question.trusts_rule
        self._is_brief = robots > 3 and not question.samples_more

    def affords(self, kind: Hashable, *, is_needed: bool = True) -> bool:
        """Whether to trace one more. A new `kind`, such as a branch of the rule, goes first."""
        spent, is_new = self._whole.spent - self._spent_before, kind not in self._kinds
        allowed = shares.for_tracing(spent, is_new=is_new, is_brief=self._is_brief)
        if (self.traces_all and is_needed) or (self._budget.spent < allowed and not self._is_off):
            self._kinds.add(kind)
            self.traced += 1
            return True
        self.skipped += 1
        return False

    def in_frames(
        self, who: str, ask: Ask, family: Family, parameters: Sequence[Number] = ()
    ) -> Answers:
        found = family.answers(ask, self._budget, parameters)
        if found.untraced:
            self.settle_for_a_sample(f"{who} {found.untraced}")
        return found

    def along_a_move(self, who: str, ask: Callable[[Number], Hashable]) -> "Sweep | None":
        """`ask` takes the share of the way. None if it cannot be traced."""
        from lumiswarm.analysis.tracing.domains import Interval
        from lumiswarm.analysis.tracing.sweeping import sweep

        try:
            swept = sweep(ask, Interval(ZERO, ONE), self._budget, folds_constants=False)
        except Untraceable as why:
            self.settle_for_a_sample(f"{who} {why}")
            return None
        if not all(swept.answers.values()):
            self.settle_for_a_sample(f"{who} singles out an irrational one")
        return swept

    def settle_for_a_sample(self, why: str) -> None:
        self._sampled.setdefault(self._what, why)
