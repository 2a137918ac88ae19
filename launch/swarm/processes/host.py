"""Forks one process for each robot, and again for each that dies.

A fork costs a tenth of a fresh interpreter. It is safe here because this process has no thread and
no ZeroMQ context of its own. If the user's code starts a thread or opens a file as it loads, each
robot loads it again.
"""

import contextlib
import gc
import mmap
import os
import select
import signal
import sys
import threading
import traceback
from collections import Counter
from pathlib import Path
from typing import NoReturn

from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.robot.link import Dismissed, Link
from lumiswarm.agents.robot.process import live
from lumiswarm.launch.swarm.processes.orders import HostOrders
from lumiswarm.launch.system.child import exit_report, is_stopped
from lumiswarm.launch.system.parent import Parent, die_with
from lumiswarm.launch.system.platforms import cores
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.loading import forget_modules

MAX_DEATHS = 5
"""In a row, with no Compute in between."""

_PLEASE_RESTART = 75
_WATCH_SECONDS = 0.25
_NICENESS = 5
_CROWDED = 16  # robots for each core


class Host:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._orders: HostOrders = parent.orders
        before = _unforkable()
        algorithm = self._orders.algorithm.open()
        self._each_loads_its_own = _unforkable() != before
        self._robot_of: dict[int, int] = {}
        self._deaths: Counter[int] = Counter()
        count = len(self._orders.connection.tokens)
        self._has_computed, self._dismissed = mmap.mmap(-1, count), mmap.mmap(-1, count)
        self._robots_lifeline, self._own_end = os.pipe()
        pulses = memoryview(mmap.mmap(-1, count * pulse.SIZE))
        self._pulses = {r: pulses[r * pulse.SIZE :][: pulse.SIZE] for r in self._orders.robots}
        self._vigils = {robot: pulse.Vigil(memory) for robot, memory in self._pulses.items()}
        # Each page that a new robot touches is copied, so all that can be is worked out here.
        self._pid = os.getpid()
        self._log_names = {robot: os.fsencode(self._log(robot)) for robot in self._orders.robots}
        self._body = Body(algorithm, self._orders.rule_timeout, one_of=count)

    def serve(self) -> None:
        woken, waker = os.pipe()
        os.set_blocking(waker, False)
        signal.set_wakeup_fd(waker, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        gc.freeze()  # a collection in a robot would otherwise copy every shared page
        lifeline = self._parent.lifeline
        try:
            for robot in self._orders.robots:
                if select.select([lifeline], [], [], 0)[0]:
                    return
                self._fork(robot)
            while self._robot_of:
                ready = select.select([lifeline, woken], [], [], _WATCH_SECONDS)[0]
                if lifeline in ready:
                    if (victim := self._parent.listen()) is None:
                        break
                    self._kill(victim)
                if woken in ready:
                    os.read(woken, 65536)
                if failure := self._bury_the_dead() if ready else self._hang():
                    self._parent.report(failed=failure)
                    self._parent.listen()
                    return
            self._parent.report(done=True)
        except OSError as error:
            self._parent.report(failed=f"cannot start a robot process: {error.strerror}")
        finally:
            for pid in self._robot_of:
                os.kill(pid, signal.SIGKILL)
            for pid in self._robot_of:
                os.waitpid(pid, 0)

    def _kill(self, victim: int) -> None:
        for pid, robot in self._robot_of.items():
            if robot == victim:
                os.kill(pid, signal.SIGKILL)
                self._deaths[robot] = 0  # it is not the robot that keeps dying

    def _bury_the_dead(self) -> str | None:
        while self._robot_of and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            robot = self._robot_of.pop(ended[0], None)
            if robot is None or self._dismissed[robot]:
                continue
            status = os.waitstatus_to_exitcode(ended[1])
            if self._has_computed[robot]:
                self._has_computed[robot] = self._deaths[robot] = 0
            self._deaths[robot] += status != _PLEASE_RESTART
            if self._deaths[robot] >= MAX_DEATHS:
                name = f"robot r{robot} died {MAX_DEATHS} times in a row, and last"
                return exit_report(name, status, self._log(robot))
            self._fork(robot)
        return None

    def _hang(self) -> str | None:
        slowness = max(1, len(self._vigils) / (_CROWDED * cores()))
        for pid, robot in self._robot_of.items():
            vigil = self._vigils[robot]
            hang = vigil.hang(slowness=slowness)
            if vigil.in_one_call and is_stopped(pid):
                vigil.excuse()
            elif hang:
                return f"robot r{robot}: {hang}"
            elif vigil.in_one_call:
                os.kill(pid, signal.SIGURG)  # a tick for its watchdog
        return None

    def _log(self, robot: int) -> Path:
        return self._orders.logs / f"robot-{robot}.log"

    def _fork(self, robot: int) -> None:
        self._pulses[robot][:] = bytes(pulse.SIZE)
        pid = os.fork()
        if pid == 0:
            self._be_robot(robot)
        self._robot_of[pid] = robot

    def _be_robot(self, robot: int) -> NoReturn:
        status = 1
        try:
            self._leave_home(robot)

            def on_compute() -> None:
                self._has_computed[robot] = 1

            body = self._body
            if self._each_loads_its_own:
                forget_modules()
                body = Body(self._orders.algorithm.open(), self._orders.rule_timeout)
            live(Link(self._orders.connection, robot), body, on_compute)
        except Dismissed as dismissed:
            self._dismissed[robot] = not dismissed.restart
            status = _PLEASE_RESTART if dismissed.restart else 0
        except BaseException:
            traceback.print_exc()
        finally:
            with contextlib.suppress(OSError):
                sys.stderr.flush()
            os._exit(status)

    def _leave_home(self, robot: int) -> None:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for descriptor in (self._own_end, self._parent.lifeline):
            os.close(descriptor)
        log = os.open(self._log_names[robot], os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        os.dup2(log, 1)
        os.dup2(log, 2)
        os.close(log)
        _share_cores(robot, len(self._orders.robots))
        pulse.share(self._pulses[robot], nudged_every=_WATCH_SECONDS)
        if not die_with(self._pid):
            threading.Thread(target=self._exit_with_host, daemon=True).start()

    def _exit_with_host(self) -> None:
        os.read(self._robots_lifeline, 1)
        os._exit(1)


def _unforkable() -> tuple[int, int]:
    """How many threads there are, which a fork loses, and open files, which it shares."""
    files = os.listdir("/dev/fd") if os.path.isdir("/dev/fd") else []
    return threading.active_count(), len(files)


def _share_cores(robot: int, robots: int) -> None:
    os.nice(_NICENESS)  # the world and the proxy serve every robot, so they go first
    with contextlib.suppress(AttributeError, OSError):  # Linux only
        usable = sorted(os.sched_getaffinity(0))
        if robots >= _CROWDED * len(usable):
            # A robot and its ZeroMQ thread then wake each other without crossing cores.
            os.sched_setaffinity(0, [usable[robot % len(usable)]])
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def main() -> None:
    parent = Parent()
    try:
        host = Host(parent)
    except InputError as error:
        parent.report(failed=str(error))
    else:
        host.serve()
