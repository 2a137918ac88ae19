"""`world` and `robots`: the parts of a swarm, each started by a command of its own."""

from pathlib import Path
from typing import Any

import typer

from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.flags import flag
from lumiswarm.launch.cli.live import say_ending
from lumiswarm.launch.cli.output import complain, report
from lumiswarm.launch.cli.running import followed
from lumiswarm.launch.options.declared import PROXY_OPTIONS


@flags.with_flags(*(name for name in flags.ALL if name not in PROXY_OPTIONS))
def world(
    options: dict[str, Any],
    listen: flags.Listen = "127.0.0.1",
    wait_for_proxy: flags.WaitForProxy = False,
    json: flags.Json = False,
) -> None:
    """Start only the world, for a swarm on several hosts.

    It listens on TCP. `robots` and `attach` join it through its connection file.
    """
    from lumiswarm.launch.swarm.supervisor import Swarm, invitation, prepared, without_own_proxy
    from lumiswarm.world.net.connection import CONNECTION_FILE

    experiment, reads = prepared(without_own_proxy(options), wait_for_proxy)
    everyone = range(len(experiment.plan.robots))
    with Swarm(
        experiment, reads, listen=listen, external=everyone, wait_for_proxy=wait_for_proxy
    ) as swarm:
        complain(f"waiting for robots 0-{everyone[-1]}; they need {swarm.folder / CONNECTION_FILE}")
        if wait_for_proxy:
            complain(invitation(swarm))
        result = followed(swarm)
    report(result, json)


@flags.with_flags(
    "rule_timeout",
    flag("ids", str, "ROBOTS", "Which robots, such as 0-3,7.  [default: all]"),
    flags.OWN_ALGORITHM,
    flag("logs", Path, "DIR", "For their output.  [default: logs/ beside the file]"),
)
def robots(options: dict[str, Any], run: flags.LiveRun, json: flags.Json = False) -> None:
    """Start some of the robots, for a swarm on several hosts."""
    from lumiswarm.launch.swarm.robot_group import run_group

    failure = run_group(run, **options)
    if failure:
        complain(f"error: {failure}")
        raise typer.Exit(3)
    say_ending("the run has ended", json)
