"""A plan with a schedule: what a search suspects, and what the shrinker cuts down."""

from dataclasses import dataclass, replace

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.trace.writer import TraceWriter


@dataclass(frozen=True)
class ScheduledRun:
    plan: Plan
    turns: tuple[Turn, ...]

    @property
    def size(self) -> tuple[int, int, int]:
        return len(self.plan.robots), len(self.turns), sum(t.fraction != 1 for t in self.turns)

    def without(self, dropped: set[int]) -> "ScheduledRun":
        """Without the turns at these positions."""
        loop_from = self.plan.loop_from
        if loop_from is not None:
            loop_from -= sum(position < loop_from for position in dropped)
        turns = tuple(turn for position, turn in enumerate(self.turns) if position not in dropped)
        return ScheduledRun(replace(self.plan, loop_from=loop_from), turns)


def play(
    case: ScheduledRun, body: Body, *, settle_within: int = 0, ends_when_still: bool = True
) -> Playback:
    """Unless it `ends_when_still`, lights go on changing after the robots have stopped for good."""
    is_loop = case.plan.loop_from is not None
    is_judged = ends_when_still and not is_loop
    judge = Judge(case.plan, body, ends_at_epsilon=False) if is_judged else None
    playback = Playback(case.plan, body, TraceWriter(None), judge)
    playback.play(case.turns)
    if settle_within and not is_loop:
        playback.settle(settle_within)
    return playback
