"""`shrink`: a failing run in, a small run with the same failure out."""

from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check import CheckResult
from lumiswarm.analysis.check.checker import VERDICT
from lumiswarm.analysis.schedules.playback import turns_of
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.shrinker import Shrinker, failure_of
from lumiswarm.launch.apart.commands import apart
from lumiswarm.launch.commands.check import is_not_a_run, keep, reopen, story_of
from lumiswarm.launch.commands.searching import time_limit
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.results.result import Result, save_summary
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR, STUCK, VIOLATED
from lumiswarm.world.trace.pipes import rereadable
from lumiswarm.world.trace.reader import TraceReader

DEFAULT_SECONDS = 60.0


@apart
def shrink(
    run: str | Path,
    *,
    algorithm: str | Algorithm | None = None,
    timeout: float = DEFAULT_SECONDS,
    rule_timeout: float | None = None,
    out: str | Path | None = None,
) -> Result:
    """The smallest run found within `timeout` that fails as `run` does, with its `story`."""
    options = {"timeout": timeout, "rule_timeout": rule_timeout, "out": out}
    with rereadable(run) as stored:
        return shrink_reopened(
            stored, *reopen(stored, "shrink", algorithm=algorithm, **options), timeout
        )


def shrink_reopened(
    run: Path, experiment: Experiment, found: CheckResult, timeout: float
) -> Result:
    refuse_if_taken(experiment.settings.out)
    if is_not_a_run(found) or found.check == VERDICT:
        raise InputError(
            f"{run} is no true run of its algorithm: line {found.line}: {found.reason}"
        )
    if found.verdict not in (STUCK, VIOLATED, ERROR):
        raise InputError(f"{run} has no failure to shrink: {found.reason}")

    plan = replace(experiment.plan, max_cycles=None)
    with TraceReader.open(run) as trace:
        events = list(
            takewhile(lambda event: found.line is None or event.line <= found.line, trace)
        )
    # To examine the rule's purity takes most of a small run's time, so only the result gets that.
    is_impure = found.cause is Cause.RULE_IMPURE
    with (
        Body(experiment.algorithm, experiment.settings.rule_timeout, examines=is_impure) as body,
        time_limit(timeout) as budget,
    ):
        case = ScheduledRun(plan, tuple(turns_of(plan, events)))
        shrinker = Shrinker(case, failure_of(found), body, budget)
        finished = shrinker.shrink()
        body.examines = True
        playback = shrinker.played(shrinker.best)
        playback.judged()
    warnings = () if finished else ("shrinking was cut short; a longer --timeout may find less",)
    result = keep(playback, replace(experiment, warnings=warnings))
    return save_summary(replace(result, story=story_of(result.folder, experiment)))
