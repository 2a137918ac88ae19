"""Where a search begins when some turns have been played already.

Its steps are whole rounds, and its crashes come before a Look. So what the turns leave open is
settled here in every way: who else joins the round, and who crashes before its Compute.
"""

from collections.abc import Iterator
from itertools import chain, product

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn, Turns
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import Group


def beginnings(plan: Plan, after: Turns, body: Body) -> Iterator[tuple[Turns, Playback]]:
    """Each with the turns that come after the given ones, and all of them played."""

    def played(more: Turns) -> Playback:
        return play(ScheduledRun(plan, after + more), body, ends_when_still=False)

    referee = played(()).live_run.referee
    last = next((turn.step for turn in reversed(after) if turn.step != CRASH), None)
    group = referee.scheduler.group
    is_open = last == LOOK and group is not Group.ONE
    is_open &= not referee.is_between_rounds
    each: list[list[Turns]] = []
    for index, robot in enumerate(referee.robots):
        may_join = is_open and robot.step == LOOK and index not in referee.faulty
        choices: list[Turns] = [] if may_join and group is Group.ALL else [()]
        if may_join:
            sight, frame = referee.board.sight(index, robot.color), plan.robots[index].frame
            outcomes = {intent[:2]: coins for coins, intent in body.outcomes(sight, frame)}
            choices += [(Turn(index, LOOK, coins=coins or None),) for coins in outcomes.values()]
        if index in plan.may_crash and (may_join or robot.step == COMPUTE):
            choices.append((Turn(index, CRASH),))
        each.append(choices)
    for chosen in product(*each):
        more = tuple(chain(*chosen))
        yield more, played(more)
