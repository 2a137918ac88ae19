"""One piece of the work: a search from one start, one simulated run, or a bisection of starts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.robot.purity import MANY
from lumiswarm.analysis.search.boundaries.bisecting import Bisection
from lumiswarm.analysis.search.explore import Question, explore_plan
from lumiswarm.analysis.search.explore.confirming import is_failure, played
from lumiswarm.analysis.search.hard_starts import Points, Start
from lumiswarm.launch.commands.check import keep
from lumiswarm.launch.commands.searching import prepare_search, prepare_slides
from lumiswarm.launch.commands.simulate import simulate_experiment
from lumiswarm.launch.options.claiming import claim_of
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.printing import muted
from lumiswarm.world.model.outcome import PASSED, UNDECIDED
from lumiswarm.world.plane.geometry import Point


@dataclass(frozen=True)
class Attempt:
    start_name: str
    options: Mapping[str, Any]
    """The start, and whatever else differs from the command's own settings."""
    scheduler: str | None = None
    """None for a run."""
    stops: int | None = None
    allowance: int = 0
    """For a search: how much work it may do. That is counted, not timed, so it is repeatable."""
    any_colors: bool = False
    """For a search: it starts from all colours that the claim allows."""
    may_be_slow: bool = False
    """For a run: its start is so large that even a right algorithm may not finish."""
    usual_starts: tuple[Points, ...] | None = None
    """For a bisection, and nothing else: those that are searched anyway."""
    on_line: bool = False
    """For a bisection."""

    @property
    def robots(self) -> int:
        return len(self.options["start"])

    @property
    def points(self) -> tuple[Point, ...]:
        robots = self.options["start"]
        return tuple(each["at"] if isinstance(each, dict) else each for each in robots)

    @property
    def is_from_one_point(self) -> bool:
        return len(set(self.points)) == 1


class AttemptResult(NamedTuple):
    verdict: str
    """passed, undecided, or that of a failure."""
    reason: str = ""
    states: int = 0
    fired: tuple[str, ...] = ()
    sampled: tuple[str, ...] = ()
    """What a search could not trace."""
    has_run: bool = False
    """Whether a failure has left its run in the folder."""
    work: int = 0
    cause: Cause | None = None
    leads: tuple[Start, ...] = ()
    short_runs: int = 0
    """These two are a bisection's."""

    @property
    def is_failure(self) -> bool:
        return self.verdict not in (PASSED, UNDECIDED)

    @property
    def has_a_suspect(self) -> bool:
        """Whether it saw a failure that it could neither confirm nor refute."""
        return self.verdict == UNDECIDED and self.cause in (Cause.UNCONFIRMED, Cause.LOOP_NOT_SHOWN)


@muted()
def carry_out(attempt: Attempt, settings: Settings, budget: Budget) -> AttemptResult:
    """A run, and a search that fails, are stored in `settings.out`. Raises `OutOfBudget`."""
    settings = settings.but(**attempt.options)
    if attempt.usual_starts is not None:
        return _bisect(attempt, settings, budget)
    return _search(attempt, settings, budget) if attempt.scheduler else _run(settings, budget)


def _search(attempt: Attempt, settings: Settings, budget: Budget) -> AttemptResult:
    claim = claim_of(settings, attempt.robots, attempt.scheduler, any_colors=attempt.any_colors)
    experiment, question = prepare_search(
        settings, attempt.scheduler, any_colors=claim.any_colors, stops=attempt.stops
    )
    share = Budget(work=attempt.allowance, within=budget)
    with Body(experiment.algorithm, settings.rule_timeout, one_of=MANY) as body:
        question = replace(question, samples_more=attempt.robots <= 2, claim=claim)
        found, playback = explore_plan(question, body, share)
    if found.verdict == UNDECIDED:
        budget.heed_clock()
    if playback:
        keep(playback, replace(experiment, warnings=()))
    told = found.verdict, found.reason, found.states, found.fired, found.sampled
    return AttemptResult(*told, has_run=bool(playback), work=share.spent, cause=found.cause)


def _bisect(attempt: Attempt, settings: Settings, budget: Budget) -> AttemptResult:
    claim = claim_of(settings, attempt.robots, attempt.scheduler, any_colors=attempt.any_colors)
    experiment, slides = prepare_slides(settings, replace(claim, on_line=attempt.on_line))
    with Body(experiment.algorithm, settings.rule_timeout) as body:
        bisection = Bisection(slides, body, attempt.allowance, budget)
        for suspect in bisection.suspects(attempt.usual_starts or ()):
            playback, found = judged = played(Question(suspect.plan), suspect, body)
            if is_failure(judged):
                keep(playback, replace(experiment, warnings=()))
                return AttemptResult(found.verdict, found.reason, has_run=True, cause=found.cause)
    return AttemptResult(PASSED, leads=tuple(bisection.leads()), short_runs=bisection.runs)


def _run(settings: Settings, budget: Budget) -> AttemptResult:
    experiment = replace(prepare(settings, "simulate"), is_one_of_many=True, warnings=())
    result = simulate_experiment(experiment)
    if result.cause is Cause.INTERRUPTED:
        raise OutOfBudget(Cause.INTERRUPTED)
    budget.heed_clock()
    fired = tuple(() if result.check is None else result.check.fired)
    verdict = PASSED if result.ok else result.verdict
    return AttemptResult(verdict, result.reason, 0, fired, has_run=True, cause=result.cause)
