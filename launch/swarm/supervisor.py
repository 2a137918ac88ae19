"""Starts the processes of a real run, watches them, and leaves none behind."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Unpack

from lumiswarm.analysis.check import CheckResult
from lumiswarm.launch.apart.commands import keeper_for
from lumiswarm.launch.options.declared import PROXY_OPTIONS, flag_of
from lumiswarm.launch.options.experiment import Experiment, prepare, with_notice
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Options
from lumiswarm.launch.options.shipping import Parcel, ship
from lumiswarm.launch.results.follower import Follower, finding_of
from lumiswarm.launch.results.result import Result, command_on, conclude, save_summary
from lumiswarm.launch.results.run_folder import (
    give_up,
    open_folder,
    refuse_if_taken,
    remove_empty_logs,
)
from lumiswarm.launch.swarm.attachment import Attachment, attach
from lumiswarm.launch.swarm.processes.orders import HostOrders, ProxyOrders, Rerun, WorldOrders
from lumiswarm.launch.swarm.remote import ANSWER_SECONDS, ask
from lumiswarm.launch.system.child import Child, wait_for_any
from lumiswarm.launch.system.folders import Anchored
from lumiswarm.launch.system.interrupts import deferred_interrupts, finishing_first
from lumiswarm.launch.system.platforms import allow_descriptors
from lumiswarm.world.adversary.catalog import NONE, usual_adversary
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.model.outcome import ERROR, Outcome, cut_short
from lumiswarm.world.net.connection import CONNECTION_FILE, Connection, read_connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.trace.writer import TRACE_FILE
from lumiswarm.world.user_code.reads import Reads

_START_SECONDS = 60.0
_TICK_SECONDS = 0.1
_LONG_TRACE_BYTES = 2**19
_LONGEST_SOCKET_FOLDER = 80  # an ipc path holds little more than 100 bytes


class Swarm:
    """A running swarm, made by `start`. Leaving a `with` block ends every process of it."""

    def __init__(
        self,
        experiment: Experiment,
        reads: Reads | None = None,
        *,
        listen: str | None = None,
        external: Collection[int] = (),
        wait_for_proxy: bool = False,
        rerun: Rerun | None = None,
    ) -> None:
        """`reads` are those of the process that prepared the experiment."""
        settings, plan = experiment.settings, experiment.plan
        has_proxy = rerun is not None or experiment.adversary.name != NONE
        if settings.faults and not has_proxy:
            raise InputError(
                "--drop, --duplicate and --cut need a proxy, and --adversary none has none"
            )
        allow_descriptors(len(plan.robots))
        algorithm = ship(settings.algorithm, settings.lift)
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
                self._start_world(listen, algorithm, rerun is None, has_proxy or wait_for_proxy)
                if own := tuple(r for r in range(len(plan.robots)) if r not in external):
                    # It loads its modules while the world does.
                    self._host = Child(
                        "swarm.processes.host", None, self._logs / "host.log", reads=self._reads
                    )
                    self._cleanup.callback(self._host.end)
                connection = self._reach_world()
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

    def __enter__(self) -> "Swarm":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def status(self) -> dict[str, Any]:
        """As `lumiswarm.launch.status`. Raises `InputError` once the run has ended."""
        if self._figures is not None:
            raise InputError(f"the run in {self.folder} has ended")
        return ask(self._control, "status", self.folder)

    def attach(self, adversary: str | None = None, **options: Any) -> Attachment:
        """As `lumiswarm.launch.attach`. The proxy is ended with the swarm."""
        # Otherwise the run's own proxy might arrive second, and take this one's place.
        while self.proxy and not self.proxy.wait(0.01) and not self.status()["adversary"]:
            pass
        if self._awaits_only_attach:  # so that the proxy is in charge on return
            self._await_robots()
        attachment = attach(self.folder, adversary, **options)
        self._attachments.append(attachment)
        self._cleanup.callback(attachment.detach)
        return attachment

    @finishing_first()
    def wait(self, progress: Callable[[dict[str, Any]], None] | None = None) -> Result:
        """Waits for the verdict. Ctrl-C ends the run as `undecided`."""
        if self._result is None:
            with self._after_the_check, Follower(self._experiment, self._reads) as follower:
                figures = self._await_figures(progress, follower)
                result = conclude(
                    self._experiment, self.folder, figures, lambda: self._found(follower)
                )
            if changed := self._reads.changed:
                result = save_summary(
                    replace(result, **vars(cut_short(Cause.CODE_CHANGED, changed)))
                )
            self._result = result
        return self._result

    def stop(self) -> Result:
        """Ends the run now, unless it has ended, and returns its result."""
        if self._figures is None and not self._control.context.closed:
            self._end_world(cut_short(Cause.STOPPED))
        return self.wait()

    @property
    def _logs(self) -> Path:
        return self.folder.absolute() / "logs"

    def _found(self, follower: Follower) -> CheckResult:
        """The rule is never called here, where nothing could end it."""
        found = follower.finding()
        return finding_of(self._world, "the world") if found is None else found

    def _start_world(
        self, listen: str | None, algorithm: Parcel, judges: bool, awaits_proxy: bool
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
        )
        self._world = Child("swarm.processes.world", orders, logs / "world.log", reads=self._reads)
        self._world.allow(settings.timeout)
        self._after_the_check.callback(self._world.end)

    def _await_robots(self) -> None:
        """Gives up as soon as the host or the world has something to report."""
        while self._figures is None and self._host:
            if wait_for_any([self._host, self._world], 0.01):
                return
            if self.status()["joined"] == len(self._experiment.plan.robots):
                return

    def _reach_world(self) -> Connection:
        report = self._world.report(_START_SECONDS) or {}
        if "ready" not in report:
            raise InputError(report.get("refused") or self._world.exit_report("the world"))
        connection = read_connection(self.folder)
        self._control = self._cleanup.enter_context(Control(connection))
        return connection

    def _await_figures(
        self, progress: Callable[[dict[str, Any]], None] | None, follower: Follower
    ) -> dict[str, Any]:
        with self._cleanup, deferred_interrupts() as ctrl_c:
            while self._figures is None:
                if ctrl_c.is_set():
                    self._end_world(cut_short(Cause.INTERRUPTED))
                with contextlib.suppress(OSError):
                    if (self.folder / TRACE_FILE).stat().st_size > _LONG_TRACE_BYTES:
                        follower.start(self.folder)
                self._watch(progress)
            self._cleanup.close()
        return self._figures

    def _watch(self, progress: Callable[[dict[str, Any]], None] | None) -> None:
        if not self._world.is_silent:
            wait_for_any([self._world], _TICK_SECONDS)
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


def start(
    *,
    listen: str | None = None,
    external: Collection[int] = (),
    wait_for_proxy: bool = False,
    **options: Unpack[Options],
) -> Swarm:
    """Starts a swarm and returns at once. Raises `InputError` if an option is bad.

    `listen` is HOST or HOST:PORT, for TCP. The `external` robots are left for others to start.
    With `wait_for_proxy` and `adversary="none"`, nobody Looks before a proxy has been attached.
    """
    experiment, reads = prepared(options, wait_for_proxy)
    if wait_for_proxy and experiment.adversary.name != NONE:
        experiment = with_notice(
            experiment,
            f"the swarm starts with its own proxy, {experiment.adversary.name}, "
            'so it waits for no other; add adversary="none"',
        )
    return Swarm(experiment, reads, listen=listen, external=external, wait_for_proxy=wait_for_proxy)


def prepared(given: Mapping[str, Any], wait_for_proxy: bool) -> tuple[Experiment, Reads]:
    """Raises `InputError`."""
    keeper, options = keeper_for(given, for_launcher=True)
    with keeper:
        return keeper.call(_prepared, options, wait_for_proxy), keeper.reads


def _prepared(options: Mapping[str, Any], wait_for_proxy: bool) -> Experiment:
    settings = resolve(options)
    refuse_if_taken(settings.out)
    return prepare(settings, "run", wait_for_proxy and settings.adversary == NONE)


def run(
    *, listen: str | None = None, wait_for_proxy: bool = False, **options: Unpack[Options]
) -> Result:
    """Runs an experiment on real processes. Raises `InputError` if an option is bad.

    With `wait_for_proxy` it starts no proxy, and logs the command that attaches one.
    """
    chosen: Any = without_own_proxy(options) if wait_for_proxy else options
    with start(listen=listen, wait_for_proxy=wait_for_proxy, **chosen) as swarm:
        if wait_for_proxy:
            log_warnings(invitation(swarm))
        return swarm.wait()


def without_own_proxy(options: Mapping[str, Any]) -> dict[str, Any]:
    """For a swarm that leaves its adversary to `attach`. A scenario's adversary is set aside."""
    for name in PROXY_OPTIONS:
        if options.get(name) and (name, options[name]) != ("adversary", NONE):
            instead = flag_of("adversary" if name == "scheduler" else name)
            raise InputError(
                f"--wait-for-proxy starts no proxy, so leave {flag_of(name)} out; "
                f"give {instead} to `lumiswarm attach`"
            )
    return {**options, "adversary": NONE, "drop": 0, "duplicate": 0, "cut": []}


def invitation(swarm: Swarm) -> str:
    adversary = usual_adversary(swarm._experiment.algorithm.scheduler)
    command = shell_line("lumiswarm", "attach", swarm.folder, "--adversary", adversary)
    return f"waiting for a proxy. In a second terminal, type:\n  {command}"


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
