"""`check`, and what `replay` and `shrink` need of a stored run."""

from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import reference_to
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import DEFAULT_RULE_TIMEOUT, Body
from lumiswarm.analysis.check import CheckResult, algorithm_for, check_trace
from lumiswarm.analysis.check.checker import LAWS, RULE
from lumiswarm.analysis.check.schedule import SCHEDULE
from lumiswarm.analysis.claim.assumptions import START
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.story import tell
from lumiswarm.analysis.schedules.tosses import told_tosses
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.options.settings import make_settings
from lumiswarm.launch.results.result import Result, conclude
from lumiswarm.launch.results.run_folder import open_folder, proof_in, to_pass
from lumiswarm.launch.system.interrupts import finishing_first
from lumiswarm.world.adversary.catalog import NONE, NamedAdversary
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import ASYNC
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.writer import TRACE_FILE


@apart
def check(
    run: str | Path,
    *,
    algorithm: str | Algorithm | None = None,
    rule_timeout: float = DEFAULT_RULE_TIMEOUT,
) -> CheckResult:
    """Checks a run or a proof, by its folder or file. Raises `InputError` if it cannot be read.

    The file that it names is never imported: pass a user's own algorithm as `algorithm`.
    """
    settings = make_settings({"rule_timeout": rule_timeout})
    leave_word(lambda: CheckResult(verdict=ERROR, reason=""))
    if proof := proof_in(Path(run)):
        from lumiswarm.launch.commands.check_proof import check_proof  # it loads python-flint

        return check_proof(proof, algorithm, settings)
    with TraceReader.open(run) as trace:
        found = check_trace(trace, algorithm_for(trace.plan, algorithm), settings.rule_timeout)
    if found.cause is Cause.RULE_NOT_GIVEN:
        reason = found.cause.sentence(
            trace.plan.algorithm, to_pass(Path(run), trace.plan.algorithm)
        )
        return replace(found, reason=reason)
    return found


def reopen(run: str | Path, driver: str, **options: object) -> tuple[Experiment, CheckResult]:
    """The experiment of a stored run, and what a check of it finds."""
    settings = make_settings(options)
    given = None if options.get("algorithm") is None else settings.algorithm
    with TraceReader.open(run) as trace:
        plan = trace.plan
        algorithm = algorithm_for(plan, given)
        if algorithm is None:
            raise InputError(
                f"{trace.name} names {plan.algorithm!r}, and a trace's file is never imported; "
                f"if you trust it, pass {to_pass(Path(run), plan.algorithm)} as --algorithm"
            )
        leave_word(lambda: _not_repeated(Path(run), plan))
        found = check_trace(trace, algorithm, settings.rule_timeout)
    if plan.scheduler != ASYNC:
        with TraceReader.open(run) as trace:
            sound = takewhile(lambda event: event.line != found.line, trace)
            if any(event.kind == "detach" for event in sound):  # its scheduler ended there
                plan = replace(plan, scheduler=ASYNC)
    source = reference_to(given) if isinstance(given, str) else given or plan.algorithm
    plan = replace(plan, algorithm=reference_to(source), colors=algorithm.colors, driver=driver)
    settings = settings.but(algorithm=source, lift=plan.lift)
    misfit = found.broken_assumptions.get(START)
    return Experiment(settings, plan, algorithm, NamedAdversary(NONE), misfit=misfit), found


def _not_repeated(run: Path, plan: Plan) -> Result:
    facts: dict[str, Any] = {key: getattr(plan, key) for key in ("algorithm", "adversary", "seed")}
    return Result(verdict=ERROR, robots=len(plan.robots), folder=run, **facts)


def is_not_a_run(found: CheckResult) -> bool:
    """Whether the trace holds a step that this algorithm in this model cannot take."""
    return found.check in (LAWS, RULE, SCHEDULE)


@finishing_first()
def keep(playback: Playback, experiment: Experiment) -> Result:
    """Stores a schedule that was played and judged in memory as an ordinary run."""
    live_run = playback.live_run
    folder = open_folder(replace(experiment, start=()))  # no scenario repeats a chosen schedule
    live_run.trace.keep_in(folder / TRACE_FILE)
    figures = live_run.finish(playback.now)
    return conclude(replace(experiment, plan=live_run.plan), folder, figures)


def story_of(run: Path, experiment: Experiment) -> tuple[str, ...]:
    from lumiswarm.analysis.search.explore.frames.telling import minding_their_frames  # loads flint

    with TraceReader.open(run) as trace:
        plan, events = trace.plan, list(trace)
    with Body(experiment.algorithm, experiment.settings.rule_timeout, examines=False) as body:
        minding = minding_their_frames(plan, events, body)
        return tuple(tell(plan, events, minding, told_tosses(plan, events, body)))
