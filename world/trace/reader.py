"""Reads a trace as a stream of typed events. A trace is data: nothing in it is ever run."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.limits import MAX_CONTAINERS, excess_in
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.coins import Coins, Luck, read_coins, read_luck
from lumiswarm.world.model.plan import FORMAT, VERSION, Plan, read_plan
from lumiswarm.world.plane.geometry import Point, read_point
from lumiswarm.world.trace.pipes import seekable
from lumiswarm.world.trace.writer import MAX_LINE_BYTES, TOO_LONG, TRACE_FILE

_ROBOT_EVENTS = {"look", "compute", "move", "pose", "restart", "crash", "hold", "release"}
_OTHER_EVENTS = frozenset({"attach", "detach", "end"})
_decode = json.JSONDecoder().decode
_is_plain_time = re.compile(rb"(?:0|[1-9][0-9]{0,15})\.[0-9]+\}\r?\n").fullmatch
_MOST_KNOWN_LINES, _LONGEST_KNOWN_LINE = 2**16, 200
_MOST_BLANK_LINES = 1000  # in a row


class DamagedTrace(InputError):
    """A line that cannot be read. The events before it have been delivered."""

    damage = ""
    """What is wrong with it, without the file and the line."""


class Event(NamedTuple):
    line: int
    kind: str
    """look, compute, move, pose, restart, crash, hold, release, attach, detach or end."""
    t: float
    robot: int = -1
    color: str = ""
    point: Point | None = None
    """A compute's destination, where a move has got to, or a pose's place."""
    done: bool = False
    text: str = ""
    """A compute's rule, an attach's adversary, or an end's verdict."""
    reason: str = ""
    luck: Luck | None = None
    """A look's, where the model has coins."""
    coins: Coins = ()
    """What a compute's tosses gave."""


class TraceReader(AbstractContextManager["TraceReader"]):
    """`plan` is read at once. Iterating gives the events that have not been delivered yet, so a
    trace that is still growing can be iterated again and again. Unknown events are skipped."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.name = name
        self.line = 0
        self.ends_mid_line = False
        """Whether the last iteration stopped at a line that is not whole."""
        self._stream = stream
        self._blanks = range(0)  # the latest blank lines
        # Most lines differ from an earlier one only in their time, and need not be parsed again.
        self._known: dict[bytes, tuple[str, tuple[Any, ...]]] = {}
        try:
            self.plan = self._read_header()
        except InputError:
            stream.close()
            raise
        self._field = self.plan.number_field

    @classmethod
    def open(cls, run: Path | str) -> "TraceReader":
        """`run` is a run's folder, or a trace file."""
        path = Path(run)
        try:
            if path.is_dir():
                path /= TRACE_FILE
            return cls(seekable(path.open("rb")), str(path))
        except OSError as error:
            raise InputError(f"no trace at {path}: {error.strerror}") from None

    @classmethod
    def of_lines(cls, lines: Iterable[str]) -> "TraceReader":
        return cls(io.BytesIO("".join(lines).encode()), "trace")

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stream.close()

    def rewind(self) -> None:
        """The next iteration begins with the first event again."""
        self._stream.seek(0)
        self.line = 0
        self._read_header()

    def __iter__(self) -> Iterator[Event]:
        readline, known, new = self._stream.readline, self._known, tuple.__new__
        self.ends_mid_line = False
        while not self.ends_mid_line and (raw := readline(MAX_LINE_BYTES)):
            start, _, time = raw.rpartition(b',"t":')
            if (same := known.get(start)) and _is_plain_time(time):
                self.line = line = self.line + 1
                yield new(Event, (line, same[0], float(time.rstrip(b"}\r\n")), *same[1]))
            elif (record := self._record(raw)) is not None:
                try:
                    event = self._event(record)
                except ValueError as error:
                    raise self._damaged(str(error)) from None
                if event is None:
                    continue
                has_room = len(known) < _MOST_KNOWN_LINES and len(raw) <= _LONGEST_KNOWN_LINE
                if has_room and event.point is None and _is_plain_time(time):
                    known[start] = event.kind, event[3:]
                yield event

    def _next_record(self) -> dict[str, Any] | None:
        self.ends_mid_line = False
        while not self.ends_mid_line and (raw := self._stream.readline(MAX_LINE_BYTES)):
            if (record := self._record(raw)) is not None:
                return record
        return None

    def _record(self, raw: bytes) -> dict[str, Any] | None:
        """None for a blank line, and for one that is not whole yet, which is put back."""
        self.line += 1
        if len(raw) == MAX_LINE_BYTES and not raw.endswith(b"\n"):
            raise self._damaged(f"it is {TOO_LONG}")
        if len(raw) > MAX_CONTAINERS and (excess := excess_in(raw)):
            raise self._damaged(excess)
        try:
            record = _decode(raw.decode())
        except (ValueError, RecursionError) as error:
            if not raw.strip():
                first = self._blanks.start if self._blanks.stop == self.line else self.line
                self._blanks = range(first, self.line + 1)
                if len(self._blanks) > _MOST_BLANK_LINES:
                    raise self._damaged(f"it follows {_MOST_BLANK_LINES:,} blank lines") from None
                return None
            if raw.endswith(b"\n"):
                what = "UTF-8" if isinstance(error, UnicodeDecodeError) else "JSON"
                raise self._damaged(f"it is not {what}") from None
            self._stream.seek(-len(raw), io.SEEK_CUR)
            self.line -= 1
            self.ends_mid_line = True
            return None
        if not isinstance(record, dict):
            raise self._damaged("it is not a JSON object")
        return record

    def _read_header(self) -> Plan:
        start = self._stream.read(3)
        if start.startswith((b"\xff\xfe", b"\xfe\xff")):
            raise InputError(f"{self.name} has been saved as UTF-16; a trace is UTF-8")
        if start != b"\xef\xbb\xbf":
            self._stream.seek(0)
        try:
            header = self._next_record()
        except DamagedTrace:
            self._stream.seek(0)
            if FORMAT.encode() in self._stream.read(100):
                raise
            header = {}
        if header is None:
            if b"}\r{" in self._stream.read(MAX_LINE_BYTES):
                raise InputError(f"{self.name} has bare CR as line ends; a trace needs LF")
            state = "is cut off within its first line" if self.ends_mid_line else "is empty"
            raise InputError(f"{self.name} {state}")
        if header.get("format") != FORMAT:
            raise InputError(f"{self.name} is not a lumiswarm trace: its first line is no header")
        try:
            version = typed(header, "version", int)
            if version == 1 or (version == VERSION and "model" in header):
                return read_plan(header)
        except ValueError as error:
            raise self._damaged(str(error)) from None
        if version == VERSION:
            raise InputError(
                f'{self.name} is a version {version} trace without a "model". Unless it was '
                "edited, another release wrote it; upgrade lumiswarm"
            )
        advice = "; upgrade lumiswarm" if version > VERSION else ""
        raise InputError(
            f"{self.name} is a version {version} trace, and this release reads versions 1 and 2"
            + advice
        )

    def _event(self, record: dict[str, Any]) -> Event | None:
        kind = typed(record, "event", str)
        if kind not in _ROBOT_EVENTS and kind not in _OTHER_EVENTS:
            return None
        line, t = self.line, record.get("t", 0.0)
        if type(t) not in (float, int) or not 0 <= t < 1e300:
            raise ValueError('"t" must be a number of seconds')
        if kind == "end":
            reason = typed(record, "reason", str, "")
            return Event(line, kind, t, text=typed(record, "verdict", str), reason=reason)
        if kind in _OTHER_EVENTS:
            return Event(line, kind, t, text=typed(record, "adversary", str, ""))
        robot = typed(record, "robot", int)
        if not 0 <= robot < len(self.plan.robots):
            raise ValueError(f"there is no robot {robot}")
        if kind == "compute":
            to = record.get("to")
            point = None if to is None else read_point(to, self._field)
            rule = typed(record, "rule", str, "")
            color, coins = typed(record, "color", str), read_coins(record.get("coins"))
            return Event(line, kind, t, robot, color, point, False, rule, coins=coins)
        if kind == "look":
            return Event(line, kind, t, robot, luck=read_luck(record.get("luck")))
        if kind == "move":
            point = read_point(record.get("at"), self._field)
            return Event(line, kind, t, robot, "", point, typed(record, "done", bool))
        if kind == "pose":
            point = read_point(record.get("at"), self._field)
            return Event(line, kind, t, robot, typed(record, "color", str), point)
        return Event(line, kind, t, robot)

    def _damaged(self, cause: str) -> DamagedTrace:
        error = DamagedTrace(f"{self.name}, line {self.line}, is damaged: {cause}")
        error.damage = cause
        return error
