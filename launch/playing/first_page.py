"""From the command line of `play` to the page's first state."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.playing.form import Form, algorithms_named, with_fitting_adversary
from lumiswarm.launch.playing.page_state import PageState, page_state_for
from lumiswarm.launch.playing.position import opening, stored
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.launch.starts import is_shape
from lumiswarm.world.adversary.catalog import NamedAdversary, full_adversary_name
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.schedulers import ASYNC, require_scheduler
from lumiswarm.world.user_code import absolute_reference, is_file_reference


def first_page(
    run: Path | None, scheduler: str | None, options: Mapping[str, Any], also: Sequence[str] = ()
) -> tuple[PageState, Form]:
    """Raises `InputError`."""
    require_scheduler(scheduler or None)
    for name in also:
        if not is_file_reference(name):
            raise InputError(f"--also: needs a FILE.py, not {name!r}")
    position = stored(run, options) if run else None
    settings = position.experiment.settings if position else resolve(options)
    scheduler = scheduler or settings.scheduler  # a scenario's
    refuse_if_taken(settings.out)
    algorithm = settings.algorithm
    if is_file_reference(algorithm):  # a file with several algorithms begins with its first
        algorithm = (
            position.experiment.plan.algorithm if position else algorithms_named([algorithm])[0]
        )
    adversary = absolute_reference(full_adversary_name(settings.adversary))
    settings = settings.but(
        algorithm=algorithm, adversary=adversary, seed=settings.seed or 0, scheduler=None
    )
    load_algorithm(algorithm, settings.lift)
    NamedAdversary(adversary, settings.parameters).make()

    if position:
        position = position.with_plan(scheduler=scheduler or position.experiment.plan.scheduler)
        state = page_state_for(settings, position.experiment.plan.scheduler).at(position)
    elif options.keys() & {"start", "robots", "scenario"}:
        state = page_state_for(settings, scheduler or ASYNC)
        opening(settings, state.scheduler)  # a start that was asked for must be a good one
        if not is_shape(settings.start):  # its file is read this once
            state = state.with_robots(list(state.robots))
    else:
        state = page_state_for(settings.but(start=[]), scheduler or ASYNC)
    form = Form(algorithms_named([algorithm, *also]), adversary)
    return state if "adversary" in options else with_fitting_adversary(state), form
