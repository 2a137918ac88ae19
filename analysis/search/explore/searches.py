"""One search of a space of robots, and several that share the work."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.engine.breadth_first import Lasso, Search
from lumiswarm.analysis.search.engine.system import BrokenSymmetry
from lumiswarm.analysis.search.explore import shares
from lumiswarm.analysis.search.explore.frames.fitting import Cue
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.states.table import State, TooLarge
from lumiswarm.analysis.search.explore.steps.edges import Acts
from lumiswarm.analysis.search.explore.steps.lazy_looks import LazyLookSpace
from lumiswarm.analysis.search.explore.steps.rounds import LcAtomicSpace, LockStepSpace
from lumiswarm.analysis.search.explore.steps.schedule import run_of
from lumiswarm.analysis.search.explore.steps.simulated_rounds import SimulatedRounds
from lumiswarm.analysis.search.explore.steps.space import Lead, Space
from lumiswarm.analysis.search.explore.steps.stepwise import StepwiseSpace
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause

_STATES_FOR_EACH_SEARCH = 20_000  # a few MB, so dozens of searches may each have so many


class Suspect(NamedTuple):
    """A schedule that seems to fail."""

    run: ScheduledRun
    cues: list[Cue]
    search: "SpaceSearch"


class SpaceSearch:
    def __init__(self, space: Space, share: float = 0) -> None:
        """With a `share` it is a *scout*: it may find a failure sooner, but no verdict waits for
        it. It gets that share of what each other search gets."""
        self.space = space
        self.share = share
        arrangements = space.arrangements
        if arrangements.changes.of_simulated_rounds and space.judges_changes:
            rounds = SimulatedRounds(arrangements, space.moves.marks, stops=space.has_stops)
            space.simulated_rounds = rounds.judge
        self._search = Search(space, space.starts(), arrangements.budget, space.allowance)
        self.too_large: TooLarge | None = None
        self._has_suspect = False

    @property
    def states(self) -> int:
        return len(self._search.graph.states)

    @property
    def is_done(self) -> bool:
        return self._search.is_done and not self._has_suspect

    @property
    def is_over(self) -> bool:
        return self._search.is_done or self._has_suspect or self.too_large is not None

    def advance(self, most_states: int, work: float = math.inf) -> Suspect | None:
        try:
            lasso = None if self.is_over else self._lasso(most_states, work)
        except BrokenSymmetry:
            if not self.space.arrangements.is_reckless:
                raise
            lasso, self._has_suspect = None, True
        if lasso is None:
            return None
        self._has_suspect = True
        return Suspect(*run_of(self.space, lasso), self)

    def _lasso(self, most_states: int, work: float) -> Lasso[Lead, State, Acts] | None:
        try:
            return self._search.advance(most_states, work)
        except TooLarge as error:
            self.too_large = error
            return self._search.loop()


def kind_of_space(arrangements: Arrangements, *, lazy_looks: bool = True) -> type[Space]:
    question: Question = arrangements.frames.inquiry.question
    plan, scheduler = question.plan, question.scheduler
    if scheduler.has_instants:
        return LockStepSpace if scheduler.is_lock_step else LcAtomicSpace
    minds_each_step = (
        plan.model.randomized
        or plan.model.collision_free
        or plan.may_crash
        or plan.byzantine
        or arrangements.changes.of_edges
        or arrangements.frames.body.algorithm.goal.is_approximate
    )
    return LazyLookSpace if lazy_looks and not minds_each_step else StepwiseSpace


def race(
    searches: list[SpaceSearch], more: Callable[[], list[SpaceSearch]], max_states: int
) -> Iterator[Suspect]:
    """Deepens all in turn, so that one without end does not hide another's failure.

    It ends when all but the scouts are over and there are no `more`. Raises `OutOfBudget`.
    """
    work = shares.FIRST
    while True:
        searches += more()
        needed = [search for search in searches if not search.share]
        unfinished = [search for search in needed if not search.is_over]
        if not unfinished:
            break
        # They share the limit, which is there to bound the memory.
        most = min(max_states, max(max_states // len(unfinished), _STATES_FOR_EACH_SEARCH))
        if all(search.states > most for search in unfinished):
            raise OutOfBudget(Cause.MAX_STATES, max_states)
        for search in searches:
            if search.share and all(each.is_done for each in needed):
                continue
            if suspect := search.advance(most, max(shares.FIRST, work * (search.share or 1))):
                yield suspect
        work *= shares.GROWTH
