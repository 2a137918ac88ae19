"""A group of robots on this machine, for a world that was started elsewhere."""

from pathlib import Path

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch.apart.keeper import Keeper
from lumiswarm.launch.options.kinds import robot_numbers
from lumiswarm.launch.options.settings import make_settings
from lumiswarm.launch.options.shipping import ship
from lumiswarm.launch.results.run_folder import claim_logs, remove_empty_logs
from lumiswarm.launch.swarm.processes.orders import HostOrders
from lumiswarm.launch.swarm.remote import ANSWER_SECONDS, ask
from lumiswarm.launch.system.child import Child
from lumiswarm.launch.system.interrupts import deferred_interrupts
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR
from lumiswarm.world.net.connection import read_connection
from lumiswarm.world.net.control import Control

_TICK_SECONDS = 0.1


def run_group(
    run: Path,
    ids: str | None = None,
    algorithm: str | None = None,
    logs: Path | None = None,
    rule_timeout: float | None = None,
) -> str | None:
    """Hosts the robots until the world has gone. Returns what went wrong, if anything did."""
    require_posix()
    connection = read_connection(run)
    count = len(connection.tokens)
    robots = tuple(range(count) if ids is None else robot_numbers(ids, count))
    if algorithm is None and connection.algorithm not in BUILT_IN:
        raise InputError(
            f"the world runs {connection.algorithm!r}; pass your copy of it as --algorithm"
        )
    with Keeper(source := algorithm or connection.algorithm) as keeper:
        keeper.call(load_algorithm, source, connection.lift)
        parcel = keeper.call(ship, source, connection.lift)
    limit = make_settings({"rule_timeout": rule_timeout}).rule_timeout
    logs = (logs or (run if run.is_dir() else run.parent) / "logs").absolute()

    with Control(connection) as world, deferred_interrupts() as ctrl_c:
        ask(world, "status", run)
        claim_logs(logs, robots)
        host = Child(
            "swarm.processes.host", HostOrders(connection, robots, parcel, limit, logs), None
        )
        try:
            while not ctrl_c.is_set() and not world.disconnected.poll(0):
                report = host.report(_TICK_SECONDS)
                if report or host.is_silent:
                    failure = (
                        report.get("failed") if report else host.exit_report("the robots' host")
                    )
                    if failure:
                        world.ask("stop", ANSWER_SECONDS, verdict=ERROR, reason=failure)
                    return failure
            return "interrupted; the world waits for these robots" if ctrl_c.is_set() else None
        finally:
            host.end()
            remove_empty_logs(logs, robots)
