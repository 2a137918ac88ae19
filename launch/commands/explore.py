"""`explore`: every schedule from one small start."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Unpack

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.assumptions import SCHEDULER, broken_assumptions
from lumiswarm.analysis.search.explore import Question, explore_plan
from lumiswarm.analysis.search.explore.question import DEFAULT_MAX_STATES
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.commands.check import keep, story_of
from lumiswarm.launch.commands.searching import prepare_search, time_limit
from lumiswarm.launch.options.declared import Options
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.results.explore_result import ExploreResult
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.model.outcome import ERROR


@apart
def explore(  # type: ignore[misc]  # it has its own use for `scheduler`
    *,
    scheduler: str | None = None,
    any_colors: bool = False,
    divisions: int | None = None,
    stops: int | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[Options],
) -> ExploreResult:
    """Takes the options of `simulate` that describe the start, the model and the limits.

    A shape has as few robots as the algorithm is meant for, but two at least, and the seed is 0,
    unless they are given.
    """
    leave_word(lambda: ExploreResult(verdict=ERROR, reason="", states=0))
    settings = resolve(options)
    experiment, question = prepare_search(
        settings,
        scheduler or settings.scheduler,
        any_colors=any_colors,
        divisions=divisions,
        stops=stops,
        max_states=max_states,
    )
    refuse_if_taken(settings.out)
    if beyond := broken_assumptions(experiment.algorithm, experiment.plan).get(SCHEDULER):
        beyond += f"; to keep to it, use --scheduler {experiment.algorithm.scheduler}"
        experiment = replace(experiment, warnings=(*experiment.warnings, beyond))
    log_warnings(*experiment.warnings)  # now, since the search may be long
    return answer(question, experiment, progress)


def answer(
    question: Question, experiment: Experiment, progress: Callable[[int], None] | None
) -> ExploreResult:
    """Searches, and stores a counterexample as a run."""
    settings, began = experiment.settings, monotonic()
    with (
        Body(experiment.algorithm, settings.rule_timeout) as body,
        time_limit(settings.timeout) as budget,
    ):
        found, counterexample = explore_plan(question, body, budget, progress)
    result = ExploreResult(**vars(found), seconds=monotonic() - began, warnings=experiment.warnings)
    if counterexample is None:
        return result
    folder = keep(counterexample, replace(experiment, warnings=())).folder
    return replace(result, folder=folder, story=story_of(folder, experiment))
