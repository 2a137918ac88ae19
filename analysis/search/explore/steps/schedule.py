"""Turns a way through a search's states into a schedule that robots can play."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain

from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.schedules.turns import Turn, Turns
from lumiswarm.analysis.search.engine.breadth_first import Lasso
from lumiswarm.analysis.search.explore.states.table import Intent, State
from lumiswarm.analysis.search.explore.steps.space import Acts, Space, after_acts
from lumiswarm.world.model.laws import LOOK


def run_of(space: Space, lasso: Lasso[ScheduledRun, State, Acts]) -> ScheduledRun:
    lead = lasso.origin
    if not lasso.lap:
        turns = chain(lead.turns, *_turns_along(space, lasso.start, lasso.stem))
        return ScheduledRun(lead.plan, tuple(turns))
    loop, before = _turns_of_loop(space, lasso.start, lasso.stem, lasso.lap)
    return ScheduledRun(replace(lead.plan, loop_from=len(lead.turns) + before), lead.turns + loop)


def _turns_along(space: Space, start: State, way: Sequence[Acts]) -> list[list[Turn]]:
    """For each edge, the Looks in the state that it leaves, and then its own turns.

    A carried decision gets its Look in the latest state that leads to it.
    """
    turns: list[list[Turn]] = []
    sources: dict[tuple[int, Intent], int] = {}
    state, similarity = space.in_order(start)
    similarities = [similarity]

    def played(turn: Turn, robot: int) -> Turn:
        at = turn.at and reduce(
            lambda point, each: each.back(point), reversed(similarities), turn.at
        )
        return turn._replace(robot=robot, at=at)

    for position, acts in enumerate(way):
        for robot, options in space.options(state).items():
            sources.update(((robot, intent), position) for intent in options.intents)
        turns.append([played(turn, r) for r, step in acts for turn in step.turns])
        for robot, step in acts:
            if step.carried:
                turns[sources[robot, step.carried]].insert(0, Turn(robot, LOOK))
        state, similarity = space.in_order(after_acts(state, acts))
        similarities.append(similarity)
        sources = {
            (robot, image): source
            for (robot, intent), source in sources.items()
            if (image := similarity.intent(intent))
            in space.arrangements.table.all[state[robot + 1]].intents
        }
    return turns


def _turns_of_loop(
    space: Space, start: State, way_in: Sequence[Acts], lap: Sequence[Acts]
) -> tuple[Turns, int]:
    """The turns, and how many of them come before the loop.

    A lap holds Looks for the next one, so only the second of three is sure to repeat.
    """
    # A robot that acts needs no idle cycle, which would void the Look that it carries.
    acting = {robot for acts in lap for robot, step in acts if step.carried}
    lap = [acts for acts in lap if not any(s.is_idle and r in acting for r, s in acts)]
    by_edge = _turns_along(space, start, [*way_in, *lap, *lap, *lap])
    first, second, third = (sum(map(len, by_edge[: len(way_in) + k * len(lap)])) for k in range(3))
    turns = [turn for each in by_edge for turn in each]
    # The loop may begin as soon as the way in ends as a lap does.
    while second > first and turns[second - 1] == turns[third - 1]:
        second, third = second - 1, third - 1
    return tuple(turns[:third]), second
