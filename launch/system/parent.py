"""A helper process's end of the pipes that `child` sets up."""

import contextlib
import json
import os
import pickle
import sys
from typing import Any

from lumiswarm.world.basics.printing import TolerantStream
from lumiswarm.world.user_code import adopt_search_path


class Parent:
    def __init__(self) -> None:
        # Users' code may print or read, and must not touch the pipes.
        self.lifeline, self.reports = os.dup(0), os.dup(1)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr = TolerantStream(sys.stderr)
        adopt_search_path(self.listen() or [])
        self.orders = self.listen()
        if self.orders is None:
            sys.exit(0)

    def listen(self) -> Any:
        """The parent's next message, or None once it has hung up."""
        size = int.from_bytes(self._read(8), "big")
        data = self._read(size)
        return pickle.loads(data) if size and len(data) == size else None

    def report(self, **fields: Any) -> None:
        data = json.dumps(fields).encode() + b"\n"
        with contextlib.suppress(BrokenPipeError):
            while data:
                data = data[os.write(self.reports, data) :]

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (chunk := os.read(self.lifeline, size - len(data))):
            data += chunk
        return data
