"""Carries the plan out, and turns its first failure into a small run."""

from collections.abc import Callable, Container
from contextlib import closing, suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.agents.robot.body import RuleFailure
from lumiswarm.analysis.claim.assumptions import CHIRALITY, START, broken_assumptions
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.theorem import (
    ALWAYS_ON_A_LINE,
    HowMany,
    needs_a_line,
    not_covered,
    robots_in,
)
from lumiswarm.analysis.search.explore.coverage import BETWEEN_ROUNDS, is_judged_between_rounds
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.commands.check import reopen, story_of
from lumiswarm.launch.commands.replay import replay
from lumiswarm.launch.commands.searching import require_whole, time_limit
from lumiswarm.launch.commands.shrink import DEFAULT_SECONDS, shrink_reopened
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.launch.system.platforms import cores
from lumiswarm.launch.verifying import evidence, report
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.launch.verifying.branches import branches_of
from lumiswarm.launch.verifying.counts import MOST_ROBOTS, counts_of
from lumiswarm.launch.verifying.plan import Planner
from lumiswarm.launch.verifying.report import VerifyResult
from lumiswarm.launch.verifying.runner import AttemptRunner
from lumiswarm.launch.verifying.scratch import scratch_folder
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.printing import muted, tolerant_output
from lumiswarm.world.basics.words import counted, numbers_of_robots
from lumiswarm.world.model.outcome import ERROR, FAILS, PASSED, PROVED, UNDECIDED
from lumiswarm.world.model.plan import MAX_SEARCHED
from lumiswarm.world.model.schedulers import SCHEDULERS

_MOST_EFFORT = 1000
_MOST_WORKERS = 256
_LEAST_SECONDS_TO_SHRINK = 0.5


@apart
@tolerant_output()
def verify(
    *,
    robots: int | str | range | tuple[int, int | None] | None = None,
    scheduler: str | None = None,
    any_colors: bool = False,
    effort: int = 1,
    require: str | None = None,
    workers: int | None = None,
    dask: str | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> VerifyResult:
    """Tries to break an algorithm within its declared model. In a test: `assert verify(...).ok`.

    Takes `algorithm`, `timeout`, `out`, and the options of `explore` that override the model.
    With `require` it is undecided unless every number of robots has at least that `evidence`.
    `dask` is the address of a scheduler, whose workers then take the place of this machine's.
    """
    require_whole("--effort", effort, 1, _MOST_EFFORT)
    require_whole("--workers", workers, 1, _MOST_WORKERS)
    evidence.require_level(require)
    leave_word(lambda: VerifyResult(verdict=ERROR, reason="", scheduler=scheduler or ""))
    claim, settings = claim_for("verify", options, robots, scheduler, any_colors=any_colors)
    refuse_if_taken(settings.out)
    work = Verification(StartsToTry(claim, settings), effort, require, progress)
    return work.result(workers if dask is not None else workers or cores(), dask)


def with_hint_at_two(result: VerifyResult, robots: int, claim: Claim) -> VerifyResult:
    """For a failure with so many robots."""
    if result.verdict != ERROR or robots <= 2 or claim.robots != SwarmSize():
        return result
    if "too many values to unpack" not in result.reason:  # as `(other,) = view.others` says
        return result
    hint = f"this was with {robots} robots; if the rule is for two, declare robots=2"
    log_warnings(hint)
    return replace(result, warnings=(*result.warnings, hint))


class Verification:
    def __init__(
        self,
        starts: StartsToTry,
        effort: int = 1,
        required: str | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._starts = starts
        self._claim = claim = starts.claim
        self._progress = progress
        self._began = running_time()
        self._required = required
        self._counts = counts_of(claim.robots, [len(each.points) for each in starts.suspects])
        self._planner = Planner(starts, self._counts, effort)
        self._branches = branches_of(claim.algorithm)
        self._proved: set[int] = set()
        self._is_proved_for_any = False
        self._warnings: tuple[str, ...] = ()
        self._in_this_stage: list[tuple[Attempt, AttemptResult]] = []

    @muted()
    def result(self, workers: int | None, dask: str | None = None) -> VerifyResult:
        settings = self._starts.settings
        with (
            time_limit(settings.timeout) as budget,
            scratch_folder() as scratch,
        ):
            self._starts.budget = budget
            try:
                self._warnings = self._first_warnings()
                runner = AttemptRunner(settings, scratch, workers, dask, budget)
                with closing(runner):
                    failure = self._first_failure(runner)
                if not failure:
                    self._try_proofs(budget)
            except RuleFailure as failed:
                return self._said(ERROR, str(failed), failed.cause)
            except OutOfBudget as out:
                late = f"the plan did not finish within {settings.timeout:g} s (--timeout)"
                reason = late if out.cause is Cause.TIMEOUT else str(out)
                return self._said(UNDECIDED, reason, out.cause)
            if failure:
                return self._failed(*failure, budget.seconds_left)
        return self._without_a_failure()

    def _try_proofs(self, budget: Budget) -> None:
        """Those for more than two robots take long, so they must be asked for."""
        counts = self._counts.all
        tries_many = self._required == PROVED and needs_a_line(counts)
        if tries_many and self._is_proved(None, budget):
            self._proved, self._is_proved_for_any = set(counts), True
            return
        most = MAX_SEARCHED if tries_many and counts[-1] <= MAX_SEARCHED else ALWAYS_ON_A_LINE
        self._proved.update(takewhile(lambda n: n <= most and self._is_proved(n, budget), counts))

    def _is_proved(self, count: HowMany, budget: Budget) -> bool:
        if not_covered(self._claim, count):
            return False
        from lumiswarm.analysis.proving.finding import is_proved  # it loads python-flint

        if self._progress:
            self._progress(f"trying a proof for {robots_in([count])}")
        return is_proved(self._claim, count, self._starts.settings.rule_timeout, budget)

    def _without_a_failure(self) -> VerifyResult:
        for attempt, answer in self._planner.done:
            is_ruled_out = attempt.robots in self._proved and not self._claim.algorithm.transitions
            if answer.has_a_suspect and not is_ruled_out:
                where = f"{'a search' if attempt.scheduler else 'a run'} from {_start_of(attempt)}"
                return self._said(UNDECIDED, f"in {where}, {answer.reason}", answer.cause)
        if self._planner.endless and not self._proved.issuperset(self._counts.all):
            attempt, answer = self._planner.endless
            brake = attempt.options.get("parameters", {}).get("brake")
            braked = f" that stops all {brake} at δ (--set brake={brake})," if brake else ""
            run = f"a run under {attempt.options['adversary']}{braked} from {_start_of(attempt)}"
            return self._said(UNDECIDED, f"{run} reached no verdict: {answer.reason}", answer.cause)
        found = self._evidence(self._planner.done)
        if lack := self._lack_of(found):
            return self._said(UNDECIDED, f"nothing broke it, but {lack}", Cause.LITTLE_EVIDENCE)
        proved: list[HowMany] = [None] if self._is_proved_for_any else [*self._proved]
        if self._claim.is_settled_by(proved):
            return self._said(PROVED, f"for {robots_in(proved)}, from every start")
        reason = evidence.in_words(found)
        if is_judged_between_rounds(self._claim.algorithm, SCHEDULERS[self._claim.scheduler]):
            reason += f"; {BETWEEN_ROUNDS}"
        if self._proved and self._claim.has_transitions_on_a_line:
            reason += "; the proof does not cover transitions"
        return self._said(PASSED, f"no failure was found, which is no proof; {reason}")

    def _lack_of(self, found: dict[int, str]) -> str | None:
        untried = [count for count in self._counts.named if found[count] == evidence.NOT_TRIED]
        if untried and untried[-1] > MOST_ROBOTS:
            return f"verify tries at most {MOST_ROBOTS} robots; narrow the range with --robots"
        if untried:
            return (
                f"none of verify's starts of {numbers_of_robots(untried)} is one that "
                f"{self._claim.algorithm.name} is meant for; give one to explore, "
                "or narrow the range with --robots"
            )
        if self._required and (weak := evidence.weaker_than(self._required, found)):
            return f"it was {evidence.in_words(weak)} (--require {self._required})"
        return None

    def _evidence(self, done: evidence.Done) -> dict[int, str]:
        is_randomized = self._claim.model.randomized
        found = {
            count: evidence.evidence_for(count, done, is_randomized=is_randomized)
            for count in self._counts.all
        }
        return found | dict.fromkeys(self._proved, PROVED)

    def _first_warnings(self) -> tuple[str, ...]:
        """Of options that go beyond the claim. Raises `InputError` if no start is of use."""
        starts, algorithm = self._starts, self._claim.algorithm
        counts = [count for count in self._counts.all if count <= MOST_ROBOTS]
        start = next((each for count in counts for each in starts.chosen(count)), None)
        if start is None and starts.refusal is None:  # `starts` may want another size
            start = next((each for count in counts for each in starts.fitted(count)), None)
        if start is None:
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
                    if answer.is_failure:
                        return attempt, answer, folder
                    self._in_this_stage.append((attempt, answer))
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
        verdict = ERROR if answer.verdict == ERROR else FAILS
        result = self._said(verdict, answer.reason, answer.cause)
        result = replace(result, never_fired=_without(result.never_fired, answer.fired))
        result = with_hint_at_two(result, attempt.robots, self._claim)
        if not answer.has_run:
            return result
        settings = self._starts.settings
        options = {key: getattr(settings, key) for key in ("algorithm", "rule_timeout", "out")}
        experiment, found = reopen(folder, "shrink", **options)
        tried = replace(self._claim.robots, least=self._counts.main[0])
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
            never_fired=_without(result.never_fired, run.check.fired if run.check else ()),
            folder=run.folder,
            story=run.story or story_of(run.folder, experiment),
            broken_assumptions=run.broken_assumptions,
            seconds=running_time() - self._began,
        )

    def _said(self, verdict: str, reason: str, cause: Cause | None = None) -> VerifyResult:
        so_far = (pair for pair in self._in_this_stage if pair[0].usual_starts is None)
        done = [*self._planner.done, *so_far]
        fired = {name for _, answer in done for name in answer.fired}
        searches = sum(bool(attempt.scheduler) for attempt, _ in done)
        return VerifyResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            scheduler=self._claim.scheduler,
            evidence=self._evidence(done),
            searches=searches,
            states=sum(answer.states for _, answer in done),
            runs=len(done) - searches,
            seconds=running_time() - self._began,
            exhausted=tuple(report.exhausted(done, is_rigid=self._claim.is_rigid)),
            sampled=(*report.sampled(done), *report.bisected(self._planner.short_runs)),
            never_fired=_without(self._branches, fired),
            warnings=self._warnings,
        )


def _without(branches: tuple[str, ...], fired: Container[str]) -> tuple[str, ...]:
    return tuple(name for name in branches if name not in fired)


def _start_of(attempt: Attempt) -> str:
    seed = "" if attempt.scheduler else f", seed {attempt.options['seed']}"
    return f"{counted(attempt.robots, 'robot')} ({attempt.start_name}{seed})"
