"""A helper process, started fresh so that the caller's `__main__` is never imported again.

Its orders go down its standard input, which then stays open as a lifeline: when that closes, even
because the parent was killed, the child ends. Its reports come back as lines of JSON. Whoever waits
for one also watches the child's pulse, and ends it if a user's code hangs there.
"""

import contextlib
import json
import math
import mmap
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from lumiswarm.launch.system import pausing
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.loading import search_path
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS, Reads

_ENTRY = "lumiswarm.launch.system.child_main"
_GRACE_SECONDS = 1.0
_WATCH_SECONDS = 0.1
_PATIENCE_SECONDS = 7.0  # past --timeout. The usual --rule-timeout comes first, and says more.


class Child:
    def __init__(
        self,
        module: str,
        orders: object,
        log: Path | None,
        imports: Sequence[str] = (),
        *,
        reads: Reads | None = None,
        shares_input: bool = False,
    ) -> None:
        """Runs the `main` of `lumiswarm.launch.<module>`. Without a log it uses our stderr.

        If `orders` is None it gets ready, and waits for them to be told. It loads the modules in
        `imports` before it takes on our `sys.path`, where a user's file could shadow a library.
        What users' code reads there is noted in `reads`. If it `shares_input`, it can open
        our /dev/stdin, and the pipes that a shell gave us.
        """
        self.log = log
        self.hang: str | None = None
        """If that is why it was ended."""
        self.reads = reads or Reads()
        self._reports: deque[dict[str, Any]] = deque()
        self._has_closed = False
        self._arrival = threading.Event()
        self._hurry_at = math.inf
        self._groups: set[int] = set()
        words = [sys.executable, "-P", "-m", _ENTRY, f"lumiswarm.launch.{module}", *imports]
        started: Future[subprocess.Popen[bytes]] = Future()
        stdin = _inheritable_stdin() if shares_input else None
        try:
            with tempfile.NamedTemporaryFile(prefix="lumiswarm-", delete=False) as file:
                self._pulse_file = Path(file.name)
                file.truncate(pulse.SIZE)
                self.vigil = pulse.Vigil(mmap.mmap(file.fileno(), pulse.SIZE))
            self._reader = threading.Thread(
                target=self._start_and_read, args=(words, stdin, started), daemon=True
            )
            self._reader.start()
            self._process = started.result()
        except OSError as error:
            name = module.rpartition(".")[2]
            raise InputError(f"cannot start the {name} process: {error.strerror}") from None
        self.pid = self._process.pid
        pausing.pause_with_us(self.pid)
        self.tell((search_path(), self._pulse_file, os.getpid(), stdin))
        if orders is not None:
            self.tell(orders)

    @property
    def is_silent(self) -> bool:
        """Whether it has closed its end, and all of its reports have been read."""
        return self._has_closed and not self._reports

    def tell(self, message: object) -> None:
        assert self._process.stdin is not None
        data = pickle.dumps(message)
        with contextlib.suppress(OSError, ValueError):  # its end shows in `report`
            self._process.stdin.write(len(data).to_bytes(8, "big") + data)
            self._process.stdin.flush()

    def allow(self, seconds: float) -> None:
        """After that time, no call of a user's code is waited for long."""
        self._hurry_at = running_time() + seconds

    def report(self, seconds: float) -> dict[str, Any] | None:
        """Its next report, or None if it has ended or makes none in time."""
        wait_for_any([self], seconds)
        return self._reports.popleft() if self._reports else None

    def hang_up(self) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def end(self, grace: float = _GRACE_SECONDS) -> int:
        """Asks it to end, then insists, and returns its exit status. Its children go with it."""
        process = self._process
        if process.returncode is None:
            self.hang_up()
            for insists in (False, True):
                self._reader.join(grace)
                self._signal(insists)
            for group in (self.pid, *self._groups):
                pausing.forget(group)
            process.wait()
            self._reader.join(_GRACE_SECONDS)  # a process that users' code forked may hold the pipe
            self._has_closed = True
            self._pulse_file.unlink(missing_ok=True)
        return process.returncode

    def kill(self) -> None:
        """At once, so that it reports and writes nothing more."""
        if self._process.returncode is None:
            self._signal(insists=True)
        self.end(grace=0)

    def exit_report(self, name: str) -> str:
        status = self.end()
        where = f"in {self.vigil.culprit}, " if self.vigil.doing else ""
        return self.hang or where + exit_report(name, status, self.log)

    def _signal(self, insists: bool) -> None:
        # It has not been reaped yet, so the number of its group cannot have been reused.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg"):
                os.killpg(self.pid, signal.SIGKILL if insists else signal.SIGTERM)
            elif not self._has_closed:
                os.kill(self.pid, signal.SIGTERM)

    def _watch(self) -> None:
        if self._has_closed or self.hang:
            return
        patience = _PATIENCE_SECONDS if running_time() > self._hurry_at else math.inf
        hang = self.vigil.hang(patience)
        if self.vigil.in_one_call and is_stopped(self.pid):
            self.vigil.excuse()
        elif hang:
            self.hang = hang
            self.kill()

    def _start_and_read(
        self, words: list[str], stdin: int | None, started: "Future[subprocess.Popen[bytes]]"
    ) -> None:
        """One thread does both, since Linux ties a child's life to that of the starting thread."""
        try:
            with self.log.open("ab") if self.log else contextlib.nullcontext() as output:
                process = subprocess.Popen(
                    words,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=output,
                    pass_fds=() if stdin is None else [stdin, *_given_by_a_shell()],
                    start_new_session=True,  # so that Ctrl-C reaches the parent alone
                )
        except OSError as error:
            self._pulse_file.unlink()
            started.set_exception(error)
            return
        finally:
            if stdin is not None:
                os.close(stdin)
        started.set_result(process)
        assert process.stdout is not None
        with process.stdout, contextlib.suppress(ValueError):  # a torn last line
            for line in process.stdout:
                self._take(json.loads(line))
        self._has_closed = True
        self._arrival.set()

    def _take(self, report: dict[str, Any]) -> None:
        if "read" in report:
            self.reads.note(*report["read"])
            if OF_THIS_PROCESS.forward:
                OF_THIS_PROCESS.note(*report["read"])
        elif "pauses" in report:
            group, is_alive = report["pauses"]
            (self._groups.add if is_alive else self._groups.discard)(group)
            (pausing.pause_with_us if is_alive else pausing.forget)(group)
        else:
            self._reports.append(report)
            self._arrival.set()


def end_all(children: list[Child], grace: float = _GRACE_SECONDS) -> None:
    for child in children:
        child.hang_up()  # all first, so that they wind down together
    for child in children:
        child.end(grace)


def wait_for_any(children: list[Child], seconds: float) -> bool:
    """Until one has a report, or has ended."""
    deadline, arrival = running_time() + seconds, threading.Event()
    while True:
        for child in children:
            child._arrival = arrival
            child._watch()
        if any(child._reports or child._has_closed for child in children):
            return True
        if (left := deadline - running_time()) <= 0:
            return False
        arrival.wait(min(left, _WATCH_SECONDS))


def _inheritable_stdin() -> int | None:
    with contextlib.suppress(OSError):
        return os.dup(0) if os.path.isdir("/dev/fd") else None
    return None


def _given_by_a_shell() -> Iterator[int]:
    """Python's own descriptors are not inheritable."""
    for descriptor in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):
            if descriptor > 2 and os.get_inheritable(descriptor):
                yield descriptor


def is_stopped(child: int) -> bool:
    if not hasattr(os, "waitid") or not hasattr(os, "WNOHANG"):
        return False
    with contextlib.suppress(ChildProcessError):
        return os.waitid(os.P_PID, child, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False


def exit_report(name: str, status: int, log: Path | None) -> str:
    how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
    if log is None:
        return f"{name} {how}"
    last: list[str] = []
    with contextlib.suppress(OSError), log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 2000))
        last = file.read().decode(errors="replace").splitlines()[-10:]
    output = "".join(f"\n  | {line}" for line in last) or " none"
    return f"{name} {how}; its log is {log}\n  Last output:{output}"
