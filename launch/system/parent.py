"""A helper process's end of the pipes that `child` sets up."""

import contextlib
import ctypes
import json
import mmap
import os
import pickle
import signal
import sys
import threading
from typing import Any

from lumiswarm.launch.system import pausing
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.printing import TolerantStream
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class Parent:
    def __init__(self) -> None:
        # Users' code may print or read, and must not touch the pipes.
        self.lifeline, self.reports = os.dup(0), os.dup(1)
        os.dup2(2, 1)
        sys.stdout = sys.stderr = TolerantStream(sys.stderr)
        self._reporting = threading.RLock()
        search_path, pulse_file, self.pid, stdin = self.listen() or sys.exit(0)
        with open(stdin or os.devnull, "rb") as source:
            os.dup2(source.fileno(), 0)
        sys.path[:] = dict.fromkeys([*search_path, *sys.path])
        with pulse_file.open("r+b") as file:
            pulse.share(mmap.mmap(file.fileno(), pulse.SIZE))
        with contextlib.suppress(OSError):  # where an open file cannot go, the parent removes it
            pulse_file.unlink()
        OF_THIS_PROCESS.forward = lambda *read: self.report(read=read)
        pausing.forward = lambda *change: self.report(pauses=change)
        self.orders = self.listen() or sys.exit(0)

    def listen(self) -> Any:
        """The parent's next message, or None once it has hung up."""
        size = int.from_bytes(self._read(8), "big")
        data = self._read(size)
        return pickle.loads(data) if size and len(data) == size else None

    def report(self, **fields: Any) -> None:
        data = json.dumps(fields).encode() + b"\n"
        with self._reporting, contextlib.suppress(OSError):
            while data:
                data = data[os.write(self.reports, data) :]

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (chunk := os.read(self.lifeline, size - len(data))):
            data += chunk
        return data


def die_with(parent: int) -> bool:
    """On Linux the kernel then ends us with the parent, even if we are stopped or stuck in C."""
    if not _prctl or not hasattr(signal, "SIGKILL") or _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL):
        return False
    if os.getppid() != parent:
        os._exit(1)
    return True
