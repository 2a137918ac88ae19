"""The whole swarm in one process, on virtual time. One seed always gives the same events."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import monotonic, thread_time
from typing import Any, Unpack

from lumiswarm.agents.robot.body import Body, Decision, RuleFailure, coins_of
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.endless.lookout import Lookout
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.options.experiment import Experiment, prepare, with_notice
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Options
from lumiswarm.launch.results.follower import Follower
from lumiswarm.launch.results.result import Result, conclude, save_summary, unchecked
from lumiswarm.launch.results.run_folder import open_folder, refuse_if_taken
from lumiswarm.launch.system.folders import Anchored
from lumiswarm.launch.system.interrupts import deferred_interrupts, finishing_first
from lumiswarm.world.adversary.gate import Gate
from lumiswarm.world.adversary.steering import Steering
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.printing import tolerant_output
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, Outcome, cut_short
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.writer import TRACE_FILE, TraceUnwritable, TraceWriter
from lumiswarm.world.user_code.blame import blame_adversary

Progress = Callable[[dict[str, Any]], None]

_LATENCY = 0.00005  # virtual seconds for a round trip, so that time passes under any strategy
_TICK_SECONDS = 0.02
_LONG_RUN_CPU_SECONDS = 0.1


@apart
def simulate(**options: Unpack[Options]) -> Result:
    """Runs an experiment in this process. Raises `InputError` if an option is bad."""
    return simulate_experiment(prepare(resolve(options), "simulate"))


@apart
def simulate_aloud(
    announce: Callable[[Experiment], None], progress: Progress, **options: Any
) -> Result:
    settings = resolve(options)
    refuse_if_taken(settings.out)
    announce(experiment := prepare(settings, "simulate"))
    return simulate_experiment(experiment, progress)


@finishing_first()
@tolerant_output()
def simulate_experiment(experiment: Experiment, progress: Progress | None = None) -> Result:
    with Follower(experiment) as follower:
        return _simulate(experiment, progress, follower)


def _simulate(experiment: Experiment, progress: Progress | None, follower: Follower) -> Result:
    settings, plan = experiment.settings, experiment.plan
    with (
        Body(experiment.algorithm, settings.rule_timeout, one_of=experiment.one_of) as body,
        deferred_interrupts(only_once=True) as ctrl_c,
    ):
        folder = Anchored(open_folder(experiment))
        leave_word(lambda: _lost(experiment, folder.path), save_summary)
        began = running_time()
        is_long_from = thread_time() + _LONG_RUN_CPU_SECONDS

        def notify(notice: str) -> None:
            nonlocal experiment
            experiment = with_notice(experiment, notice)

        budget = Budget(seconds=settings.timeout, is_interrupted=ctrl_c.is_set)
        judge = Judge(plan, body, invariants=settings.check, budget=budget)
        lookout = Lookout(
            plan,
            body,
            folder.path / TRACE_FILE,
            is_steady=experiment.has_steady_adversary,
            notify=notify,
            budget=budget,
        )
        live_run = LiveRun(plan, TraceWriter(folder.path / TRACE_FILE), judge, lookout)

        def on_tick() -> None:
            live_run.trace.flush()
            if thread_time() >= is_long_from:
                follower.start(folder.path)
            budget.heed_clock()
            if progress:
                progress(live_run.figures() | {"seconds": running_time() - began})

        live_run.begin()
        now = play_out(experiment, live_run, body, on_tick, {}, 0.0)
        seconds = running_time() - began
        figures = live_run.finish(now) | {"seconds": seconds}
    return conclude(experiment, folder.path, figures, follower.finding)


def _lost(experiment: Experiment, folder: Path) -> Result:
    """Its trace will lack the last steps, so only its scenario can repeat it."""
    again = shell_line("lumiswarm", "simulate", "--scenario", folder)
    return replace(unchecked(experiment, folder, {"verdict": ERROR}), reproduce=again)


@pulse.running(pulse.ADVERSARY)
def play_out(
    experiment: Experiment,
    live_run: LiveRun,
    body: Body,
    on_tick: Callable[[], None],
    decisions: dict[int, Decision],
    now: float,
) -> float:
    """Steps the run until it has an outcome, and returns the virtual time.

    The run may be under way. Then `decisions` holds what came of the Looks so far.
    `on_tick` is called now and then, and may raise `OutOfBudget`.
    """
    plan, referee = experiment.plan, live_run.referee
    states, faulty = referee.robots, referee.faulty
    frames = [robot.frame for robot in plan.robots]
    has_coins = plan.model.randomized
    latency = _LATENCY + experiment.settings.pace
    tick_at = 0.0
    robot = 0
    try:
        adversary = experiment.adversary.make()
        gate = Gate(adversary, referee, plan.seed)
        steering = Steering(referee) if plan.byzantine else None
        delay, submit = adversary.delay, gate.submit
        for robot in sorted(set(range(len(states))) - faulty):
            state = states[robot]
            is_due = state.step == COMPUTE and decisions[robot][:2] != (state.color, None)
            submit(robot, now, is_due)
        while live_run.outcome is None:
            if monotonic() >= tick_at:
                with pulse.running(pulse.OURS):
                    on_tick()
                tick_at = monotonic() + _TICK_SECONDS
                continue
            due = gate.next_due(now)
            if due is not None:
                now = due
            admitted = gate.release(now)
            if adversary.holding is not None or live_run.held:
                live_run.note_holds(gate.on_hold, now)
            if due is None and not admitted:
                live_run.conclude(cut_short(Cause.HELD))
            if steering:
                for liar, (at, color) in steering.poses(adversary, admitted):
                    if live_run.outcome is None:
                        live_run.pose(liar, at, color, now)
                if live_run.outcome is not None:
                    break
            for robot in admitted:
                state = states[robot]
                step, changes = state.step, False
                if step == LOOK:
                    decisions[robot] = decision = body.decide(
                        live_run.look(robot, now), frames[robot]
                    )
                    changes = decision[0] != state.color or decision[1] is not None
                elif step == COMPUTE:
                    color, to, rule = decision = decisions[robot]
                    live_run.compute(
                        robot, color, to, rule, now, coins_of(decision) if has_coins else ()
                    )
                else:
                    at, done = adversary.stride(robot)
                    live_run.move(robot, at, bool(done), now)
                if live_run.outcome is not None:
                    break
                if robot not in faulty:
                    submit(robot, now + latency + delay(robot, step, "reply"), changes)
    except OutOfBudget as out:
        live_run.conclude(Outcome(UNDECIDED, str(out), out.cause))
    except KeyboardInterrupt:
        live_run.conclude(cut_short(Cause.INTERRUPTED))
    except RuleFailure as failure:
        live_run.conclude(failure.outcome(plan.label(robot)))
    except TraceUnwritable as error:
        live_run.outcome = Outcome(ERROR, str(error))
    except Exception as error:
        reason = blame_adversary(experiment.adversary.name, error)
        live_run.conclude(Outcome(ERROR, reason, Cause.ADVERSARY_FAILED))
    return now
