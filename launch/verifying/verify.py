"""Carries the plan out, and turns its first failure into a small run."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.analysis.claim.assumptions import CHIRALITY, START, broken_assumptions
from lumiswarm.launch.commands.check import reopen, story_of
from lumiswarm.launch.commands.replay import replay
from lumiswarm.launch.commands.searching import require_whole, time_limit
from lumiswarm.launch.commands.shrink import DEFAULT_SECONDS, shrink_reopened
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.one_version import OneVersion
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.launch.system.platforms import cores
from lumiswarm.launch.verifying import report
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.launch.verifying.branches import branches_of
from lumiswarm.launch.verifying.plan import Planner
from lumiswarm.launch.verifying.report import VerifyResult
from lumiswarm.launch.verifying.runner import AttemptRunner
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.printing import tolerant_output
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR, FAILS, HOLDS, UNDECIDED

_USUAL_COUNTS = (2, 3, 4, 5, 6, 7, 8, 9, 12)
_MOST_ROBOTS = 100
_MOST_EFFORT = 1000
_MOST_WORKERS = 256
_LEAST_SECONDS_TO_SHRINK = 0.5


@tolerant_output()
def verify(
    *,
    robots: int | str | range | tuple[int, int | None] | None = None,
    scheduler: str | None = None,
    effort: int = 1,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> VerifyResult:
    """Tries to break an algorithm within its declared model. In a test: `assert verify(...).ok`.

    Takes `algorithm`, `timeout`, `out`, and the options of `explore` that override the model.
    """
    require_whole("--effort", effort, 1, _MOST_EFFORT)
    require_whole("--workers", workers, 1, _MOST_WORKERS)
    version = OneVersion(options.get("algorithm"))
    options["algorithm"] = version.source
    claim, settings = claim_for("verify", options, robots, scheduler)
    refuse_if_taken(settings.out)
    work = _Verification(StartsToTry(claim, settings), effort, progress)
    return version.vouched(work.result(workers or cores()))


def _counts(size: SwarmSize) -> list[int]:
    """The usual ones, and always the least and the most that were asked for."""
    least = size.least if size.most else size.nearest(2)
    if least > _MOST_ROBOTS:
        raise InputError(f"verify takes at most {_MOST_ROBOTS} robots; sweep takes more")
    most = min(size.most, _MOST_ROBOTS) if size.most else least + 1
    return sorted({least, most, *(count for count in _USUAL_COUNTS if count in size)})


class _Verification:
    def __init__(
        self, starts: StartsToTry, effort: int, progress: Callable[[str], None] | None
    ) -> None:
        self._starts = starts
        self._claim = claim = starts.claim
        self._progress = progress
        self._began = running_time()
        self._planner = Planner(starts, _counts(claim.robots), effort)
        self._branches = branches_of(claim.algorithm)
        self._warnings: tuple[str, ...] = ()
        self._in_this_stage: list[tuple[Attempt, AttemptResult]] = []

    def result(self, workers: int) -> VerifyResult:
        settings = self._starts.settings
        with (
            time_limit(settings.timeout) as budget,
            TemporaryDirectory(prefix="lumiswarm-") as scratch,
        ):
            self._starts.budget = budget
            try:
                self._warnings = self._first_warnings()
                with closing(AttemptRunner(settings, Path(scratch), workers, budget)) as runner:
                    failure = self._first_failure(runner)
            except OutOfBudget as out:
                late = f"the plan did not finish within {settings.timeout:g} s (--timeout)"
                reason = late if out.cause is Cause.TIMEOUT else str(out)
                return self._said(UNDECIDED, reason, out.cause)
            if failure:
                return self._failed(*failure, budget.seconds_left)
        if self._planner.endless:
            attempt, answer = self._planner.endless
            run = f"a run under {attempt.options['adversary']} from {_start_of(attempt)}"
            return self._said(UNDECIDED, f"{run} reached no verdict: {answer.reason}", answer.cause)
        return self._said(HOLDS, "nothing in the plan broke it")

    def _first_warnings(self) -> tuple[str, ...]:
        """Of options that go beyond the claim. Raises `InputError` if no start is of use."""
        starts, algorithm = self._starts, self._claim.algorithm
        chosen = (start for count in _counts(self._claim.robots) for start in starts.chosen(count))
        if (start := next(chosen, None)) is None:
            raise starts.refusal or InputError(
                f"none of verify's starts is one that {algorithm.name} is meant for; "
                "give one to explore"
            )
        plan = prepare(starts.settings.but(start=list(start.points)), "explore").plan
        broken = broken_assumptions(algorithm, replace(plan, scheduler=self._claim.scheduler))
        warnings = [how for name, how in broken.items() if name not in (CHIRALITY, START)]
        if algorithm.needs_chirality and not self._claim.shares_chirality:
            warnings.append(f"{algorithm.name} assumes shared chirality, and here it is mixed")
        log_warnings(*warnings)
        return tuple(warnings)

    def _first_failure(self, pool: AttemptRunner) -> tuple[Attempt, AttemptResult, Path] | None:
        stages = self._planner.stages(self._branches)
        with suppress(StopIteration):
            attempts = next(stages)
            while True:
                for attempt, answer, folder in pool.work(attempts):
                    self._in_this_stage.append((attempt, answer))
                    if answer.is_failure:
                        return attempt, answer, folder
                    if self._progress:
                        done = len(self._planner.done) + len(self._in_this_stage)
                        doing = (
                            f"{'searching' if attempt.scheduler else 'running'} {attempt.robots}"
                        )
                        self._progress(f"{done:,} searches and runs found nothing; {doing} robots")
                answers, self._in_this_stage = [each for _, each in self._in_this_stage], []
                attempts = stages.send(answers)
        return None

    def _failed(
        self, attempt: Attempt, answer: AttemptResult, folder: Path, seconds_left: float
    ) -> VerifyResult:
        self._in_this_stage.pop()
        verdict = ERROR if answer.verdict == ERROR else FAILS
        result = self._said(verdict, answer.reason, answer.cause)
        if verdict == ERROR and attempt.robots > 2 and self._claim.robots == SwarmSize():
            hint = (
                f"this was with {attempt.robots} robots; if the rule is for two, declare robots=2"
            )
            log_warnings(hint)
            result = replace(result, warnings=(*result.warnings, hint))
        if not answer.has_run:
            return result
        settings = self._starts.settings
        options = {key: getattr(settings, key) for key in ("algorithm", "rule_timeout", "out")}
        experiment, found = reopen(folder, "shrink", **options)
        tried = replace(self._claim.robots, least=_counts(self._claim.robots)[0])
        within_claim = replace(experiment, algorithm=replace(experiment.algorithm, robots=tried))
        seconds = min(DEFAULT_SECONDS, max(seconds_left, _LEAST_SECONDS_TO_SHRINK))
        try:
            run = shrink_reopened(folder, within_claim, found, seconds)
            reason = run.reason
        except InputError:  # no single run shows the failure, as when it is up to coins
            run, reason = replay(folder, **options), answer.reason
        return replace(
            result,
            reason=reason,
            folder=run.folder,
            story=story_of(run.folder),
            broken_assumptions=run.broken_assumptions,
            seconds=running_time() - self._began,
        )

    def _said(self, verdict: str, reason: str, cause: Cause | None = None) -> VerifyResult:
        done = [*self._planner.done, *self._in_this_stage]
        fired = {name for _, answer in done for name in answer.fired}
        searches = sum(bool(attempt.scheduler) for attempt, _ in done)
        return VerifyResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            scheduler=self._claim.scheduler,
            searches=searches,
            states=sum(answer.states for _, answer in done),
            runs=len(done) - searches,
            seconds=running_time() - self._began,
            exhausted=tuple(report.exhausted(done, is_rigid=self._claim.is_rigid)),
            sampled=tuple(report.sampled(done, self._claim.algorithm)),
            never_fired=tuple(name for name in self._branches if name not in fired),
            warnings=self._warnings,
        )


def _start_of(attempt: Attempt) -> str:
    return (
        f"{counted(attempt.robots, 'robot')} ({attempt.start_name}, seed {attempt.options['seed']})"
    )
