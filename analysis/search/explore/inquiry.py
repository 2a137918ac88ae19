"""What all searches for one question share: the rule, the work, and what is not known for sure."""

from collections.abc import Hashable
from enum import Enum, auto

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.search.explore.asker import FRAMES, MOVES, PLACES, Asker
from lumiswarm.analysis.search.explore.families import Answers, Family
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.board import Sight
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import Number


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
        self.doubt = ""
        """A failure that was seen and cannot be played. It rules `passed` out."""
        self.pairs: dict[Hashable, Minds] = {}
        """For each kind of view that one of two robots has had."""
        self.begin_tracing()

    def begin_tracing(self) -> None:
        """Anew after a reduction is given up, or the very view that showed why might now be left
        to a few probes."""
        self.sampled: dict[str, str] = {}
        """What was only sampled → why."""
        self.for_frames, self.for_moves, self.for_goals = (
            Asker(what, self.question, self.budget, self.sampled)
            for what in (FRAMES, MOVES, PLACES)
        )

    def decisions(self, sight: Sight, family: Family) -> Answers:
        """All that the rule can decide at this view."""
        from lumiswarm.analysis.tracing.looks import effects

        def ask(unknown: Number, frame: Frame) -> Hashable:
            return effects(self.body, unknown, sight, frame)

        return self.for_frames.in_frames("the rule", ask, family)
