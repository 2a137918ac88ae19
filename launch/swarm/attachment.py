"""A proxy in front of a running swarm, and the handle that steers it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from time import monotonic
from typing import Any

from lumiswarm.launch.apart.keeper import Keeper
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.own_adversary import require_sendable
from lumiswarm.launch.options.settings import checked, make_settings
from lumiswarm.launch.swarm.processes.orders import ProxyOrders
from lumiswarm.launch.swarm.remote import status, the_live_swarm
from lumiswarm.launch.system.child import Child
from lumiswarm.launch.system.platforms import allow_descriptors, require_posix
from lumiswarm.world.adversary.catalog import Strategy, named_adversary, usual_adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.connection import read_connection
from lumiswarm.world.user_code.reads import Reads

_ANSWER_SECONDS = 30.0

Progress = Callable[[dict[str, Any]], None]


class Attachment:
    """Made by `attach`. Leaving a `with` block detaches it."""

    def __init__(
        self,
        orders: ProxyOrders,
        log: Path | None,
        progress: Progress | None = None,
        *,
        reads: Reads | None = None,
    ) -> None:
        self._progress = progress
        self._child = Child("swarm.processes.proxy", orders, log, reads=reads)
        self._robots = len(orders.connection.tokens)
        self._is_attached = False
        self._answers: list[dict[str, Any]] = []
        self.pid = self._child.pid
        self.ended: str | None = None
        """Why the proxy is no longer there, once that is known."""
        self.failure: str | None = None
        """The same, if it never began, or its strategy raised or asked for an illegal step."""

    def __enter__(self) -> "Attachment":
        return self

    def __exit__(self, *_: object) -> None:
        self.detach()

    def hold(self, robot: int) -> None:
        """Keeps the robot from its next step until it is released."""
        self._command("hold", existing_robot(robot, self._robots))

    def release(self, robot: int) -> None:
        self._command("release", existing_robot(robot, self._robots))

    def set(self, **parameters: object) -> None:
        """Changes the strategy's parameters, such as `mean=0.1`."""
        self._command("set", parameters)

    def wait(self, timeout: float) -> str | None:
        """Waits for the proxy to end, and returns `ended`."""
        deadline = monotonic() + timeout
        while self.ended is None and self._listen(deadline):
            pass
        return self.ended

    def detach(self) -> None:
        """Ends the proxy. The robots go back to the world."""
        self.ended = self.ended or "detached"
        self._child.end()
        while report := self._child.report(0):
            self._pass_on_activity(report)

    def _pass_on_activity(self, report: dict[str, Any]) -> None:
        if self._progress and "activity" in report:
            self._progress(report["activity"])

    def _listen(self, deadline: float) -> bool:
        report = self._child.report(deadline - monotonic())
        if report is None:
            if self._child.is_silent and self.ended is None:
                self.ended = self._child.exit_report("the proxy")
                # Later it is a fault to survive, but the start waits for it.
                if not self._is_attached:
                    self.failure = self.ended
            return False
        if "attached" in report:
            self._is_attached = True
        elif "over" in report or "failed" in report:
            self.failure = report.get("failed")
            self.ended = self.failure or report["over"]
        elif "activity" in report:
            self._pass_on_activity(report)
        else:
            self._answers.append(report)
        return True

    def _await_attached(self, seconds: float) -> None:
        deadline = monotonic() + seconds
        while not self._is_attached and self.ended is None and self._listen(deadline):
            pass

    def _command(self, *command: object) -> None:
        self._await_attached(_ANSWER_SECONDS)
        self._child.tell(command)
        deadline = monotonic() + _ANSWER_SECONDS
        while not self._answers and self.ended is None and self._listen(deadline):
            pass
        answer = self._answers.pop() if self._answers else {"refused": self.ended or "no answer"}
        if "refused" in answer:
            raise InputError(answer["refused"])


def attach(
    run: str | Path | None = None,
    adversary: str | Strategy | None = None,
    *,
    parameters: Mapping[str, object] | None = None,
    drop: float | None = None,
    duplicate: float | None = None,
    cut: Sequence[str] | None = None,
    listen: str | None = None,
    hold: Collection[int] = (),
    progress: Progress | None = None,
) -> Attachment:
    """Puts a proxy in front of a swarm, in place of the one that it has, if any.

    It returns once the proxy is in charge, or at once if the world still waits for robots.
    The robots in `hold` are held from the first moment. `progress` is given the proxy's counts
    while you wait for it, and when it ends.
    """
    require_posix()
    run = run or the_live_swarm()
    connection = read_connection(run)
    settings = make_settings(
        {"parameters": parameters, "drop": drop, "duplicate": duplicate, "cut": cut}
    )
    for each in settings.cut:
        existing_robot(each.robot, len(connection.tokens))
    held = tuple(existing_robot(robot, len(connection.tokens)) for robot in hold)
    name = checked("adversary", adversary or usual_adversary(connection.scheduler))
    require_sendable(name)
    with Keeper(name) as keeper:
        named = keeper.call(named_adversary, name, settings.parameters)
    allow_descriptors(len(connection.tokens))
    standing = status(run)
    if standing["state"] == "ended":
        raise InputError(f"the run in {run} has ended")
    orders = ProxyOrders(connection, named, settings.faults, listen, held, progress is not None)
    attachment = Attachment(orders, None, progress)
    if standing["joined"] == standing["robots"]:
        try:
            attachment._await_attached(_ANSWER_SECONDS)
            if not attachment._is_attached:
                raise InputError(
                    f"cannot attach: {attachment.ended or 'the world does not answer'}"
                )
        except BaseException:
            attachment.detach()
            raise
    return attachment
