"""From the command line of `play` to the page's first state."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm, reference_to
from lumiswarm.launch.apart.commands import keeper_for
from lumiswarm.launch.apart.keeper import Keepers
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.playing.form import Form, algorithms_named, with_fitting_adversary
from lumiswarm.launch.playing.page_state import PageState, page_state_for
from lumiswarm.launch.playing.position import Position, opening, stored
from lumiswarm.launch.results.run_folder import refuse_if_taken
from lumiswarm.launch.starts import is_shape
from lumiswarm.world.adversary.catalog import named_adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.schedulers import require_scheduler
from lumiswarm.world.user_code.references import is_file_reference


def first_page(
    run: Path | None, scheduler: str | None, options: Mapping[str, Any], also: Sequence[str] = ()
) -> tuple[PageState, Form]:
    """Raises `InputError`."""
    require_scheduler(scheduler or None)
    for name in also:
        if not is_file_reference(name):
            raise InputError(f"--also: needs a FILE.py, not {name!r}")
    keeper, options = keeper_for(options)
    with keeper:
        position, settings, scheduler = keeper.call(_beginning, run, scheduler, options)
    keepers = Keepers(settings.timeout)
    files = filter(is_file_reference, [settings.algorithm, *also])
    offered = [
        name for file in files for name in keepers.of(file, None).call(algorithms_named, file)
    ]
    has_start = position or options.keys() & {"start", "robots", "scenario"}
    state = page_state_for(settings if has_start else settings.but(start=[]), scheduler, keepers)
    if position:
        state = state.at(position.with_plan(scheduler=scheduler))
    elif has_start:
        state.keeper.call(opening, settings, scheduler)  # a start that was asked for must be good
        if not is_shape(settings.start):  # its file is read this once
            state = state.with_robots(list(state.robots))
    form = Form(tuple(dict.fromkeys(offered)), settings.adversary)
    return state if "adversary" in options else with_fitting_adversary(state), form


def _beginning(
    run: Path | None, scheduler: str | None, options: Mapping[str, Any]
) -> tuple[Position | None, Settings, str]:
    if is_file_reference(file := options.get("algorithm")) and not run:
        options = {**options, "algorithm": algorithms_named(file)[0]}  # the first of several
    position = stored(run, options) if run else None
    settings = position.experiment.settings if position else resolve(options)
    refuse_if_taken(settings.out)
    algorithm = reference_to(settings.algorithm)
    declared = load_algorithm(settings.algorithm, settings.lift)
    adversary = named_adversary(settings.adversary, settings.parameters).name
    usual = position.experiment.plan.scheduler if position else declared.scheduler
    chosen = settings.but(
        algorithm=algorithm, adversary=adversary, seed=settings.seed or 0, scheduler=None
    )
    return position, chosen, scheduler or settings.scheduler or usual
