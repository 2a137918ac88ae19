"""Writes a trace: JSON Lines, one event each, in the order in which the world applied them."""

import contextlib
import json
import shutil
from functools import lru_cache
from io import FileIO
from itertools import takewhile
from pathlib import Path
from time import monotonic
from typing import Any

from lumiswarm.world.basics.drafts import replacing
from lumiswarm.world.model.coins import Coins, Luck
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE, POSE
from lumiswarm.world.plane.geometry import Point, write_point

TRACE_FILE = "trace.jsonl"
SUMMARY_FILE = "summary.json"
FLUSH_SECONDS = 0.03
MAX_LINE_BYTES = 64 * 2**20
"""With its line end. No longer line is written, and none is read."""
TOO_LONG = f"longer than the limit of {MAX_LINE_BYTES // 2**20} MiB"

_encode = json.JSONEncoder(separators=(",", ":")).encode
_STEP_LINES = tuple(f'{{"event":"{step}"'.encode() for step in (LOOK, COMPUTE, MOVE, POSE))


class TraceUnwritable(Exception):
    """The disk refused the trace, or a line is too long. What was written ends in a whole line."""


class TraceWriter:
    """Collects lines, and writes them when flushed. Without a path it only collects them.

    The three frequent events are formatted by hand: that is several times faster than `json`.
    """

    def __init__(self, path: Path | None) -> None:
        self.lines: list[str] = []
        self._path = path
        self._file: FileIO | None = None
        self._size = 0
        self._flushed_at = monotonic()

    def record(self, fields: dict[str, Any]) -> None:
        self.lines.append(_encode(fields) + "\n")

    def look(self, robot: int, t: float, luck: Luck | None = None) -> None:
        lucky = "" if luck is None else f',"luck":{_encode(luck)}'
        self.lines.append(f'{{"event":"look","robot":{robot}{lucky},"t":{t:.6f}}}\n')

    def compute(
        self, robot: int, color: str, to: Point | None, rule: str, t: float, coins: Coins = ()
    ) -> None:
        middle = _staying(color, rule) if to is None else _decision(color, write_point(to), rule)
        if coins:
            middle += f',"coins":{_encode(coins)}'
        self.lines.append(f'{{"event":"compute","robot":{robot},{middle},"t":{t:.6f}}}\n')

    def move(self, robot: int, at: Point, done: bool, t: float) -> None:
        self.lines.append(
            f'{{"event":"move","robot":{robot},"at":{_encode(write_point(at))},'
            f'"done":{"true" if done else "false"},"t":{t:.6f}}}\n'
        )

    def keep_in(self, path: Path) -> None:
        """Gives a trace that was only collected a file after all."""
        self._path = path

    def flush_if_due(self) -> None:
        if monotonic() - self._flushed_at >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        self._flushed_at = monotonic()
        if self._path is None or not self.lines:
            return
        data = "".join(self.lines).encode()
        has_long_line = len(data) > MAX_LINE_BYTES and not all(map(_fits, self.lines))
        if has_long_line:
            data = "".join(takewhile(_fits, self.lines)).encode()
        self.lines.clear()
        written = 0
        try:
            if self._file is None:
                self._file = FileIO(self._path, "a")
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError as error:
            path, self._path = self._path, None  # later lines would follow a gap
            if self._file is not None:
                with contextlib.suppress(OSError):
                    self._file.truncate(self._size + data.rfind(b"\n", 0, written) + 1)
            raise TraceUnwritable(f"cannot write {path}: {error.strerror}") from error
        self._size += written
        if has_long_line:
            path, self._path = self._path, None
            raise TraceUnwritable(f"cannot write {path}: a line is {TOO_LONG}")

    def close(self) -> None:
        try:
            self.flush()
        finally:
            if self._file is not None:
                self._file.close()
                self._file = None


def _fits(line: str) -> bool:
    return len(line) <= MAX_LINE_BYTES  # lines are ASCII


def _decision(color: str, to: object, rule: str) -> str:
    return _encode({"color": color, "to": to, "rule": rule})[1:-1]


@lru_cache(maxsize=1024)
def _staying(color: str, rule: str) -> str:
    return _decision(color, None, rule)


def mark_loop(trace: Path, length: int) -> None:
    """Says in the header of a finished trace that its last `length` steps are a loop. The file is
    replaced at once."""
    try:
        with replacing(trace) as new, trace.open("rb") as old:
            header = json.loads(old.readline())
            events_from = old.tell()
            header["loop_from"] = sum(line.startswith(_STEP_LINES) for line in old) - length
            new.write(json.dumps(header, separators=(",", ":")).encode() + b"\n")
            old.seek(events_from)
            shutil.copyfileobj(old, new)
    except OSError as error:
        raise TraceUnwritable(f"cannot mark the loop in {trace}: {error.strerror}") from error
