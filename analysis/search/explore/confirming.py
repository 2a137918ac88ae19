"""Plays what a search suspects with real robots, and has the checker judge it."""

from dataclasses import replace

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check import CheckResult
from lumiswarm.analysis.check.checker import LAWS
from lumiswarm.analysis.check.report import FAIR_LOOP
from lumiswarm.analysis.check.schedule import SCHEDULE
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.world.model.outcome import ERROR, STUCK, VIOLATED
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.similarity import extreme_unit

Counterexample = tuple[Playback, CheckResult]


def played(question: Question, run: ScheduledRun, body: Body) -> Counterexample:
    run = _whole(question, run, body)
    judged = _judged(run, body)
    if run.plan.loop_from is not None and is_failure(judged) and judged[1].check != FAIR_LOOP:
        # It fails in some other way, so its steps need not repeat.
        once = _judged(replace(run, plan=replace(run.plan, loop_from=None)), body)
        return once if is_failure(once) else judged
    return judged


def _judged(run: ScheduledRun, body: Body) -> Counterexample:
    playback = play(run, body, ends_when_still=False)
    found = playback.judged()
    if found.verdict not in (VIOLATED, ERROR) and run.plan.loop_from is None:
        # In a dead end each robot has to look once more, for the trace to show that it is one.
        playback = play(run, body, settle_within=len(run.turns) + 2 * len(run.plan.robots))
        found = playback.judged()
    return playback, found


def is_failure(judged: Counterexample) -> bool:
    _, found = judged
    is_lawful = found.check not in (LAWS, SCHEDULE)  # else the schedule is at fault, not the rule
    return is_lawful and found.verdict in (VIOLATED, STUCK, ERROR)


def _whole(question: Question, run: ScheduledRun, body: Body) -> ScheduledRun:
    """With the turns that came before the search, and a δ that allows its stops."""
    plan, turns = run.plan, question.after + run.turns
    if plan.loop_from is not None:
        plan = replace(plan, loop_from=plan.loop_from + len(question.after))
    run = ScheduledRun(plan, turns)
    if not question.stops or all(turn.fraction == 1 for turn in turns):
        return run

    def with_delta(delta: Number) -> ScheduledRun:
        return replace(run, plan=replace(plan, delta=delta))

    def stops_at(delta: Number) -> int:
        return play(with_delta(delta), body, ends_when_still=False).live_run.referee.moves_cut_short

    # In other frames than the search's, some of its stops may have no move to stop.
    delta: Number = plan.delta
    most = stops_at(delta / extreme_unit(plan.max_bits))
    while stops_at(delta) != most:
        delta /= 2
    return with_delta(delta)
