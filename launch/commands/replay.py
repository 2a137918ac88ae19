"""Repeats a run event for event: in this process, or on real ones behind a scripted proxy."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from time import monotonic

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check import CheckResult
from lumiswarm.analysis.schedules.playback import Playback, earned_outcome
from lumiswarm.launch.apart.commands import apart
from lumiswarm.launch.commands.check import is_not_a_run, reopen
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.results.aligned_trace import AlignedWriter
from lumiswarm.launch.results.result import Result, conclude, save_summary
from lumiswarm.launch.results.run_folder import open_folder
from lumiswarm.launch.swarm.processes.orders import Rerun
from lumiswarm.launch.swarm.supervisor import Swarm
from lumiswarm.launch.system.interrupts import deferred_interrupts, finishing_first
from lumiswarm.world.adversary.script import SCRIPTED
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.model.outcome import ERROR, Outcome, cut_short
from lumiswarm.world.trace.pipes import rereadable
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.writer import TRACE_FILE, TraceUnwritable


@apart
def replay(
    run: str | Path,
    *,
    algorithm: str | Algorithm | None = None,
    processes: bool = False,
    pace: float | None = None,
    timeout: float | None = None,
    rule_timeout: float | None = None,
    out: str | Path | None = None,
) -> Result:
    """Writes a new run with the same events, or ends `error` at the first that differs."""
    options = {"pace": pace, "timeout": timeout, "rule_timeout": rule_timeout, "out": out}
    with rereadable(run) as stored:
        experiment, found = reopen(stored, "replay", algorithm=algorithm, **options)
        return repeat(stored, experiment, found, Swarm.wait if processes else None)


def repeat(
    run: Path, experiment: Experiment, found: CheckResult, wait: Callable[[Swarm], Result] | None
) -> Result:
    """On real processes, if it is told how to `wait` for them."""
    if is_not_a_run(found):
        raise InputError(f"{run} cannot be replayed: line {found.line}: {found.reason}")
    outcome = earned_outcome(found)
    run = run.resolve()  # `runs/latest` is about to lead to the replay itself
    if wait:
        with Swarm(experiment, rerun=Rerun(run, outcome)) as swarm:
            result = wait(swarm)
    else:
        result = _in_this_process(experiment, run, outcome)
    # A failing rule ends a run whenever its report arrives, so there the tail may be missing.
    is_cut_short = result.verdict == ERROR or result.cause is not None
    for original, repeated in zip_longest(_steps(run), _steps(result.folder)):
        if repeated is None and is_cut_short:
            break
        if original is None or repeated is None or _essence(original) != _essence(repeated):
            where = f"at line {original.line} of {run}" if original else "after its last event"
            return save_summary(
                replace(result, verdict=ERROR, reason=f"the replay differs {where}")
            )
    return result


@finishing_first()
def _in_this_process(experiment: Experiment, run: Path, outcome: Outcome) -> Result:
    folder = open_folder(experiment)
    began, t = monotonic(), 0.0
    with (
        Body(experiment.algorithm, experiment.settings.rule_timeout) as body,
        deferred_interrupts() as ctrl_c,
    ):
        playback = Playback(experiment.plan, body, AlignedWriter(folder / TRACE_FILE, run), None)
        live_run = playback.live_run
        try:
            for event in _steps(run):
                if ctrl_c.is_set():
                    live_run.conclude(cut_short(Cause.INTERRUPTED))
                    break
                playback.repeat(event)
                live_run.trace.flush_if_due()
                t = event.t
        except (IllegalStep, TraceUnwritable) as error:
            live_run.outcome = Outcome(ERROR, str(error))
        live_run.conclude(outcome)
        figures = live_run.finish(t) | {"seconds": monotonic() - began}
    return conclude(experiment, folder, figures)


def _steps(run: Path) -> Iterator[Event]:
    with TraceReader.open(run) as trace:
        yield from (event for event in trace if event.kind in SCRIPTED)


def _essence(event: Event) -> tuple[object, ...]:
    return event.kind, event.robot, event.color, event.point, event.done, event.coins
