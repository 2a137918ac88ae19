"""Looks for a loop in which robots that need not rest stay at their goal for ever."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from lumiswarm.analysis.check.loop import WHAT_A_FLOCK_SHOWS
from lumiswarm.analysis.claim.success import is_at_goal
from lumiswarm.analysis.schedules.rehearsal import Closing, Rehearsal
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model.outcome import Outcome


def flocking(present: Rehearsal, own_lap: Sequence[Turn] | None, most_laps: int) -> Closing | None:
    """With the adversary's own lap, if that is known. Otherwise all act together, or in turn."""
    if own_lap:
        return _closing(present, present.fork(), lambda each: each.play(own_lap), most_laps)
    laps: list[Callable[[Rehearsal], None]] = [Rehearsal.play_plain_lap]
    if present.scheduler.lets_all_look_at_once:
        laps.insert(0, lambda each: each.play_round(each.live))
    for play_lap in laps:
        rehearsal = present.fork()
        rehearsal.finish_cycles(rehearsal.live)
        if found := _closing(present, rehearsal, play_lap, most_laps):
            return found
    return None


def _closing(
    present: Rehearsal, rehearsal: Rehearsal, play_lap: Callable[[Rehearsal], None], most_laps: int
) -> Closing | None:
    # Brent's method: each state is compared with one earlier state, which moves up now and then.
    with suppress(IllegalStep):
        for laps in range(most_laps):
            if laps.bit_count() <= 1:
                earlier, loop_from = rehearsal.state, len(rehearsal.steps)
            play_lap(rehearsal)
            if earlier.factor_to(rehearsal.state):
                return _if_always_at_goal(present, rehearsal, loop_from)
    return None


def _if_always_at_goal(present: Rehearsal, rehearsal: Rehearsal, loop_from: int) -> Closing | None:
    again = present.fork()
    for step in rehearsal.steps:
        again.take(step.turn)
        referee = again.referee
        if not (
            referee.is_mid_round or is_at_goal(again.plan, again.body, referee, again.decisions)
        ):
            return None
    outcome, goal = rehearsal.outcome_of_loop(loop_from), present.body.algorithm.goal.name
    if outcome is None or outcome.verdict != goal:
        return None
    length = len(rehearsal.steps) - loop_from
    reason = f"the last {length} steps can repeat for ever, {WHAT_A_FLOCK_SHOWS}"
    return Closing(rehearsal.steps, loop_from, Outcome(goal, reason))
