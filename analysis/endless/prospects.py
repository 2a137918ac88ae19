"""Asks the search whether a run can still come to a good end.

It goes through the states of `explore`, in the robots' own frames, so it speaks for the places on a
move that `explore` does. Success is certain only in a *trap*, a part that no step leads out of, and
only if the robots keep to their goal throughout that part.
"""

from contextlib import suppress
from copy import copy
from dataclasses import replace

from lumiswarm.analysis.schedules.rehearsal import Rehearsal
from lumiswarm.analysis.search.engine.breadth_first import Search
from lumiswarm.analysis.search.engine.graph import cyclic_components
from lumiswarm.analysis.search.explore.frames.own import OwnFrames
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.analysis.search.explore.searches import kind_of_space
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.states.table import State, TooLarge
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.analysis.search.explore.steps.space import Space

_MOST_STATES = 100_000  # they are kept in the memory of a run


def is_hopeless(present: Rehearsal) -> bool:
    """Whether no schedule makes success certain. Raises `OutOfBudget` or `RuleFailure`."""
    start = present.fork()
    if start.scheduler.is_lock_step:
        start.finish_cycles(start.live)
    start.body = copy(present.body)
    start.body.algorithm = replace(present.body.algorithm, invariants={})  # a breach is no way out
    # By now a faulty robot keeps still for good, which to the search is a crash.
    still = start.referee.crashed = start.referee.faulty
    start.plan = replace(
        start.plan,
        scheduler=start.scheduler.name,
        crashes={},
        byzantine=frozenset(),
        may_crash=frozenset(still),
    )
    for forgets_place in (True, False):
        with suppress(UnsoundReduction, TooLarge):
            return _is_shown(start, replace(Reductions.none(), shift=forgets_place))
    return False


def _is_shown(start: Rehearsal, reductions: Reductions) -> bool:
    inquiry = Inquiry(Question(start.plan), start.body, start.budget)
    inquiry.for_moves.traces_all = True
    arrangements = Arrangements(OwnFrames(inquiry, start.plan, reductions))
    space = kind_of_space(arrangements)(arrangements, Marks())
    state = (arrangements.symmetry.first_scale(), *space.robot_states_in(start))
    search = Search(space, [(None, state)], start.budget)
    search.advance(_MOST_STATES)  # it stops at a dead end, or where the rule fails
    states, targets = search.graph.states, search.graph.targets
    if not search.is_done or inquiry.sampled or not all(targets):
        return False
    if start.body.algorithm.goal.is_approximate:  # one moment within ε ends a run
        return all(map(space.misses_goal, states))
    parts = map(set, cyclic_components(targets, len(states), start.budget))
    traps = (part for part in parts if all(part.issuperset(targets[node]) for node in part))
    return all(any(_fails(space, states[node]) for node in trap) for trap in traps)


def _fails(space: Space, state: State) -> bool:
    """Whether robots that come back to this state again and again have failed."""
    steps = (acts for _, acts in space.successors(state, 0))
    return space.misses_goal(state) or any(map(space.is_restless, steps))
