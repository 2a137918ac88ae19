"""What all searches for one question share: the rule, the work, and what is not known for sure."""

from collections.abc import Hashable
from enum import Enum, auto

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.world.basics.budget import Budget

ALWAYS_TRACED_UP_TO = 2
"""So many robots have few views. With more, tracing all would take a hundred times as long."""

_FIRST_WORK = 2000  # about half a second, which covers most searches of three robots
_FIRST_WORK_AMONG_MANY = 200  # for larger swarms, where one of many searches is asked
_SHARE_FOR_NEW_KINDS = 5  # the plain work is so many times as much
_SHARE_FOR_THE_REST = 20


class Minds(Enum):
    """What a decision depends on, of its frame."""

    NOTHING = auto()
    UNIT = auto()
    MORE = auto()


class Inquiry:
    def __init__(self, question: Question, body: Body, budget: Budget) -> None:
        self.question = question
        self.body = body
        self.budget = budget
        self.fired: set[str] = set()
        self.depends: dict[str, None] = {}
        """How the rule has turned out to depend on its frame, or the goal on the world's."""
        self.sampled: dict[str, str] = {}
        """What was only sampled → why."""
        self.doubt = ""
        """A failure that was seen and cannot be played. It rules `passed` out."""
        self.pairs: dict[Hashable, Minds] = {}
        """For each kind of view that one of two robots has had."""
        self.for_frames, self.for_moves = Tracing(self), Tracing(self)
        self.for_goals = Tracing(self)


class Tracing:
    """The share of the work that goes into one use of tracing. Counted, so it is repeatable."""

    def __init__(self, inquiry: Inquiry) -> None:
        question = inquiry.question
        robots = len(question.plan.robots)
        self.budget = Budget(within=inquiry.budget)
        self.traced = self.skipped = 0
        self._whole = inquiry.budget
        self._spent_before = inquiry.budget.spent
        self._kinds: set[Hashable] = set()
        self._is_always = robots <= ALWAYS_TRACED_UP_TO
        self._is_off = question.trusts_rule
        self._first = (
            _FIRST_WORK if question.samples_more or robots <= 3 else _FIRST_WORK_AMONG_MANY
        )

    def affords(self, kind: Hashable, *, is_needed: bool = True) -> bool:
        """Whether to trace one more. A new `kind`, such as a branch of the rule, goes first."""
        share = _SHARE_FOR_THE_REST if kind in self._kinds else _SHARE_FOR_NEW_KINDS
        first = self._first // 2 if kind in self._kinds else self._first
        allowed = first + (self._whole.spent - self._spent_before) // share
        if self._is_off or not ((self._is_always and is_needed) or self.budget.spent < allowed):
            self.skipped += 1
            return False
        self._kinds.add(kind)
        self.traced += 1
        return True
