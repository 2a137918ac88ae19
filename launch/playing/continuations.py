"""Ways to go on from a position without the player: an adversary, an old schedule, or a search."""

from collections.abc import Callable
from dataclasses import replace
from itertools import filterfalse
from typing import Any

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.by_hand import HandPlay
from lumiswarm.analysis.schedules.playback import Playback, turns_of
from lumiswarm.analysis.search.explore import Question
from lumiswarm.launch.commands.explore import answer
from lumiswarm.launch.commands.searching import require_searchable
from lumiswarm.launch.commands.simulate import play_out
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.playing.position import Position
from lumiswarm.launch.results.explore_result import ExploreResult
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.world.adversary.catalog import (
    NamedAdversary,
    full_adversary_name,
    require_keeping_to,
)
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE
from lumiswarm.world.model.schedulers import Group, Phase, phase
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.writer import TraceWriter

SEARCH = "explore"
_LEAST_CYCLES = 500
_CYCLES_PER_PAIR = 50  # a run's length grows about as the square of the swarm


def handed_over(
    position: Position, settings: Settings, progress: Callable[[dict[str, Any]], None] | None
) -> Position:
    """Where the adversary of these settings takes the run. Ctrl-C keeps what has been played."""
    adversary = NamedAdversary(full_adversary_name(settings.adversary), settings.parameters)
    experiment = replace(position.experiment, adversary=adversary, settings=settings)
    plan, events = experiment.plan, position.events
    require_keeping_to(adversary, plan.scheduler)
    more = settings.max_cycles or max(_LEAST_CYCLES, _CYCLES_PER_PAIR * len(plan.robots) ** 2)
    plan = replace(plan, max_cycles=sum(event.kind == COMPUTE for event in events) + more)
    budget = Budget(seconds=settings.timeout)
    with Body(experiment.algorithm, settings.rule_timeout) as body:
        hand = HandPlay(plan, body)
        hand.follow(events)
        if hand.is_over:
            raise InputError(f"the run is over: it ends {hand.standing().outcome.verdict}")
        live_run = hand.live_run

        def keep_time() -> None:
            budget.heed_clock()
            if progress:
                progress(live_run.figures())

        live_run.note("attach", hand.now, adversary=adversary.name)
        _take_owed_steps(hand)
        if not hand.is_over:
            play_out(experiment, live_run, body, keep_time, hand.decisions, hand.now)
    outcome = live_run.outcome
    if outcome and outcome.cause is Cause.ADVERSARY_FAILED:
        raise InputError(outcome.reason)
    return position.continued_by(adversary.name).after(hand.events)


def _take_owed_steps(hand: HandPlay) -> None:
    """A strategy never stands where the scheduler leaves no choice, so it cannot go on there."""
    scheduler, robots = hand.referee.scheduler, hand.referee.robots
    for robot, state in enumerate(robots):
        owed = []
        if scheduler.group is Group.ALL and any(each.step == COMPUTE for each in robots):
            owed = [Event(0, LOOK, 0.0, robot)]
        if phase(state) is Phase.ON_THE_WAY and not scheduler.shows_moves:
            owed = [Event(0, MOVE, 0.0, robot, point=state.target, done=True)]
            owed += [Event(0, CRASH, 0.0, robot)]  # in lock-step, only that stops one on its way
        if event := next(filterfalse(hand.refusal, owed), None):
            hand.step(event)


def require_lawful(position: Position) -> None:
    """Raises `IllegalStep`."""
    experiment = position.experiment
    with Body(experiment.algorithm, experiment.settings.rule_timeout) as body:
        HandPlay(experiment.plan, body).follow(position.events)


def played_again(old: Position, start: Position) -> Position:
    """The old schedule from another start, or with another rule, as nearly as the laws allow."""
    for robot in old.crashed_by_hand:
        start = start.letting_crash(robot)
    experiment = start.experiment
    with Body(experiment.algorithm, experiment.settings.rule_timeout) as body:
        playback = Playback(experiment.plan, body, TraceWriter(None), None)
        playback.play(turns_of(old.experiment.plan, old.events))
    events = list(TraceReader.of_lines(playback.live_run.trace.lines))
    return replace(start, players=old.players).after(events)


def searched(
    position: Position,
    divisions: int | None,
    max_states: int,
    progress: Callable[[int], None] | None,
) -> ExploreResult:
    experiment = position.experiment
    plan = experiment.plan
    require_searchable(plan, divisions, max_states)
    refuse_if_taken(experiment.settings.out)
    # As in `explore`, a robot that is due to crash may do so at any moment.
    may_crash = plan.may_crash.union(plan.crashes)
    played_by = replace(position.continued_by(SEARCH), length=position.length + 1).played_by
    plan = replace(plan, adversary=played_by, crashes={}, may_crash=may_crash)
    question = Question(
        plan,
        divisions=divisions,
        max_states=max_states,
        given_frames=frozenset(range(len(plan.robots))),
        after=tuple(turns_of(plan, position.events)),
    )
    return answer(question, replace(experiment, plan=plan), progress)
