"""A helper process, started fresh so that the caller's `__main__` is never imported again.

Its orders go down its standard input, which then stays open as a lifeline: when that closes, even
because the parent was killed, the child ends. Its reports come back as lines of JSON.
"""

import contextlib
import json
import os
import pickle
import select
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lumiswarm.launch.system import pausing
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code import search_path

_ENTRY = "lumiswarm.launch.system.child_main"
_GRACE_SECONDS = 1.0


class Child:
    def __init__(
        self, module: str, orders: object, log: Path | None, imports: Sequence[str] = ()
    ) -> None:
        """Runs the `main` of `lumiswarm.launch.<module>`. Without a log it uses our stderr.

        If `orders` is None it gets ready, and waits for them to be told. It loads the modules in
        `imports` before it takes on our `sys.path`, where a user's file could shadow a library.
        """
        self.log = log
        self._reports: deque[dict[str, Any]] = deque()
        self._unread = b""
        self.is_silent = False
        """Whether it has closed its end: all of its reports have been read."""
        try:
            with log.open("ab") if log else contextlib.nullcontext() as output:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", _ENTRY, f"lumiswarm.launch.{module}", *imports],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=output,
                    start_new_session=True,  # so that Ctrl-C reaches the parent alone
                )
        except OSError as error:
            name = module.rpartition(".")[2]
            raise InputError(f"cannot start the {name} process: {error.strerror}") from None
        self.pid = self._process.pid
        pausing.pause_with_us(self.pid)
        self.tell(search_path())
        if orders is not None:
            self.tell(orders)

    def fileno(self) -> int:
        assert self._process.stdout is not None
        return self._process.stdout.fileno()

    def tell(self, message: object) -> None:
        assert self._process.stdin is not None
        data = pickle.dumps(message)
        with contextlib.suppress(BrokenPipeError, ValueError):  # its end shows in `report`
            self._process.stdin.write(len(data).to_bytes(8, "big") + data)
            self._process.stdin.flush()

    def report(self, seconds: float) -> dict[str, Any] | None:
        """Its next report, or None if it has ended or makes none in time."""
        deadline = running_time() + seconds
        while not self._reports and not self.is_silent:
            if not wait_for_any([self], deadline - running_time()):
                if running_time() >= deadline:
                    return None
                continue  # we were paused
            chunk = os.read(self.fileno(), 65536)
            self.is_silent = not chunk
            *lines, self._unread = (self._unread + chunk).split(b"\n")
            self._reports.extend(map(json.loads, lines))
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
            for number in (signal.SIGTERM, signal.SIGKILL):
                self._await_exit(grace)
                # It has not been reaped yet, so the number of its group cannot have been reused.
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.pid, number)
            pausing.forget(self.pid)
            process.wait()
            assert process.stdout is not None
            process.stdout.close()
            self.is_silent = True
        return process.returncode

    def exit_report(self, name: str) -> str:
        return exit_report(name, self.end(), self.log)

    def _await_exit(self, seconds: float) -> None:
        deadline = running_time() + seconds
        kept = []
        while (report := self.report(deadline - running_time())) is not None:
            kept.append(report)
        self._reports.extendleft(reversed(kept))


def end_all(children: list[Child], grace: float = _GRACE_SECONDS) -> None:
    for child in children:
        child.hang_up()  # all first, so that they wind down together
    for child in children:
        child.end(grace)


def wait_for_any(children: list[Child], seconds: float) -> bool:
    poller = select.poll()  # `select` cannot take a descriptor past 1023
    for child in children:
        poller.register(child, select.POLLIN)
    return bool(poller.poll(max(0.0, min(seconds, 3600)) * 1000))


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
