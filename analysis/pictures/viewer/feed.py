"""Answers pages from a trace that may still be growing.

The trace is read only when a page asks, and the swarm is never spoken to. So no page, however slow,
can hold it up.
"""

import contextlib
import threading
import time
from collections.abc import Callable
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures.recorder import Recorder
from lumiswarm.analysis.pictures.viewer.batches import Cursor, Json, batch, ending
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.connection import CONNECTION_FILE
from lumiswarm.world.trace.writer import MAX_LINE_BYTES

_BATCH_EVENTS = 20_000
_FIRST_BATCH_EVENTS = 500
_PAUSE_SECONDS = 0.05
_QUIET_SECONDS = 2.0
_CHECK_SECONDS = 120.0


class Feed:
    """Raises `InputError` for a trace that cannot be opened, unless its run is still starting.

    `has_world` tells a live swarm's folder from what a killed one has left behind.
    """

    def __init__(
        self,
        trace: Path,
        summary: Path | None,
        algorithm: str | Algorithm | None,
        has_world: Callable[[Path], bool],
        *,
        awaits_verdict: bool = False,
    ) -> None:
        self.awaits_verdict = awaits_verdict
        """For the owner of a run to clear. Until then the run counts as going on."""
        self.awaited = "the swarm has not started: it is waiting for its robots or for a proxy"
        """What a page says until the first line is written."""
        self._has_world = has_world
        self._trace = trace
        self._summary = summary
        self._algorithm = algorithm
        self._was_running = False
        self._recorder: Recorder | None = None
        self._lock = threading.Lock()
        self._open(self._is_being_written())

    def close(self) -> None:
        with self._lock:
            if self._recorder:
                self._recorder.close()

    def act(self, request: Json) -> Json:
        if request.get("waits"):  # here, because a browser throttles the timers of a hidden tab
            time.sleep(_PAUSE_SECONDS)
        return self.after(Cursor.of(request))

    def after(self, has: Cursor) -> Json:
        """What a page lacks. The state is starting, loading, running or complete."""
        with self._lock:
            # Asked before reading, or the last lines could come between the two.
            may_grow = self._is_being_written()
            try:
                recorder = self._open(may_grow)
            except InputError as error:
                return {"state": "complete", "ending": {"warning": str(error)}}
            if recorder is None:
                return {"state": "starting", "ending": {"warning": self.awaited}}
            most = _BATCH_EVENTS if has.moments else _FIRST_BATCH_EVENTS
            if has.edition != recorder.recording.edition:  # again, as far as it had come
                has, most = Cursor(), has.moments + most
            known = len(recorder.recording.moments)
            is_behind = known >= has.moments + most or recorder.read(most) == most
            news = batch(recorder.recording, has, most)
            if is_behind or len(recorder.recording.moments) > has.moments + most:
                return news | {"state": "loading"}
            if self._goes_on(recorder, may_grow):
                self._was_running = not self.awaits_verdict  # an owner has waited for the check
                return news | {"state": "running"}
            return news | {"state": "complete", "ending": ending(recorder)}

    def _open(self, may_grow: bool) -> Recorder | None:
        if self._recorder and self._recorder.is_replaced:
            self._recorder.close()
            self._recorder = None
        if self._recorder is None:
            try:
                self._recorder = Recorder(self._trace, self._summary, self._algorithm)
            except InputError:
                if not may_grow or self._has_header():
                    raise
        return self._recorder

    def _goes_on(self, recorder: Recorder, may_grow: bool) -> bool:
        if self.awaits_verdict or not recorder.is_over:
            return may_grow
        # A check follows the run, and may yet find a violation.
        is_unchecked = self._summary is not None and not self._summary.exists()
        saw_it_end = self._was_running and not recorder.damage
        return saw_it_end and is_unchecked and self._age() < _CHECK_SECONDS

    def _is_being_written(self) -> bool:
        if self.awaits_verdict:
            return True
        if self._summary is None or self._age() == float("inf") or self._summary.exists():
            return False
        if self._trace.with_name(CONNECTION_FILE).exists() and self._has_world(self._trace.parent):
            return True
        return self._age() < _QUIET_SECONDS  # a simulation has no world, but writes without a pause

    def _has_header(self) -> bool:
        with contextlib.suppress(OSError), self._trace.open("rb") as file:
            line = file.readline(MAX_LINE_BYTES)
            return line.endswith(b"\n") or len(line) == MAX_LINE_BYTES
        return False

    def _age(self) -> float:
        try:
            return abs(time.time() - self._trace.stat().st_mtime)
        except OSError:
            return float("inf")
