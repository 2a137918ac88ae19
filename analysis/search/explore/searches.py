"""One search of a space of robots, and several that share the work."""

from typing import NamedTuple

from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.engine.breadth_first import Lasso, Search
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.states.table import State, TooLarge
from lumiswarm.analysis.search.explore.steps.lazy_looks import LazyLookSpace
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.analysis.search.explore.steps.rounds import LcAtomicSpace, LockStepSpace
from lumiswarm.analysis.search.explore.steps.schedule import run_of
from lumiswarm.analysis.search.explore.steps.space import Acts, Space
from lumiswarm.analysis.search.explore.steps.stepwise import StepwiseSpace
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause

_FIRST_STATES = 100  # most failures lie within so few
_GROWTH = 4  # each round looks for loops anew, so the rounds before the last add only a third
_SCOUTS_SHARE = 16  # so that scouts add a few percent to a search that holds
_STATES_FOR_EACH_SEARCH = 20_000  # a few MB, so dozens of searches may each have so many


class Suspect(NamedTuple):
    """A schedule that seems to fail."""

    run: ScheduledRun
    has_tosses: bool = False
    """Whether it is one lap of a loop that goes on whatever the coins show."""


class SpaceSearch:
    def __init__(
        self,
        question: Question,
        arrangements: Arrangements,
        marks: Marks,
        *,
        stops: bool = True,
        lazy_looks: bool = True,
    ) -> None:
        kind = _kind_of_space(question, arrangements, lazy_looks)
        self.space = space = kind(question, arrangements, marks, stops=stops)
        self._search = Search(space, space.starts(), arrangements.budget, question.stops or 0)

    @property
    def states(self) -> int:
        return len(self._search.graph.states)

    @property
    def is_done(self) -> bool:
        return self._search.is_done

    def advance(self, most_states: int) -> Suspect | None:
        """Raises `TooLarge`, and can then only be asked for a `loop`."""
        return self._suspect(self._search.advance(most_states))

    def loop(self) -> Suspect | None:
        return self._suspect(self._search.loop())

    def _suspect(self, lasso: Lasso[ScheduledRun, State, Acts] | None) -> Suspect | None:
        return Suspect(run_of(self.space, lasso), lasso.has_tosses) if lasso else None


def _kind_of_space(question: Question, arrangements: Arrangements, lazy_looks: bool) -> type[Space]:
    plan, scheduler = question.plan, question.scheduler
    if scheduler.has_instants:
        return LockStepSpace if scheduler.is_lock_step else LcAtomicSpace
    minds_each_step = (
        plan.model.randomized
        or plan.model.collision_free
        or plan.may_crash
        or plan.byzantine
        or arrangements.frames.body.algorithm.goal.is_approximate
    )
    return LazyLookSpace if lazy_looks and not minds_each_step else StepwiseSpace


def race(searches: list[SpaceSearch], scouts: list[SpaceSearch], max_states: int) -> Suspect | None:
    """Deepens all in turn, so that one without end does not hide another's failure.

    None means that all `searches` are done. A *scout* covers nothing that they do not, but may find
    a failure sooner, so it gets a small share and need not finish. Raises `OutOfBudget`.
    """
    running, limit = [*searches, *scouts], _FIRST_STATES
    too_large: TooLarge | None = None
    while unfinished := [search for search in running if search not in scouts]:
        # They share the limit, which is there to bound the memory.
        most = min(max_states, max(max_states // len(unfinished), _STATES_FOR_EACH_SEARCH))
        for search in list(running):
            is_scout = search in scouts
            if is_scout and not too_large and all(each.is_done for each in searches):
                return None
            share = _FIRST_STATES + limit // _SCOUTS_SHARE if is_scout else limit
            try:
                suspect = search.advance(min(share, limit, most))
                is_over = search.is_done
            except TooLarge as error:
                suspect, is_over = search.loop(), True
                too_large = too_large if is_scout else error
            if suspect:
                return suspect
            if is_over:
                running.remove(search)
        if limit >= most and all(search in running for search in unfinished):
            raise OutOfBudget(Cause.MAX_STATES, max_states)
        limit *= _GROWTH
    if too_large:
        raise too_large
    return None
