"""Starts the processes of a real run, watches them, and leaves none behind."""

import contextlib
import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Unpack

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check import CheckResult
from lumiswarm.launch.apart.commands import keeper_for
from lumiswarm.launch.options.declared import PROXY_OPTIONS, flag_of
from lumiswarm.launch.options.experiment import Experiment, prepare, with_notice
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Options, checked
from lumiswarm.launch.options.shipping import Parcel, packed, ship
from lumiswarm.launch.results.follower import Follower, finding_of
from lumiswarm.launch.results.result import Result, command_on, conclude, save_summary
from lumiswarm.launch.results.run_folder import (
    give_up,
    open_folder,
    refuse_if_taken,
    remove_empty_logs,
)
from lumiswarm.launch.swarm.attachment import Attachment, Progress, attach
from lumiswarm.launch.swarm.onlooker import Onlooker, holds_here, in_rows
from lumiswarm.launch.swarm.processes.orders import HostOrders, ProxyOrders, Rerun, WorldOrders
from lumiswarm.launch.swarm.remote import ANSWER_SECONDS, content_of, status
from lumiswarm.launch.system.child import Child, wait_for_any
from lumiswarm.launch.system.folders import Anchored
from lumiswarm.launch.system.interrupts import deferred_interrupts, finishing_first
from lumiswarm.launch.system.platforms import allow_descriptors
from lumiswarm.world.adversary.catalog import NONE, usual_adversary
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, Outcome, cut_short
from lumiswarm.world.net.connection import CONNECTION_FILE, Connection, read_connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.trace.standing import Condition, Lineup
from lumiswarm.world.trace.writer import TRACE_FILE
from lumiswarm.world.user_code.reads import Reads

_START_SECONDS = 60.0
_TICK_SECONDS = 0.1
_GLANCE_SECONDS = 0.01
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
        pause_when: Condition | None = None,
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
        condition = None if pause_when is None else _packed_condition(pause_when)
        self._may_pause = condition is not None
        self._own_robots = tuple(r for r in range(len(plan.robots)) if r not in external)
        self._onlooker: Onlooker | None = None
        self._waiter: Onlooker | None = None
        self._steps_to_answer = 0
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
                self._start_world(listen, algorithm, rerun is None, awaits_proxy, condition)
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

    def __enter__(self) -> "Swarm":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def status(self) -> dict[str, Any]:
        """As `lumiswarm.launch.status`."""
        return self._ask("status", each_robot=True) or status(self.wait().folder)

    @property
    def robots(self) -> Lineup:
        """As they are now. Each has `at`, `color`, its next `step`, and the `origin` and `target`
        of its move. It also unpacks as (point, colour), so together they are a configuration."""
        self._ask("status")  # which has the trace written
        self._onlooker = self._onlooker or Onlooker(self._experiment.plan)
        while self._onlooker.advance(self.folder):
            pass
        return self._onlooker.robots

    def wait_until(self, predicate: Condition, timeout: float | None = None) -> Lineup:
        """The first `robots` for which it holds, from the last answer on, however briefly.

        Raises `TimeoutError` if the run ends first, or the timeout, which by default is the run's.
        """
        __tracebackhide__ = True
        _require_predicate(predicate, "wait_until")
        settings = self._experiment.settings
        seconds = settings.timeout if timeout is None else checked("timeout", timeout, "timeout")
        deadline = running_time() + seconds
        with Body(self._experiment.algorithm, settings.rule_timeout) as body:
            for onlooker in self._from_the_last_answer(deadline):
                if holds_here(body, predicate, onlooker.robots):
                    self._steps_to_answer = onlooker.steps
                    return onlooker.robots
        raise TimeoutError(self._why_in_vain(predicate, seconds, running_time() > deadline))

    def pause(self) -> None:
        """The world takes no step from now on, until it is resumed. Its clock stands still."""
        self._may_pause = True
        self._ask("pause")

    def pause_when(self, predicate: Condition) -> None:
        """The world pauses, once, as soon as it holds of `robots`. The world runs a copy of it."""
        self._world.tell(_packed_condition(predicate))
        self._may_pause = True
        self._ask("pause-when")

    def resume(self) -> None:
        self._ask("resume")

    def kill(self, robot: int) -> None:
        """Sends SIGKILL to the robot's process, and returns when a new one has taken its place."""
        robot = existing_robot(robot, len(self._experiment.plan.robots))
        if robot not in self._own_robots:
            raise InputError(f"robot {robot} is external, so its process is not this swarm's")
        self._await(self._has_own_proxy)
        before = self._await(self._has_own_robots)
        if before and robot in before["crashed"] + before["byzantine"]:
            raise InputError(f"robot {robot} has crashed or is Byzantine, so it has no process")
        if not before or not self._host:
            raise InputError(f"cannot kill robot {robot}: the run has ended {self._ending()}")
        self._host.tell(robot)
        old = before["pids"][robot]
        self._await(lambda now: now["pids"][robot] != old or robot in now["crashed"])

    def attach(self, adversary: str | None = None, **options: Any) -> Attachment:
        """As `lumiswarm.launch.attach`. The proxy is ended with the swarm."""
        # Otherwise the run's own proxy might arrive second, and take this one's place.
        standing = self._await(self._has_own_proxy)
        if self._awaits_only_attach:  # so that the proxy is in charge on return
            standing = self._await(self._has_own_robots)
        if not standing:
            raise InputError(f"cannot attach: the run has ended {self._ending()}")
        attachment = attach(self.folder, adversary, **options)
        self._attachments.append(attachment)
        self._cleanup.callback(attachment.detach)
        return attachment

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

    def _ending(self) -> str:
        result = self.wait()
        return f"{result.verdict}: {result.reason}" if result.reason else result.verdict

    def _from_the_last_answer(self, deadline: float) -> Iterator[Onlooker]:
        """Each state in turn, until the run or the time ends."""
        if self._waiter is None or self._waiter.steps > self._steps_to_answer:  # after a failure
            self._waiter = Onlooker(self._experiment.plan)
        waiter = self._waiter
        while waiter.steps < self._steps_to_answer and waiter.advance(self.folder):
            pass
        yield waiter
        while running_time() <= deadline:
            was_over = self._figures is not None
            if waiter.advance(self.folder):
                yield waiter
            elif was_over:
                return
            else:
                self._glance()

    def _why_in_vain(self, predicate: Condition, seconds: float, is_late: bool) -> str:
        name = getattr(predicate, "__name__", "")
        why = f"{name if name.isidentifier() else 'the predicate'} did not hold"
        why += f" within {seconds:g} s" if is_late else ""
        if now := self._ask("status"):
            held = "".join(f", with robot {robot} held" for robot in now["held"])
            why += f"; the swarm is {now['state']} after {now['cycles']:,} cycles{held}"
        else:
            why += f"; the run has ended {self._ending()}"
        rows = in_rows(self._experiment.plan, self.robots)
        return "\n  ".join([why, *rows, f"repeat it: {self.reproduce}"])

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

    def _await(self, is_there: Callable[[dict[str, Any]], object]) -> dict[str, Any] | None:
        """The first status that is as wanted, or None if the run ends first."""
        while (now := self._ask("status")) and not is_there(now):
            self._glance()
        return now

    def _has_own_proxy(self, now: dict[str, Any]) -> bool:
        return bool(not self.proxy or self.proxy.ended or now["adversary"])

    def _has_own_robots(self, now: dict[str, Any]) -> bool:
        return all(now["pids"][robot] for robot in self._own_robots)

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


def start(
    *,
    listen: str | None = None,
    external: Collection[int] = (),
    wait_for_proxy: bool = False,
    pause_when: Condition | None = None,
    **options: Unpack[Options],
) -> Swarm:
    """Starts a swarm and returns at once. Raises `InputError` if an option is bad.

    `listen` is HOST or HOST:PORT, for TCP. The `external` robots are left for others to start.
    With `wait_for_proxy` and `adversary="none"`, nobody Looks before a proxy has been attached.
    `pause_when` is as `Swarm.pause_when`, and in force from the start.
    """
    experiment, reads = prepared(options, wait_for_proxy)
    if wait_for_proxy and experiment.adversary.name != NONE:
        experiment = with_notice(
            experiment,
            f"the swarm starts with its own proxy, {experiment.adversary.name}, "
            'so it waits for no other; add adversary="none"',
        )
    return Swarm(
        experiment,
        reads,
        listen=listen,
        external=external,
        wait_for_proxy=wait_for_proxy,
        pause_when=pause_when,
    )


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


def _require_predicate(predicate: object, asker: str) -> None:
    if not callable(predicate):
        raise InputError(f"{asker} needs a function of the robots, not {shown(predicate)}")


def _packed_condition(predicate: Condition) -> bytes:
    _require_predicate(predicate, "pause_when")
    home = getattr(predicate, "__module__", "")
    return packed(predicate, "pause_when", home, "let it use only its argument and plain values")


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
