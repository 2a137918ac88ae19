"""Turns a way through a search's states into a schedule that robots can play."""

from collections.abc import Sequence
from functools import reduce

from lumiswarm.analysis.schedules.turns import Turn, Turns
from lumiswarm.analysis.search.explore.states.table import Intent, State
from lumiswarm.analysis.search.explore.steps.space import Acts, Space, after_acts
from lumiswarm.world.model.laws import LOOK


def turns_along(space: Space, start: State, way: Sequence[Acts]) -> list[list[Turn]]:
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


def turns_of_loop(
    space: Space, start: State, way_in: Sequence[Acts], lap: Sequence[Acts]
) -> tuple[Turns, int]:
    """The turns, and how many of them come before the loop.

    A lap holds Looks for the next one, so only the second of three is sure to repeat.
    """
    by_edge = turns_along(space, start, [*way_in, *lap, *lap, *lap])
    first, second, third = (sum(map(len, by_edge[: len(way_in) + k * len(lap)])) for k in range(3))
    turns = [turn for each in by_edge for turn in each]
    while second > first and turns[second - 1] == turns[third - 1]:
        second, third = second - 1, third - 1
    return tuple(turns[:third]), second
