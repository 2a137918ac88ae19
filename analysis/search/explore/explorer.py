"""Turns searches into a verdict.

It begins with every reduction, and gives one up whenever the rule shows that it is unsound. A
reduction can also show a failure that no real robots reach, so each suspect is played and checked.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from lumiswarm.agents.robot.body import Body, LeftToChance, RuleFailure
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.explore import scouts
from lumiswarm.analysis.search.explore.asker import PLACES
from lumiswarm.analysis.search.explore.confirming import Counterexample, is_failure, played
from lumiswarm.analysis.search.explore.coverage import Scope, coverage
from lumiswarm.analysis.search.explore.frames.asking import AnyFrame, Frames, other_handed
from lumiswarm.analysis.search.explore.frames.fitting import fitting_plans
from lumiswarm.analysis.search.explore.frames.own import FrameSets, OwnFrames
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.analysis.search.explore.result import SearchResult
from lumiswarm.analysis.search.explore.searches import SpaceSearch, Suspect, kind_of_space, race
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.steps.moves import marks_for
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR, FAILS, PASSED, UNDECIDED

# A robot that may take the swarm for near or far at will has many more states than a real one.
_MOST_STATES_WITH_ANY_UNIT = 3000


def explore_plan(
    question: Question, body: Body, budget: Budget, progress: Callable[[int], None] | None = None
) -> tuple[SearchResult, Playback | None]:
    """The verdict, and the counterexample as it was played. `progress` is told the number of
    states. A budget that runs out makes the verdict `undecided`."""
    if progress:
        budget = Budget(within=budget, on_tick=lambda: progress(explorer.states))
    inquiry = Inquiry(question, body, budget)
    explorer = _Explorer(inquiry)
    try:
        counterexample = explorer.failure()
    except RuleFailure as failure:
        verdict = UNDECIDED if isinstance(failure, LeftToChance) else ERROR
        return explorer.result(verdict, str(failure), failure.cause), None
    except OutOfBudget as out:
        doubt = inquiry.doubt or explorer.unshown_loop
        if doubt and out.cause not in (Cause.INTERRUPTED, Cause.TIMEOUT):
            return explorer.result(UNDECIDED, f"{out}, and {doubt}", Cause.UNCONFIRMED), None
        return explorer.result(UNDECIDED, str(out), out.cause), None
    if counterexample:
        playback, found = counterexample
        verdict = ERROR if found.verdict == ERROR else FAILS
        result = explorer.result(verdict, found.reason, found.cause)
        return replace(result, broken_assumptions=found.broken_assumptions), playback
    if inquiry.doubt:
        return explorer.result(UNDECIDED, inquiry.doubt, Cause.UNCONFIRMED), None
    result = explorer.result(PASSED, "no failure was found, which is no proof")
    return replace(result, covered=coverage(inquiry, explorer.scope(result.stops_tried))), None


class _Explorer:
    def __init__(self, inquiry: Inquiry) -> None:
        self.unshown_loop = ""
        """Why a loop was not shown to be endless. A search that plays it out settles that."""
        self._inquiry = inquiry
        self._question = question = inquiry.question
        self._reductions = Reductions.allowed(question.plan, inquiry.body.algorithm.goal)
        self._searches: list[SpaceSearch] = []
        self._needed: list[Arrangements] = []
        self._sets = FrameSets(inquiry)
        self._earlier_states = 0

    @property
    def states(self) -> int:
        return self._earlier_states + sum(search.states for search in self._searches)

    def failure(self) -> Counterexample | None:
        inquiry, question = self._inquiry, self._question
        if question.after:
            so_far = played(question, ScheduledRun(question.plan, ()), inquiry.body)
            if is_failure(so_far):
                return so_far
        while True:
            try:
                return self._attempt()
            except UnsoundReduction as unsound:
                inquiry.depends[str(unsound)] = None
                self._reductions = replace(
                    self._reductions, **dict.fromkeys(unsound.given_up, False)
                )
                self._earlier_states, self._searches, self._needed = self.states, [], []
                self._sets = FrameSets(inquiry)
                inquiry.begin_tracing()

    def result(self, verdict: str, reason: str, cause: Cause | None = None) -> SearchResult:
        inquiry = self._inquiry
        fired = {part for name in inquiry.fired for part in name.split("/") if part}
        return SearchResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            states=self.states,
            stops_tried=sum(search.space.moves.stops_tried for search in self._searches),
            sampled=tuple(f"{what}, since {why}" for what, why in inquiry.sampled.items()),
            depends=tuple(filter(None, inquiry.depends)),
            fired=tuple(sorted(fired)),
        )

    def scope(self, stops_tried: int) -> Scope:
        has_seen_a_choice = any(each.frames.has_seen_a_choice for each in self._needed)
        return Scope(self._reductions, len(self._sets.plans), has_seen_a_choice, stops_tried)

    def _attempt(self) -> Counterexample | None:
        inquiry, max_states = self._inquiry, self._question.max_states
        needed = self._more_searches()
        first = self._needed[0]
        self._searches += scouts.shallow(first)
        self._searches += needed
        self._searches += scouts.narrow(first)
        for suspect in race(self._searches, self._more_searches, max_states):
            if counterexample := self._made_real(suspect):
                return counterexample
        for search in self._searches:
            plan = search.space.arrangements.plan
            if search.too_large and not (search.share or self._sets.is_far_fetched(plan)):
                raise search.too_large
        if any(each.has_lost_its_size for each in self._needed):
            raise UnsoundReduction("", "smallness")
        for search, work in scouts.samples(first, self._searches):
            if search not in self._searches:
                self._searches.append(search)
            sampled = search.advance(max_states, work)
            if sampled and (counterexample := self._made_real(sampled)):
                return counterexample
            if search.is_done and scouts.settles_places(search, self._needed):
                inquiry.sampled.pop(PLACES, None)
        return None

    def _more_searches(self) -> list[SpaceSearch]:
        """Those that a verdict needs, and that have not been begun."""
        inquiry, question, reductions = self._inquiry, self._question, self._reductions
        frames: list[Frames] = []
        if not reductions.any_frame:
            frames += (
                OwnFrames(inquiry, plan, reductions, self._sets) for plan in self._sets.more()
            )
        elif not self._needed:
            frames.append(AnyFrame(inquiry, question.plan, reductions))
            if question.takes_either_hand and not reductions.mirror:
                frames.append(AnyFrame(inquiry, other_handed(question.plan), reductions))
        elif self._is_too_loose():
            raise UnsoundReduction("", "any_frame")
        added = list(map(Arrangements, frames))
        self._needed += added
        return [SpaceSearch(kind_of_space(each)(each, marks_for(question))) for each in added]

    def _is_too_loose(self) -> bool:
        frames = self._needed[0].frames
        searches = [search for search in self._searches if not (search.share or search.is_done)]
        most = min(_MOST_STATES_WITH_ANY_UNIT, self._question.max_states)
        is_large = any(search.too_large or search.states > most for search in searches)
        return isinstance(frames, AnyFrame) and frames.minds_unit and is_large

    def _made_real(self, suspect: Suspect) -> Counterexample | None:
        """Only a reckless scout's is ever dropped. Any other that is not real shows that some
        reduction is unsound."""
        inquiry, arrangements = self._inquiry, suspect.search.space.arrangements
        is_free = arrangements.reductions.any_frame and arrangements.frames.has_seen_a_choice
        for run in self._in_fitting_frames(suspect) if is_free else [suspect.run]:
            inquiry.budget.spend()
            found = played(self._question, run, inquiry.body)
            if is_failure(found):
                return found
            if found[1].cause is Cause.LOOP_NOT_SHOWN and not arrangements.is_reckless:
                self.unshown_loop = f"in a suspect, {found[1].reason}"
        if arrangements.is_reckless:
            return None
        if arrangements.has_lost_its_size:
            raise UnsoundReduction("", "smallness")
        if name := self._reductions.next_to_give_up():
            raise UnsoundReduction("", name)
        raise OutOfBudget(Cause.UNCONFIRMED)

    def _in_fitting_frames(self, suspect: Suspect) -> Iterator[ScheduledRun]:
        """Where a robot could choose, some frame must make it choose so every time."""
        run = suspect.run
        plans = chain([run.plan], fitting_plans(self._inquiry, run.plan, suspect.cues))
        return (replace(run, plan=plan) for plan in plans)
