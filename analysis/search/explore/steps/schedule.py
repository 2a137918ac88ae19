"""Turns a way through a search's states into a schedule that robots can play."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

from lumiswarm.agents.robot.body import Effect
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.analysis.search.engine.breadth_first import Lasso
from lumiswarm.analysis.search.explore.frames.fitting import Cue
from lumiswarm.analysis.search.explore.states.table import NOWHERE, Intent, State
from lumiswarm.analysis.search.explore.steps.edges import Acts, after_acts
from lumiswarm.analysis.search.explore.steps.moves import RobotStep
from lumiswarm.analysis.search.explore.steps.space import Lead, Space
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.plane.geometry import Point


def run_of(space: Space, lasso: Lasso[Lead, State, Acts]) -> tuple[ScheduledRun, list[Cue]]:
    """With what its Looks are to decide, for a lap further than the run goes."""
    (lead, is_mirrored), plan = lasso.origin, lasso.origin.run.plan
    # A robot that acts needs no idle cycle, which would void the Look that it carries.
    acting = {robot for acts in lasso.lap for robot, step in acts if step.carried}
    lap = [acts for acts in lasso.lap if not any(s.is_idle and r in acting for r, s in acts)]
    by_edge = _cues_along(space, lasso.start, [*lasso.stem, *lap, *lap, *lap])
    cues = [_mirrored(cue) if is_mirrored else cue for each in by_edge for cue in each]
    turns = [cue.turn for cue in cues if cue.is_played]
    if lap:
        # A lap holds Looks for the next one, so only the second of three is sure to repeat.
        ends = (len(lasso.stem) + laps * len(lap) for laps in range(3))
        way_in, loop_from, loop_to = (sum(map(len, by_edge[:end])) for end in ends)
        if any(space.toss(acts) for acts in lap):  # nothing is carried, and no instant may be split
            loop_from, loop_to = way_in, loop_from
        # The loop may begin as soon as the way in ends as a lap does.
        while loop_from > way_in and turns[loop_from - 1] == turns[loop_to - 1]:
            loop_from, loop_to = loop_from - 1, loop_to - 1
        plan, turns = replace(plan, loop_from=len(lead.turns) + loop_from), turns[:loop_to]
    return ScheduledRun(plan, (*lead.turns, *turns)), cues


def _cues_along(space: Space, start: State, way: Sequence[Acts]) -> list[list[Cue]]:
    """For each edge, the Looks in the state that it leaves, and then its own turns.

    A carried decision gets its Look in the latest state that leads to it.
    """
    table = space.arrangements.table
    cues: list[list[Cue]] = []
    sources: dict[tuple[int, Intent], int] = {}
    state, similarity = space.in_order(start)
    similarities = [similarity]

    def in_world(point: Point) -> Point:
        return reduce(lambda image, each: each.back(image), reversed(similarities), point)

    def effect_of(intent: Intent) -> Effect:
        return intent[0], None if intent[1] == NOWHERE else in_world(table.points[intent[1]])

    def cues_of(robot: int, step: RobotStep) -> Iterator[Cue]:
        after = table.all[step.after]
        intent = (after.color, NOWHERE) if step.is_idle else None
        if after.step == COMPUTE:
            (intent,) = after.intents
        if step.is_idle and not step.turns:
            yield Cue(Turn(robot, LOOK), (after.color, None), is_played=False)
        for turn in step.turns:
            played = turn._replace(robot=robot, at=turn.at and in_world(turn.at))
            yield Cue(played, intent and effect_of(intent) if turn.step == LOOK else None)

    for position, acts in enumerate(way):
        for robot, options in space.options(state).items():
            sources.update(((robot, intent), position) for intent in options.intents)
        cues.append([cue for robot, step in acts for cue in cues_of(robot, step)])
        for robot, step in acts:
            if step.carried:
                look = Cue(Turn(robot, LOOK), effect_of(step.carried))
                cues[sources[robot, step.carried]].insert(0, look)
        state, similarity = space.in_order(after_acts(state, acts))
        similarities.append(similarity)
        sources = {
            (robot, image): source
            for (robot, intent), source in sources.items()
            if (image := similarity.intent(intent)) in table.all[state[robot + 1]].intents
        }
    return cues


def _mirrored(cue: Cue) -> Cue:
    if cue.effect is None or cue.effect[1] is None:
        return cue
    color, (x, y) = cue.effect[0], cue.effect[1]
    return cue._replace(effect=(color, Point(x, -y)))
