"""Turns searches into a verdict.

It begins with every short cut, and gives one up whenever the rule shows that it is unsound. A short
cut can also show a failure that no real robots reach, so each failure is played and checked.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NoReturn

from lumiswarm.agents.declaring.goals import MIRROR, SCALE
from lumiswarm.agents.robot.body import Body, LeftToChance, RuleFailure
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.explore.carrying import Carrying
from lumiswarm.analysis.search.explore.confirming import Counterexample, by_chance, confirmed
from lumiswarm.analysis.search.explore.coverage import Extent, coverage
from lumiswarm.analysis.search.explore.frame_sets import frame_sets, other_handed, with_reach
from lumiswarm.analysis.search.explore.frames import (
    DEPENDS_ON_AXES,
    AnyFrame,
    Depends,
    Frames,
    OwnFrames,
)
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.result import ExploreResult
from lumiswarm.analysis.search.explore.rounds import LcAtomic, LockStep
from lumiswarm.analysis.search.explore.scenes import Scenes
from lumiswarm.analysis.search.explore.search import Search, Suspect
from lumiswarm.analysis.search.explore.situations import TooLarge
from lumiswarm.analysis.search.explore.space import Space
from lumiswarm.analysis.search.explore.stepwise import Stepwise
from lumiswarm.analysis.search.explore.strides import Marks
from lumiswarm.analysis.search.explore.symmetry import Shortcuts
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR, FAILS, HOLDS, UNDECIDED
from lumiswarm.world.plane.numbers import Number

_FIRST_STATES = 100
_GROWTH = 4
_SCOUTS_SHARE = 16
_FURTHER_STATES = 400
_STATES_FOR_PLACES = 10_000
_STATES_FOR_EACH_SET = 20_000
_NO_SHORTCUTS = Shortcuts(place=False, direction=False, unit=False)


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
        extent = replace(explorer.extent, stops_tried=result.stops_tried)
        return replace(result, covered=coverage(question, body.algorithm, extent)), None
    playback, found = played
    result = explorer.result(ERROR if found.verdict == ERROR else FAILS, found.reason, found.cause)
    return replace(result, broken_assumptions=found.broken_assumptions), playback


class _Explorer:
    def __init__(self, question: Question, body: Body, budget: Budget) -> None:
        plan, algorithm = question.plan, body.algorithm
        goal_has_a_size = algorithm.goal.is_known_to_mind(SCALE)
        self.extent = Extent(
            Shortcuts(
                direction=not plan.model.fixes_rotation,
                size=not (plan.model.fixes_scale or goal_has_a_size),
                smallness=not plan.byzantine,
            )
        )
        self._question = question
        self._body = body
        self._budget = budget
        self._marks = Marks(
            question.divisions or Marks.divisions, counts_stops=question.stops is not None
        )
        self._searches: list[Search] = []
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
                return self._attempt(self.extent.shortcuts)
            except Depends as depends:
                self._depends[str(depends)] = None
                self._odd_reach = depends.odd_reach or self._odd_reach
                self._earlier_states, self._searches = self.count_states(), []
                shortcuts = replace(self.extent.shortcuts, **depends.given_up)
                self.extent = Extent(shortcuts)

    def result(self, verdict: str, reason: str, cause: Cause | None = None) -> ExploreResult:
        if self._has_seen_a_choice():
            self._depends[DEPENDS_ON_AXES] = None
        names = {name for search in self._searches for name in search.space.scenes.frames.fired}
        return ExploreResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            states=self.count_states(),
            stops_tried=sum(search.space.strides.stops_tried for search in self._searches),
            depends=tuple(filter(None, self._depends)),
            fired=tuple(sorted({part for name in names for part in name.split("/") if part})),
        )

    def _attempt(self, shortcuts: Shortcuts) -> Counterexample | None:
        question, marks = self._question, self._marks
        scenes = [Scenes(question, frames, shortcuts) for frames in self._frames(shortcuts)]
        searches = [self._search(each, marks) for each in scenes]
        scouts = []
        if scenes[0].delta is not None:  # far fewer states need no stop, and many failures too
            scouts.append(self._search(scenes[0], marks, stops=False))
        if isinstance(searches[0].space, Carrying):  # carried decisions can keep a loop open
            scouts.append(self._search(scenes[0], marks, carries=False))
        if suspect := self._race(searches, scouts):
            return self._made_real(suspect) or self._give_up_a_shortcut()
        for each in scenes:
            each.refuse_if_size_was_lost()
        self.extent = Extent(shortcuts, len(scenes), self._has_seen_a_choice())
        if not question.goes_on:
            return None
        in_place = list(self._searches_in_place())
        first = in_place[0][0].space.scenes if in_place else scenes[0]
        for search, most_states in chain(in_place, self._further_searches(first)):
            try:
                suspect = search.advance(min(most_states, question.max_states))
            except TooLarge:
                continue
            if suspect and (played := self._made_real(suspect)):
                return played
        if in_place and all(search.is_done for search, _ in in_place):
            self.extent = replace(self.extent, shortcuts=replace(shortcuts, place=False))
        return None

    def _frames(self, shortcuts: Shortcuts) -> list[Frames]:
        question, body, budget = self._question, self._body, self._budget
        if not shortcuts.direction:
            plans = frame_sets(question, question.plan, any_unit=shortcuts.unit)
            if self._odd_reach:
                plans += with_reach(question, self._odd_reach)
            return [OwnFrames(replace(question, plan=p), body, budget, shortcuts) for p in plans]
        is_handed = body.algorithm.goal.is_known_to_mind(MIRROR)
        if question.has_free_hand and (is_handed or question.plan.byzantine or not shortcuts.place):
            both = question, replace(question, plan=other_handed(question.plan))
            return [AnyFrame(each, body, budget, mirrors=False) for each in both]
        return [AnyFrame(question, body, budget, mirrors=question.has_free_hand)]

    def _race(self, searches: list[Search], scouts: list[Search]) -> Suspect | None:
        """Deepens all in turn, so that one without end does not hide another's failure."""
        allowed, limit, too_large = self._question.max_states, _FIRST_STATES, False
        while searches:
            # Many sets of frames share a large limit, which is there to bound the memory.
            most = min(allowed, max(allowed // len(searches), _STATES_FOR_EACH_SET))
            count = len(searches)
            for search in [*searches, *scouts]:
                is_scout = search in scouts
                share = min(limit, _FIRST_STATES + limit // _SCOUTS_SHARE) if is_scout else limit
                try:
                    if (searches or too_large) and (suspect := search.advance(min(share, most))):
                        return suspect
                    if not search.is_done:
                        continue
                except TooLarge:
                    if suspect := search.loop():
                        return suspect
                    too_large |= not is_scout
                (scouts if is_scout else searches).remove(search)
            if len(searches) == count and limit >= most:
                raise OutOfBudget(Cause.MAX_STATES, allowed)
            limit *= _GROWTH
        if too_large:
            raise TooLarge(self._question.plan.max_bits)
        return None

    def _searches_in_place(self) -> Iterator[tuple[Search, int]]:
        """In the world's coordinates: a user's predicate may single out a place that no probe has
        hit. Each comes with the number of states that it is worth."""
        if not (self.extent.shortcuts.place and self._body.algorithm.has_own_predicates):
            return
        shortcuts = replace(self.extent.shortcuts, place=False)
        each = self._frames(shortcuts)
        worth = (4 * self.count_states() + _STATES_FOR_PLACES) // max(1, len(each) // 2)
        for frames in each:
            scenes = Scenes(self._question, frames, shortcuts)
            yield self._search(scenes, self._marks, carries=False), worth

    def _further_searches(self, scenes: Scenes) -> Iterator[tuple[Search, int]]:
        """Samples of what the search does not cover."""
        question, algorithm = self._question, self._body.algorithm
        is_simplified = self.extent.shortcuts.place or self.extent.shortcuts.direction
        if is_simplified and not (algorithm.is_known_to_read_no_length or question.trusts_rule):
            frames = OwnFrames(question, self._body, self._budget, _NO_SHORTCUTS)
            plain = Scenes(question, frames, _NO_SHORTCUTS)
            yield self._search(plain, self._marks, carries=False), _FURTHER_STATES
        if question.divisions is None:
            eighths = replace(self._marks, divisions=8, landmarks=False)
            yield self._search(scenes, eighths, carries=False), _FURTHER_STATES
        if scenes.delta is not None:
            earliest = Marks(pauses=False, landmarks=False, at_delta=True)
            yield self._search(scenes, earliest), _FURTHER_STATES

    def _made_real(self, suspect: Suspect) -> Counterexample | None:
        """Where a robot could choose, some frames must make it choose so every time."""
        question, run = self._question, suspect.run
        is_free = self.extent.shortcuts.direction and self._has_seen_a_choice()
        for plan in frame_sets(question, run.plan) if is_free else [run.plan]:
            self._budget.spend()
            if played := confirmed(question, replace(run, plan=plan), self._body):
                return played
        if suspect.is_one_of_many and not is_free:
            return by_chance(question, run, self._body)
        return None

    def _give_up_a_shortcut(self) -> NoReturn:
        shortcuts = self.extent.shortcuts
        if shortcuts.direction:
            raise Depends(DEPENDS_ON_AXES if self._has_seen_a_choice() else "", direction=False)
        if shortcuts.place:
            raise Depends("", unit=False) if shortcuts.unit else Depends("", place=False)
        raise OutOfBudget(Cause.UNCONFIRMED)

    def _search(
        self, scenes: Scenes, marks: Marks, *, stops: bool = True, carries: bool = True
    ) -> Search:
        question, plan = self._question, scenes.plan
        minds_each_step = (
            plan.model.randomized
            or plan.model.collision_free
            or plan.may_crash
            or plan.byzantine
            or self._body.algorithm.goal.is_approximate
        )
        kind: type[Space] = Carrying if carries and not minds_each_step else Stepwise
        if question.scheduler.has_instants:
            kind = LockStep if question.scheduler.is_lock_step else LcAtomic
        space = kind(question, scenes, marks, stops=stops)
        self._searches.append(Search(space, self._budget, question.stops or 0))
        return self._searches[-1]

    def _has_seen_a_choice(self) -> bool:
        return any(search.space.scenes.frames.has_seen_a_choice for search in self._searches)

    def count_states(self) -> int:
        return self._earlier_states + sum(len(search.graph.states) for search in self._searches)
