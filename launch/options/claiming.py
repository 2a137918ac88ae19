"""The claim of a command that picks its own starts: the declaration, unless an option says more."""

from collections.abc import Mapping
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.swarm_size import swarm_size
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.launch.options.declared import OPTIONS, flag_of
from lumiswarm.launch.options.model import model_in_force
from lumiswarm.launch.options.settings import KEYS, Settings, make_settings
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.model.schedulers import require_scheduler


def claim_for(
    command: str,
    options: Mapping[str, Any],
    robots: object,
    scheduler: str | None,
    *,
    any_colors: bool = False,
) -> tuple[Claim, Settings]:
    """With the settings that all of its searches and runs share. Raises `InputError`."""
    known = [name for name in KEYS if OPTIONS[name].in_search and name != "start"]
    for name in options:
        if name not in OPTIONS:
            raise unknown(f"option of {command}", name, known)
        if name not in known:
            raise InputError(
                f"{command} picks starts and adversaries itself; leave {flag_of(name)} out"
            )
    require_scheduler(scheduler)
    settings = make_settings(options)
    claim = claim_of(settings, robots, scheduler, any_colors=any_colors)
    chirality = "shared" if claim.shares_chirality else "mixed"
    return claim, settings.but(seed=settings.seed or 0, chirality=chirality)


def claim_of(
    settings: Settings, robots: object, scheduler: str | None, *, any_colors: bool = False
) -> Claim:
    algorithm = load_algorithm(settings.algorithm, settings.lift)
    model = model_in_force(algorithm, settings)
    has_one_hand = algorithm.needs_chirality or model.axes == "both"
    chirality = settings.chirality or ("shared" if has_one_hand else "mixed")
    if robots is None:
        robots = algorithm.goal.robots or algorithm.robots
    is_distinct = settings.needs_distinct
    return Claim(
        algorithm=algorithm,
        robots=swarm_size(robots, "--robots:"),
        scheduler=scheduler or algorithm.scheduler,
        model=model,
        any_colors=bool(any_colors or algorithm.any_colors),
        is_rigid=bool(settings.rigid or (algorithm.needs_rigid and not settings.delta)),
        delta=settings.delta,
        shares_chirality=chirality == "shared",
        needs_distinct=algorithm.needs_distinct if is_distinct is None else is_distinct,
        on_line=algorithm.needs_line,
        has_faults=any(
            (algorithm.max_crashes, algorithm.max_byzantine, settings.crash, settings.byzantine)
        ),
    )
