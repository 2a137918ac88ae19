"""All that the rule may decide in a row, and the rows in which it gets all its answers."""

from collections.abc import Hashable, Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body, HungRule, ImpureRule, RuleFailure
from lumiswarm.agents.seeing.view import Rule
from lumiswarm.analysis.proving.crowds.opaque import Look
from lumiswarm.analysis.proving.crowds.questions import Questions, Split
from lumiswarm.analysis.proving.crowds.rows import (
    Part,
    Row,
    RowFact,
    composed,
    in_order,
    is_zone,
    unmoved,
)
from lumiswarm.analysis.proving.crowds.view import RowView
from lumiswarm.analysis.tracing.course import Course
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.printing import muted
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.board import Board
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import ONE, Number, Untraceable

_MOST_GUESSES = 64  # ways for one Look to go: a rule that counts up to its count has no last
_LARGE = 32  # points in each zone
_FRAMES = (Frame(), Frame(mpq(-3, 5), mpq(7, 2)))  # which sort a line both ways
_BE_PLAIN = "do not ask for a type, and keep nothing between Looks"

Refusal: TypeAlias = Untraceable | RuleFailure


class Decision(NamedTuple):
    color: str
    to: int
    """A slot. A robot that stays has its own."""


class Refused(Exception):
    """The rule has no decision that a proof can use, for a robot of this row."""

    def __init__(self, why: Refusal, row: Row) -> None:
        super().__init__(str(why))
        self.why, self.row = why, row


class Looks:
    """Its methods raise `Refused`, `ImpureRule` and `OutOfBudget`."""

    def __init__(self, body: Body, model: Model, budget: Budget) -> None:
        self._body, self._model, self._budget = body, model, budget
        self._algorithm = algorithm = body.algorithm
        self._colors = in_order(algorithm.colors)
        self._rules: list[Rule] = [algorithm]
        if inner := algorithm.inner:  # a lift asks it in one phase, and must not forget in the rest
            self._rules.append(lambda view: inner(view.recolored(algorithm.inner_color)))
        self.large_counts: set[int] = set()
        """Those that the rule has asked about, and that no row settles."""
        self._swarms = lru_cache(maxsize=8)(self._real_swarms)
        self.answering = cache(self._answering)
        self.decisions = cache(self._decisions)

    def _answering(self, row: Row) -> list[tuple[Part, Row]]:
        """Rows that cover this one and need no split, each with what the rule asks of it.

        A refusal counts only in `decisions`, since such a robot may never Look here."""
        robots = [(slot, color) for slot, colors in enumerate(row.may) for color in colors]
        try:
            questions = Questions(row, self._colors)
            for rule, (slot, color) in product(self._rules, robots):
                self._outcomes(rule, questions, slot, color)
        except Split as split:
            return [
                ((finest, composed(goes, onward)), answered)
                for finer, goes in split.parts
                for (finest, onward), answered in self.answering(finer)
            ]
        return [(unmoved(row), questions.answered())]

    def _decisions(self, row: Row, slot: int, color: str) -> list[Decision]:
        """In a row that needs no split."""
        try:
            with Course() as course:
                found = self._outcomes(self._algorithm, Questions(row, self._colors), slot, color)
        except Split:
            why = Untraceable("asks something else when it is called again", "", _BE_PLAIN)
            raise Refused(why, row) from None
        with muted(), Course() as real_course:
            real = list(self._of_real_robots(row, slot, color))
        for outcome in (*real, *found):
            if not isinstance(outcome, Decision):
                raise Refused(outcome, row)
        # A row's points and counts hear no `is` or `type`, and may raise where real ones do not.
        if caught := course.swallowed(lambda kind: kind not in (StopIteration, GeneratorExit)):
            raise Refused(caught, row)
        if line := course.asks_for_identity():
            raise Refused(Untraceable("compares by `is`", line, "write =="), row)
        if (line := real_course.leaves(course)) or not set(real) <= set(found):
            raise Refused(Untraceable("tells a row from a real view", line, _BE_PLAIN), row)
        return sorted({outcome for outcome in found if isinstance(outcome, Decision)})

    def _outcomes(
        self, rule: Rule, questions: Questions, slot: int, color: str
    ) -> list[Decision | Refusal]:
        """One for each way that the guesses can go. Raises `Split`."""
        found = []
        waiting: list[dict[Hashable, bool]] = [{}]
        for guesses in waiting:  # the list grows
            if len(waiting) > _MOST_GUESSES:
                return [Untraceable("compares a count with too many numbers")]
            self._budget.spend()
            look = Look(questions, slot, color, guesses)
            found.append(self._outcome(rule, look))
            self.large_counts.update(each.least for each in guesses if isinstance(each, RowFact))
            waiting += look.other_guesses
        return found

    def _outcome(self, rule: Rule, look: Look) -> Decision | Refusal:
        questions = look.questions
        questions.halted_by = None
        view = RowView(look, self._model, {color: (color,) for color in self._algorithm.colors})
        try:
            try:
                with muted():
                    action = self._body.action_of(rule, view)
                to = look.here if action.to is None else look.slot_of(action.to)
            except HungRule:  # which each further call would cost again
                questions.halted_by = Refused(Untraceable("takes too long"), questions.row)
            finally:
                if questions.halted_by:  # whatever the rule has made of it
                    raise questions.halted_by
        except (Untraceable, RuleFailure) as why:
            return why
        return Decision(action.color or look.color, to)

    def _of_real_robots(self, row: Row, slot: int, color: str) -> Iterator[Decision | Refusal]:
        try:
            for (board, robots, slots), frame in product(self._swarms(row), _FRAMES):
                sight = board.sight(robots.index((slot, color)), color)
                new_color, to, _ = self._body.decide(sight, frame)
                yield Decision(new_color, slot if to is None else slots.get(to, -1))
        except ImpureRule:
            raise
        except RuleFailure as failure:
            yield failure

    def _real_swarms(self, row: Row) -> list[tuple[Board, list[tuple[int, str]], dict[Point, int]]]:
        """A small one, and a large one of stacks. Both have all that the row allows."""
        swarms = []
        for per_zone, height in ((max(fact.least for fact in row.facts), 1), (_LARGE, 2)):
            slots = places_in(row, per_zone)
            robots = [(at, color) for at, slot in slots.items() for color in row.may[slot]] * height
            board = board_for(self._model, ONE, self._algorithm.colors, robots)
            swarms.append((board, [(slots[at], color) for at, color in robots], slots))
        return swarms


def places_in(row: Row, per_zone: int) -> dict[Point, int]:
    """Real points that fit the row, with their slots."""
    left, middle, right = row.middle or (-1, 0, 1)

    def place(along: Number) -> Point:
        stretch = right - middle if along < middle else middle - left
        return Point((along - middle) * stretch, 0)

    return {
        place(slot + mpq(step, per_zone)): slot
        for slot in row.slots
        for step in range(per_zone if is_zone(slot) else 1)
    }
