"""Reads a trace into a `Recording`, as far as it can be read, and finds how the run came out."""

import contextlib
import json
from bisect import bisect_right
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePath
from typing import NamedTuple

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.check import algorithm_for
from lumiswarm.analysis.pictures.recording import Recording
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.basics.limits import read_limited
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.laws import COMPUTE
from lumiswarm.world.model.outcome import VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.trace.reader import DamagedTrace, Event, TraceReader


class ViolationMark(NamedTuple):
    moment: int
    line: int
    reason: str


def algorithm_name(plan: Plan) -> str:
    """Without the folders of a user's file: pages and figures get passed on."""
    return PurePath(plan.algorithm).name + (f" through {plan.lift}" if plan.lift else "")


class Recorder(contextlib.AbstractContextManager["Recorder"]):
    """`summary` is the file in which a check of this trace is, or will be, reported."""

    def __init__(
        self, trace: Path, summary: Path | None = None, algorithm: str | Algorithm | None = None
    ) -> None:
        self._path, self._summary = trace, summary
        self._file = _file_at(trace)
        self._trace = TraceReader.open(trace)
        try:
            self.recording = self._blank_recording(algorithm)
        except BaseException:
            self._trace.close()
            raise
        self.events: list[Event] = []
        """Those that have been recorded, for the story."""
        self.damage = ""
        """Why reading has stopped before the end of the trace."""
        self._end: Outcome | None = None
        self._illegal: tuple[int, str] | None = None
        self._checked = self._checked_violation()

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._trace.close()

    @property
    def is_over(self) -> bool:
        return bool(self._end or self.damage)

    @property
    def is_replaced(self) -> bool:
        """Whether another file has its name: a new run's, or this one's with its loop marked."""
        return _file_at(self._path) not in (self._file, None)

    def read(self, most: int | None = None) -> int:
        """Records events that have not been read yet, and returns how many."""
        recording, before = self.recording, len(self.recording.moments)
        try:
            for event in () if self.damage else islice(self._trace, most):
                if self._end:
                    self.damage = f"line {event.line} follows the end of the run"
                    break
                recording.add(event)
                self.events.append(event)
                if event.kind == "end":
                    self._end = Outcome(event.text, event.reason)
        except IllegalStep as error:
            self._illegal = event.line, f"{recording.plan.label(event.robot)}: {error}"
            self.damage = f"line {event.line} is a step that the model forbids"
        except DamagedTrace as error:
            self.damage = f"line {self._trace.line} is damaged: {error.damage}"
        except OSError as error:
            self.damage = f"it cannot be read past line {self._trace.line}: {error.strerror}"
        return len(recording.moments) - before

    def stop_early(self, why: str) -> bool:
        """Leaves the rest unread, and with it the verdict. Returns whether there is a rest."""
        with contextlib.suppress(DamagedTrace):
            if self.is_over or next(iter(self._trace), None) is None:
                return False
        self.damage, self._summary, self._checked = why, None, None
        return True

    def warning(self) -> str:
        """What is amiss with a trace of which no more will be read. Empty if it is whole."""
        if self.damage:
            return f"the trace is shown only in part: {self.damage}"
        if self._end is None:
            return f"the trace stops after line {self._trace.line}, before the end of the run"
        return ""

    def violation(self) -> ViolationMark | None:
        moments = self.recording.moments
        self._checked = self._checked or self._checked_violation()
        found = self._checked or self._illegal
        if found is None and self._end and self._end.verdict == VIOLATED:
            found = moments[-1].line, self._end.reason
        if found is None:
            return None
        after = bisect_right(moments, found[0], key=lambda moment: moment.line)
        return ViolationMark(max(after - 1, 0), *found)

    def outcome(self) -> Outcome | None:
        violation = self.violation()
        return Outcome(VIOLATED, violation.reason) if violation else self._end

    def _checked_violation(self) -> tuple[int, str] | None:
        if self._summary is None:
            return None
        try:
            summary = json.loads(read_limited(self._summary))
            check = typed(summary, "check", dict)
            return typed(check, "line", int), typed(check, "reason", str)
        except (OSError, ValueError, AttributeError, RecursionError):
            return None  # no violation, or no summary: the trace is shown all the same

    def _blank_recording(self, given: str | Algorithm | None) -> Recording:
        plan = self._trace.plan
        algorithm = algorithm_for(plan, given)
        colors = plan.colors or (algorithm.colors if algorithm else self._colors_computed())
        if given is not None and algorithm and algorithm.colors != colors:
            raise InputError(
                f"{algorithm.name} is not the algorithm of {self._trace.name}: the colours differ"
            )
        colors = tuple(dict.fromkeys([*colors, *(robot.color for robot in plan.robots)]))
        return Recording(replace(plan, colors=colors), algorithm)

    def _colors_computed(self) -> tuple[str, ...]:
        """For a header that declares none."""
        colors = dict.fromkeys(robot.color for robot in self._trace.plan.robots)
        with contextlib.suppress(DamagedTrace):
            for event in self._trace:
                if event.kind == COMPUTE:
                    colors[event.color] = None
        self._trace.rewind()
        return tuple(colors)


def _file_at(path: Path) -> tuple[int, int] | None:
    with contextlib.suppress(OSError):
        found = path.stat()
        return found.st_dev, found.st_ino
    return None


def read_whole(
    trace: Path, summary: Path | None = None, algorithm: str | Algorithm | None = None
) -> Recorder:
    """As far as it can be read, with a warning if that is not to its end."""
    with Recorder(trace, summary, algorithm) as recorder:
        recorder.read()
    if warning := recorder.warning():
        log_warnings(warning)
    return recorder
