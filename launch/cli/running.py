"""`run` and `simulate`."""

from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lumiswarm import launch
from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.output import complain, progress_line, report, standing, warn
from lumiswarm.launch.cli.viewing import watching

if TYPE_CHECKING:
    from lumiswarm.launch.options.experiment import Experiment

_WATCH_PACE = 0.05

External = Annotated[
    str | None,
    typer.Option(metavar="ROBOTS", help="Leave these robots, such as 0,4-7, for others to start."),
]


@flags.with_flags(*flags.ALL)
def run(
    options: dict[str, Any],
    listen: flags.Listen = None,
    external: External = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Open the viewer at the start, paced for the eye.")
    ] = False,
    wait_for_proxy: flags.WaitForProxy = False,
    json: flags.Json = False,
) -> None:
    """Launch robot processes, a world server and an adversary proxy."""
    from lumiswarm.launch.options.kinds import robot_numbers
    from lumiswarm.launch.swarm.supervisor import Swarm, invitation, prepared, without_own_proxy

    if wait_for_proxy:
        options = without_own_proxy(options)
    experiment, reads = prepared(
        {"pace": _WATCH_PACE} | options if watch else options, wait_for_proxy
    )
    elsewhere = robot_numbers(external, len(experiment.plan.robots)) if external else []
    with Swarm(
        experiment, reads, listen=listen, external=elsewhere, wait_for_proxy=wait_for_proxy
    ) as swarm:
        _announce(options, experiment)
        complain(f"running in {swarm.folder}, seed {experiment.plan.seed}")
        if awaited := invitation(swarm) if wait_for_proxy else "":
            complain(awaited)
        with watching(swarm.folder, experiment.algorithm, awaited) if watch else nullcontext():
            result = followed(swarm)
    report(result, json)


@flags.with_flags(*flags.ALL)
def simulate(options: dict[str, Any], json: flags.Json = False) -> None:
    """Make one run in one process, the same for the same seed."""
    from lumiswarm.launch.commands.simulate import simulate_aloud

    with progress_line() as show:
        announce = partial(_announce, options)
        result = simulate_aloud(announce, lambda figures: show(standing(figures)), **options)
    report(result, json)


def _announce(options: dict[str, Any], experiment: "Experiment") -> None:
    if "scheduler" in options and "adversary" not in options:
        complain(f"using --adversary {experiment.adversary.name}, which keeps to that scheduler")
    warn(experiment.warnings)


def followed(swarm: "launch.Swarm") -> "launch.Result":
    with progress_line() as show:
        return swarm.wait(lambda figures: show(standing(figures)))
