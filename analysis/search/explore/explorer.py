"""Turns searches into a verdict.

It begins with every reduction, and gives one up whenever the rule shows that it is unsound. A
reduction can also show a failure that no real robots reach, so each failure is played and checked.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NoReturn

from lumiswarm.agents.declaring.goals import MIRROR
from lumiswarm.agents.robot.body import Body, LeftToChance, RuleFailure
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.explore.confirming import Counterexample, by_chance, confirmed
from lumiswarm.analysis.search.explore.coverage import Scope, coverage
from lumiswarm.analysis.search.explore.frames.asking import (
    DEPENDS_ON_AXES,
    AnyFrame,
    Frames,
    OwnFrames,
)
from lumiswarm.analysis.search.explore.frames.sets import frame_sets, other_handed, with_reach
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.analysis.search.explore.result import ExploreResult
from lumiswarm.analysis.search.explore.searches import SpaceSearch, Suspect, race
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.states.table import TooLarge
from lumiswarm.analysis.search.explore.steps.lazy_looks import LazyLookSpace
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR, FAILS, HOLDS, UNDECIDED
from lumiswarm.world.plane.numbers import Number

_FURTHER_STATES = 400  # for a sample: about a tenth of a second
_STATES_FOR_PLACES = 10_000  # enough to finish for two robots


def explore_plan(
    question: Question, body: Body, budget: Budget, progress: Callable[[int], None] | None = None
) -> tuple[ExploreResult, Playback | None]:
    """The verdict, and the counterexample as it was played. `progress` is told the number of
    states. A budget that runs out makes the verdict `undecided`."""
    if progress:
        budget = Budget(within=budget, on_tick=lambda: progress(explorer.count_states()))
    explorer = _Explorer(question, body, budget)
    try:
        played = explorer.failure()
    except RuleFailure as failure:
        verdict = UNDECIDED if isinstance(failure, LeftToChance) else ERROR
        return explorer.result(verdict, str(failure), failure.cause), None
    except OutOfBudget as out:
        return explorer.result(UNDECIDED, str(out), out.cause), None
    if played is None:
        result = explorer.result(HOLDS, "no dead end, broken invariant or fair loop")
        scope = replace(explorer.scope, stops_tried=result.stops_tried)
        return replace(result, covered=coverage(question, body.algorithm, scope)), None
    playback, found = played
    result = explorer.result(ERROR if found.verdict == ERROR else FAILS, found.reason, found.cause)
    return replace(result, broken_assumptions=found.broken_assumptions), playback


class _Explorer:
    def __init__(self, question: Question, body: Body, budget: Budget) -> None:
        self.scope = Scope(Reductions.allowed(question.plan, body.algorithm.goal))
        self._question = question
        self._body = body
        self._budget = budget
        self._marks = Marks(
            question.divisions or Marks.divisions, counts_stops=question.stops is not None
        )
        self._searches: list[SpaceSearch] = []
        self._earlier_states = 0
        self._depends: dict[str, None] = {}
        self._odd_reach: Number | None = None

    def failure(self) -> Counterexample | None:
        question = self._question
        if question.after and (
            played := confirmed(question, ScheduledRun(question.plan, ()), self._body)
        ):
            return played  # the turns so far have failed already
        while True:
            try:
                return self._attempt(self.scope.reductions)
            except UnsoundReduction as depends:
                self._depends[str(depends)] = None
                self._odd_reach = depends.odd_reach or self._odd_reach
                self._earlier_states, self._searches = self.count_states(), []
                reductions = replace(self.scope.reductions, **depends.given_up)
                self.scope = Scope(reductions)

    def result(self, verdict: str, reason: str, cause: Cause | None = None) -> ExploreResult:
        if self._has_seen_a_choice():
            self._depends[DEPENDS_ON_AXES] = None
        names = {
            name for search in self._searches for name in search.space.arrangements.frames.fired
        }
        return ExploreResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            states=self.count_states(),
            stops_tried=sum(search.space.moves.stops_tried for search in self._searches),
            depends=tuple(filter(None, self._depends)),
            fired=tuple(sorted({part for name in names for part in name.split("/") if part})),
        )

    def _attempt(self, reductions: Reductions) -> Counterexample | None:
        question, marks = self._question, self._marks
        arrangements = [
            Arrangements(question, frames, reductions) for frames in self._frames(reductions)
        ]
        searches = [self._search(each, marks) for each in arrangements]
        scouts = []
        if (
            arrangements[0].delta is not None
        ):  # far fewer states need no stop, and many failures too
            scouts.append(self._search(arrangements[0], marks, stops=False))
        if isinstance(searches[0].space, LazyLookSpace):  # carried decisions can keep a loop open
            scouts.append(self._search(arrangements[0], marks, lazy_looks=False))
        if suspect := race(searches, scouts, question.max_states):
            return self._made_real(suspect) or self._give_up_a_reduction()
        for each in arrangements:
            each.refuse_if_size_was_lost()
        self.scope = Scope(reductions, len(arrangements), self._has_seen_a_choice())
        if not question.samples_more:
            return None
        in_place = list(self._searches_in_place())
        first = in_place[0][0].space.arrangements if in_place else arrangements[0]
        for search, most_states in chain(in_place, self._further_searches(first)):
            try:
                suspect = search.advance(min(most_states, question.max_states))
            except TooLarge:
                continue
            if suspect and (played := self._made_real(suspect)):
                return played
        if in_place and all(search.is_done for search, _ in in_place):
            self.scope = replace(self.scope, reductions=replace(reductions, place=False))
        return None

    def _frames(self, reductions: Reductions) -> list[Frames]:
        question, body, budget = self._question, self._body, self._budget
        if not reductions.direction:
            plans = frame_sets(question, question.plan, any_unit=reductions.unit)
            if self._odd_reach:
                plans += with_reach(question, self._odd_reach)
            return [OwnFrames(replace(question, plan=p), body, budget, reductions) for p in plans]
        is_handed = body.algorithm.goal.is_known_to_mind(MIRROR)
        if question.takes_either_hand and (
            is_handed or question.plan.byzantine or not reductions.place
        ):
            both = question, replace(question, plan=other_handed(question.plan))
            return [AnyFrame(each, body, budget, mirrors=False) for each in both]
        return [AnyFrame(question, body, budget, mirrors=question.takes_either_hand)]

    def _searches_in_place(self) -> Iterator[tuple[SpaceSearch, int]]:
        """In the world's coordinates: a user's predicate may single out a place that no probe has
        hit. Each comes with the number of states that it is worth."""
        if not (self.scope.reductions.place and self._body.algorithm.has_own_predicates):
            return
        reductions = replace(self.scope.reductions, place=False)
        each = self._frames(reductions)
        # Without symmetry there are several times as many states. Sets of frames share them.
        in_all = 4 * self.count_states() + _STATES_FOR_PLACES
        worth = in_all // max(1, len(each) // 2)
        for frames in each:
            arrangements = Arrangements(self._question, frames, reductions)
            yield self._search(arrangements, self._marks, lazy_looks=False), worth

    def _further_searches(self, arrangements: Arrangements) -> Iterator[tuple[SpaceSearch, int]]:
        """Samples of what the search does not cover."""
        question, algorithm = self._question, self._body.algorithm
        is_simplified = self.scope.reductions.place or self.scope.reductions.direction
        if is_simplified and not (algorithm.is_known_to_read_no_length or question.trusts_rule):
            frames = OwnFrames(question, self._body, self._budget, Reductions.none())
            plain = Arrangements(question, frames, Reductions.none())
            yield self._search(plain, self._marks, lazy_looks=False), _FURTHER_STATES
        if question.divisions is None:
            eighths = replace(self._marks, divisions=8, landmarks=False)
            yield self._search(arrangements, eighths, lazy_looks=False), _FURTHER_STATES
        if arrangements.delta is not None:
            earliest = Marks(pauses=False, landmarks=False, at_delta=True)
            yield self._search(arrangements, earliest), _FURTHER_STATES

    def _made_real(self, suspect: Suspect) -> Counterexample | None:
        """Where a robot could choose, some frames must make it choose so every time."""
        question, run = self._question, suspect.run
        is_free = self.scope.reductions.direction and self._has_seen_a_choice()
        for plan in frame_sets(question, run.plan) if is_free else [run.plan]:
            self._budget.spend()
            if played := confirmed(question, replace(run, plan=plan), self._body):
                return played
        if suspect.has_tosses and not is_free:
            return by_chance(question, run, self._body)
        return None

    def _give_up_a_reduction(self) -> NoReturn:
        name = self.scope.reductions.next_to_give_up()
        if name is None:
            raise OutOfBudget(Cause.UNCONFIRMED)
        message = DEPENDS_ON_AXES if self._has_seen_a_choice() else ""
        raise UnsoundReduction(message, None, **{name: False})

    def _search(
        self,
        arrangements: Arrangements,
        marks: Marks,
        *,
        stops: bool = True,
        lazy_looks: bool = True,
    ) -> SpaceSearch:
        search = SpaceSearch(
            self._question, arrangements, marks, stops=stops, lazy_looks=lazy_looks
        )
        self._searches.append(search)
        return search

    def _has_seen_a_choice(self) -> bool:
        return any(search.space.arrangements.frames.has_seen_a_choice for search in self._searches)

    def count_states(self) -> int:
        return self._earlier_states + sum(search.states for search in self._searches)
