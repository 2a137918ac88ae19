"""Starts the processes of a real run, watches them, and leaves none behind."""

import contextlib
import os
import shutil
import tempfile
import threading
from collections.abc import Collection
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self

from lumiswarm.analysis.check import CheckResult
from lumiswarm.launch.options.experiment import Experiment, with_notice
from lumiswarm.launch.options.own_adversary import require_sendable
from lumiswarm.launch.options.shipping import Parcel, ship
from lumiswarm.launch.results.follower import Follower, finding_of
from lumiswarm.launch.results.result import Result, command_on, conclude, save_summary
from lumiswarm.launch.results.run_folder import (
    give_up,
    open_folder,
    remove_empty_logs,
)
from lumiswarm.launch.swarm.attachment import Attachment, Progress
from lumiswarm.launch.swarm.processes.orders import HostOrders, ProxyOrders, Rerun, WorldOrders
from lumiswarm.launch.swarm.remote import ANSWER_SECONDS, content_of
from lumiswarm.launch.system.child import Child, wait_for_any
from lumiswarm.launch.system.folders import Anchored
from lumiswarm.launch.system.interrupts import deferred_interrupts, finishing_first
from lumiswarm.launch.system.platforms import allow_descriptors
from lumiswarm.world.adversary.catalog import NONE
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, Outcome, cut_short
from lumiswarm.world.net.connection import CONNECTION_FILE, Connection, read_connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.trace.writer import TRACE_FILE
from lumiswarm.world.user_code.reads import Reads

_START_SECONDS = 60.0
_TICK_SECONDS = 0.1
_GLANCE_SECONDS = 0.01
_LONG_TRACE_BYTES = 2**19
_LONGEST_SOCKET_FOLDER = 80  # an ipc path holds little more than 100 bytes


class Crew:
    """Leaving a `with` block ends every process."""

    def __init__(
        self,
        experiment: Experiment,
        reads: Reads | None = None,
        *,
        listen: str | None = None,
        external: Collection[int] = (),
        wait_for_proxy: bool = False,
        pause_when: bytes | None = None,
        rerun: Rerun | None = None,
    ) -> None:
        """`reads` are those of the process that prepared the experiment. `pause_when` is packed."""
        settings, plan = experiment.settings, experiment.plan
        has_proxy = rerun is not None or experiment.adversary.name != NONE
        if settings.faults and not has_proxy:
            raise InputError(
                "--drop, --duplicate and --cut need a proxy, and --adversary none has none"
            )
        allow_descriptors(len(plan.robots))
        algorithm = ship(settings.algorithm, settings.lift)
        require_sendable(experiment.adversary.name)
        self._may_pause = pause_when is not None
        self._own_robots = tuple(r for r in range(len(plan.robots)) if r not in external)
        self._watching = threading.RLock()
        self._reads = reads or Reads()
        self._experiment = replace(experiment, has_external_robots=bool(external or listen))
        self._result: Result | None = None
        self._figures: dict[str, Any] | None = None
        self._last_status: dict[str, Any] = {}
        self._give_up_at = float("inf")
        self._host: Child | None = None
        self._awaits_only_attach = wait_for_proxy and not has_proxy and not external
        self._attachments: list[Attachment] = []
        self._cleanup = contextlib.ExitStack()
        self._after_the_check = contextlib.ExitStack()
        self.proxy: Attachment | None = None
        """The proxy that the run started with."""
        with deferred_interrupts() as ctrl_c:  # so that it leaves a whole run, or nothing
            self._folder = Anchored(open_folder(experiment))
            self.reproduce = command_on(self.folder, "replay", plan.algorithm)
            """The command that repeats the run event for event."""
            try:
                awaits_proxy = has_proxy or wait_for_proxy
                self._start_world(listen, algorithm, rerun is None, awaits_proxy, pause_when)
                if own := self._own_robots:
                    # It loads its modules while the world does.
                    self._host = Child(
                        "swarm.processes.host", None, self._logs / "host.log", reads=self._reads
                    )
                    self._cleanup.callback(self._host.end)
                self._connection = connection = self._reach_world()
                if self._host:
                    self._host.tell(
                        HostOrders(connection, own, algorithm, settings.rule_timeout, self._logs)
                    )
                if has_proxy:
                    orders = ProxyOrders(connection, rerun or experiment.adversary, settings.faults)
                    self.proxy = Attachment(orders, self._logs / "proxy.log", reads=self._reads)
                    self._cleanup.callback(self.proxy.detach)
                if self._host:  # the robots end before their proxy
                    self._cleanup.callback(self._host.end, 5.0)
            except BaseException as error:
                self._cleanup.close()
                self._after_the_check.close()
                give_up(self.folder)
                if isinstance(error, OSError):
                    raise InputError(f"cannot start in {self.folder}: {error.strerror}") from None
                raise
            if ctrl_c.is_set():
                self._end_world(cut_short(Cause.INTERRUPTED))
                self.wait()

    @property
    def folder(self) -> Path:
        return self._folder.path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @finishing_first()
    def wait(self, progress: Progress | None = None) -> Result:
        """Waits for the verdict. Ctrl-C ends the run as `undecided`."""
        with self._watching:
            if self._result is None:
                self._result = self._concluded(progress)
        return self._result

    def stop(self) -> Result:
        """Ends the run now, unless it has ended, and returns its result."""
        if self._figures is None and not self._control.context.closed:
            self._end_world(cut_short(Cause.STOPPED))
        return self.wait()

    @property
    def _logs(self) -> Path:
        return self.folder.absolute() / "logs"

    def _concluded(self, progress: Progress | None) -> Result:
        with self._after_the_check, Follower(self._experiment, self._reads) as follower:
            figures = self._await_figures(progress, follower)
            result = conclude(self._experiment, self.folder, figures, lambda: self._found(follower))
        if changed := self._reads.changed:
            return save_summary(replace(result, **vars(cut_short(Cause.CODE_CHANGED, changed))))
        return result

    def _ask(self, op: str, **fields: object) -> dict[str, Any] | None:
        """None once the run is over. It has a socket of its own, so any thread may call it."""
        if self._figures is not None:
            return None
        deadline = running_time() + _START_SECONDS
        with Control(self._connection) as world:
            world.request(op, **fields)
            while not (reply := world.reply(_GLANCE_SECONDS)) and running_time() < deadline:
                self._glance()
                if self._figures is not None:
                    return None
        return content_of(reply, self.folder)

    def _glance(self) -> None:
        """A moment's watch over the processes, unless another thread is keeping it."""
        if self._watching.acquire(timeout=_GLANCE_SECONDS):
            try:
                if self._figures is None:
                    self._watch(None, _GLANCE_SECONDS)
            finally:
                self._watching.release()

    def _found(self, follower: Follower) -> CheckResult:
        """The rule is never called here, where nothing could end it."""
        found = follower.finding()
        return finding_of(self._world, "the world") if found is None else found

    def _start_world(
        self,
        listen: str | None,
        algorithm: Parcel,
        judges: bool,
        awaits_proxy: bool,
        pause_when: bytes | None,
    ) -> None:
        settings, plan, logs = self._experiment.settings, self._experiment.plan, self._logs
        endpoint = _tcp(listen) if listen else f"ipc://{self._socket_folder()}/world"
        logs.mkdir(exist_ok=True)
        self._cleanup.callback(remove_empty_logs, logs, range(len(plan.robots)))
        self._cleanup.callback((self.folder.absolute() / CONNECTION_FILE).unlink, missing_ok=True)
        orders = WorldOrders(
            plan=plan,
            algorithm=algorithm,
            judges=judges,
            folder=self.folder.absolute(),
            endpoint=endpoint,
            timeout=settings.timeout,
            rule_timeout=settings.rule_timeout,
            pace=settings.pace,
            checks_invariants=settings.check,
            awaits_proxy=awaits_proxy,
            pause_when=pause_when,
        )
        self._world = Child("swarm.processes.world", orders, logs / "world.log", reads=self._reads)
        self._world.allow(settings.timeout)
        self._after_the_check.callback(self._world.end)

    def _reach_world(self) -> Connection:
        report = self._world.report(_START_SECONDS) or {}
        if "ready" not in report:
            raise InputError(report.get("refused") or self._world.exit_report("the world"))
        connection = read_connection(self.folder)
        self._control = self._cleanup.enter_context(Control(connection))
        return connection

    def _await_figures(self, progress: Progress | None, follower: Follower) -> dict[str, Any]:
        timeout = self._experiment.settings.timeout
        deadline = running_time() + timeout
        with self._cleanup, deferred_interrupts() as ctrl_c:
            while self._figures is None:
                if ctrl_c.is_set():
                    self._end_world(cut_short(Cause.INTERRUPTED))
                # The world's clock stands still, and a forgotten `resume` must not hang a test.
                if self._may_pause and running_time() > deadline and self._is_paused():
                    reason = f"{Cause.TIMEOUT.sentence(timeout)}: the swarm was never resumed"
                    self._end_world(Outcome(UNDECIDED, reason, Cause.TIMEOUT))
                with contextlib.suppress(OSError):
                    if (self.folder / TRACE_FILE).stat().st_size > _LONG_TRACE_BYTES:
                        follower.start(self.folder)
                self._watch(progress, _TICK_SECONDS)
            self._cleanup.close()
        return self._figures

    def _is_paused(self) -> bool:
        return (self._control.ask("status", _TICK_SECONDS) or {}).get("state") == "paused"

    def _watch(self, progress: Progress | None, seconds: float) -> None:
        if not self._world.is_silent:
            wait_for_any([self._world], seconds)
        report = self._world.report(0) or {}
        if "notice" in report:
            self._experiment = with_notice(self._experiment, report["notice"])
        elif report:
            # The first adversary may be one that was attached.
            plan = replace(self._experiment.plan, scheduler=report["figures"]["scheduler"])
            self._experiment = replace(self._experiment, plan=plan)
            self._figures = report["figures"]
        elif self._world.is_silent or running_time() > self._give_up_at:
            lost = {"verdict": ERROR, "reason": self._world.exit_report("the world")}
            cause = Cause.RULE_HUNG if self._world.hang else None
            self._figures = self._last_status | lost | {"cause": cause}
        else:
            if failure := self._failure():
                self._end_world(Outcome(ERROR, failure))
            if changed := self._reads.changed:
                self._end_world(cut_short(Cause.CODE_CHANGED, changed))
            if progress and (standing := self._control.ask("status", _TICK_SECONDS)):
                self._last_status = standing
                progress(standing)

    def _failure(self) -> str | None:
        if self._host is not None:
            report = self._host.report(0)
            if report or self._host.is_silent:
                host, self._host = self._host, None
                return report.get("failed") if report else host.exit_report("the robots' host")
        for proxy in filter(None, [self.proxy, *self._attachments]):
            proxy.wait(0)
            if proxy.failure:
                return proxy.failure
        return None

    def _end_world(self, outcome: Outcome) -> None:
        if self._give_up_at == float("inf"):
            self._control.send("stop", **asdict(outcome))
            in_the_rule = min(self._experiment.settings.rule_timeout, ANSWER_SECONDS)
            self._give_up_at = running_time() + ANSWER_SECONDS + in_the_rule

    def _socket_folder(self) -> str:
        """A folder that only this user can enter: that is what keeps other users out."""
        usual = os.path.join(tempfile.gettempdir(), "lumiswarm-12345678")
        # ZeroMQ takes only UTF-8, and a byte that is not UTF-8 is not printable.
        fits = usual.isprintable() and len(usual.encode()) <= _LONGEST_SOCKET_FOLDER
        folder = tempfile.mkdtemp(prefix="lumiswarm-", dir=None if fits else "/tmp")
        self._cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        return folder


def _tcp(listen: str) -> str:
    import socket

    host, _, port = listen.partition(":")
    try:
        address = socket.gethostbyname(host) if host != "*" else "0.0.0.0"
    except (OSError, UnicodeError):
        raise InputError(f"--listen: cannot find the host {host!r}") from None
    if address == "0.0.0.0":
        raise InputError("--listen needs the one address at which the other hosts reach this one")
    if port and not (port.isascii() and port.isdigit() and int(port) < 2**16):
        raise InputError(f"--listen: {port!r} is no port")
    return f"tcp://{address}:{port or 0}"
