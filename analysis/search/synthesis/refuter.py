"""Looks for a counterexample to one filling, cheapest first."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check.checker import LAWS, RULE, VERDICT
from lumiswarm.analysis.check.schedule import SCHEDULE
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.search.explore import Question, explore_plan
from lumiswarm.analysis.search.synthesis.entries import Filling, HoleTracker, PartialFilling
from lumiswarm.analysis.search.synthesis.lessons import (
    FaultyFamily,
    Lesson,
    Refuted,
    Solved,
    Undecided,
)
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR, PASSED, STUCK, UNDECIDED, VIOLATED

# These decide how soon a counterexample is found, and never whether it is one.
# Each filling is compared with every remembered search, so only the latest are kept.
_REMEMBERED_SEARCHES = 30
# A counterexample often breaks the next filling too. But playing one costs as much as a small
# search, so only a few are kept, and only those that were dear to find.
_REMEMBERED_RUNS = 4
_STATES_WORTH_A_REPLAY = 1500
# A narrow search settles nothing unless it fails, so it gets a few states and a share of the limit.
_NARROW_STATES = 150
_NARROW_SHARE = 16
# An impure rule usually shows in its first fillings. Later ones are spot-checked.
_FIRST_EXAMINED = 4
_LATER_ONE_IN = 64


class Obligation(NamedTuple):
    """One search that a solution has to pass."""

    question: Question
    start: int
    """The same for all obligations that begin alike."""
    is_claimed: bool
    """The others are narrower than one that is, and only give counterexamples sooner."""


class Refuter:
    def __init__(
        self,
        tracker: HoleTracker,
        obligations: Sequence[Obligation],
        timeout: float,
        budget: Budget,
    ) -> None:
        self.states = 0
        self.passed = 0
        """How many obligations came before the one that settled the latest filling."""
        self._tracker = tracker
        self._obligations = obligations
        self._timeout = timeout
        self._budget = budget
        self._fillings = 0
        self._searched = [
            deque[Solved | Undecided](maxlen=_REMEMBERED_SEARCHES) for _ in obligations
        ]
        self._runs = deque[ScheduledRun](maxlen=_REMEMBERED_RUNS)

    def quickly(self, filling: Filling, limit: int, *, is_last_try: bool) -> Lesson:
        """What it calls solved has yet to be searched `thoroughly`. Raises `FaultyFamily`."""
        self._tracker.filling = filling
        self._fillings += 1
        asked: PartialFilling = {}
        undecided: dict[int, Undecided] = {}
        runs = list(self._runs)
        narrow_limit = min(limit, _NARROW_STATES + limit // _NARROW_SHARE)
        is_careful = self._is_careful()
        for index, obligation in enumerate(self._obligations):
            self.passed, searched = index, self._searched[index]
            if obligation.start in undecided and not is_last_try:
                continue
            most = limit if obligation.is_claimed else narrow_limit
            found: Lesson | None = _recalled(searched, filling, most)
            if found is None:
                while runs and obligation.is_claimed:
                    if refuted := self._replayed(runs.pop(), is_careful):
                        return refuted
                question = replace(obligation.question, max_states=most, trusts_rule=not is_careful)
                with Body(self._tracker.algorithm, self._timeout, examines=is_careful) as body:
                    found = self._search(question, body, {})
                if isinstance(found, Refuted):
                    return found
                searched.appendleft(found)
            if obligation.is_claimed:
                asked |= found.part
            if obligation.is_claimed and isinstance(found, Undecided):
                undecided.setdefault(obligation.start, found)
        if not undecided:
            return Solved(asked)
        least = min(undecided.values(), key=lambda each: len(each.part))
        # While there is another try, all that share one such search can wait for it together.
        return replace(least, part=asked if is_last_try else least.part, limit=limit)

    def thoroughly(self, filling: Filling, limit: int) -> Lesson:
        """As `explore` does, and with nothing from earlier searches."""
        self._tracker.filling = filling
        asked: PartialFilling = {}
        with Body(self._tracker.algorithm, self._timeout) as body:
            for obligation in self._obligations:
                if obligation.is_claimed:
                    found = self._search(
                        replace(obligation.question, max_states=limit), body, asked
                    )
                    if not isinstance(found, Solved):
                        return found
        return Solved(asked)

    def _is_careful(self) -> bool:
        """Most of a small search goes into testing that a user's rule is pure and free of its
        unit. A counterexample needs neither, so few fillings pay."""
        is_due = self._fillings <= _FIRST_EXAMINED or not self._fillings % _LATER_ONE_IN
        return is_due or self._tracker.algorithm.has_own_predicates

    def _search(self, question: Question, body: Body, asked: PartialFilling) -> Lesson:
        """`asked` has what the body has been asked so far, which it may not ask again."""
        self._tracker.asked = asked
        result, playback = explore_plan(question, body, self._budget)
        self.states += result.states
        self._budget.heed_clock()  # or the filling would be blamed for the lack of time
        self._refuse_misuse()
        if result.verdict == PASSED:
            return Solved(asked)
        if result.verdict == UNDECIDED:
            return Undecided(asked, question.max_states, result.reason, result.cause)
        if playback is None:
            raise FaultyFamily(result.reason)
        run = ScheduledRun(playback.live_run.plan, tuple(playback.turns))
        if refuted := self._replayed(run, body.examines):
            if result.states >= _STATES_WORTH_A_REPLAY:
                self._runs.append(run)
            return refuted
        raise FaultyFamily(
            f"a counterexample did not happen again when it was played: {result.reason}"
        )

    def _replayed(self, run: ScheduledRun, examines: bool) -> Refuted | None:
        self._budget.spend()
        tracker = self._tracker
        tracker.asked, tracker.is_raise_meant = {}, False
        with Body(tracker.algorithm, self._timeout, reuses=False, examines=examines) as body:
            found = play(run, body, ends_when_still=False).judged()
        self._refuse_misuse()
        if found.verdict == ERROR:
            if not tracker.asked or found.cause is Cause.RULE_IMPURE:
                raise FaultyFamily(found.reason)
            return Refuted(tracker.asked, found.reason, not tracker.is_raise_meant)
        is_a_run = found.check not in (LAWS, RULE, SCHEDULE, VERDICT)
        return Refuted(tracker.asked) if is_a_run and found.verdict in (VIOLATED, STUCK) else None

    def _refuse_misuse(self) -> None:
        if self._tracker.misuse:
            raise FaultyFamily(f"the rule {self._tracker.misuse}")


def _recalled(
    searched: deque[Solved | Undecided], filling: Filling, limit: int
) -> Solved | Undecided | None:
    """A search goes the same way for every filling that agrees with it on what it asked for."""
    for found in searched:
        is_enough = isinstance(found, Solved) or found.limit >= limit
        if is_enough and all(filling(entry) == option for entry, option in found.part.items()):
            searched.remove(found)
            searched.appendleft(found)
            return found
    return None
