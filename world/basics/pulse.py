"""A few bytes of shared memory, by which a process shows its parent whose code it is running.

Code that hangs in C, or swallows every exception, cannot be interrupted from within its process.
The parent sees the pulse stand still, and ends the process.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

CALL, BEAT, DOING, LIMIT = range(4)
"""The cells. `CALL` changes with every call, and `BEAT` while a call is within its `LIMIT`."""
SIZE = 32
OURS, RULE, LOADING, ADVERSARY = range(4)

LOADING_SECONDS = 60.0
_NAMES = (
    "lumiswarm",
    "the rule or one of its predicates",
    "the file that was loading",
    "the adversary",
)
_GRACE_SECONDS = 1.0
_LONGEST_TICK = 0.5  # a longer gap was a pause or a busy machine, and counts against nobody

cells: Any = memoryview(bytearray(SIZE)).cast("d")
is_watched = False
"""Whether this is a helper process. Only there may a user's file be loaded."""
nudge_seconds = 0.0
"""If the parent sends SIGURG for as long as a call lasts: the least time between two."""


def share(memory: Any, nudged_every: float = 0.0) -> None:
    global cells, is_watched, nudge_seconds
    cells, is_watched, nudge_seconds = memoryview(memory).cast("d"), True, nudged_every


@contextmanager
def running(doing: int) -> Iterator[None]:
    outer, cells[DOING] = cells[DOING], doing
    cells[CALL] += 1
    try:
        yield
    finally:
        cells[DOING] = outer


class Vigil:
    """The parent's side. It counts time only while it is asked often."""

    def __init__(self, memory: Any) -> None:
        self._cells = memoryview(memory).cast("d")
        self._seen = 0.0, 0.0
        self._asked_at = monotonic()
        self._without_a_beat = 0.0
        self.in_one_call = 0.0
        """For how many seconds the user's code has not returned."""

    @property
    def doing(self) -> int:
        return int(self._cells[DOING])

    @property
    def culprit(self) -> str:
        return _NAMES[self.doing]

    def hang(self, patience: float = math.inf, slowness: float = 1) -> str | None:
        """What hangs, in a sentence. No call gets more than `patience` seconds, whatever its own
        limit. `slowness` says how much longer than usual a process may wait for a core."""
        now, seen = monotonic(), (self._cells[CALL], self._cells[BEAT])
        tick, self._asked_at = min(now - self._asked_at, _LONGEST_TICK) / slowness, now
        is_same_call = self.doing != OURS and seen[0] == self._seen[0]
        self.in_one_call = self.in_one_call + tick if is_same_call else 0
        is_still = is_same_call and seen == self._seen
        self._without_a_beat = self._without_a_beat + tick if is_still else 0
        self._seen = seen
        limit = self._cells[LIMIT]
        # The watchdog turns the limit negative once it has tried to interrupt the call.
        if self.doing == RULE and self._without_a_beat > max(limit, 0) + _GRACE_SECONDS:
            return f"{self.culprit} did not return within {abs(limit):g} s (--rule-timeout)"
        if self.doing == LOADING and self.in_one_call > LOADING_SECONDS:
            return f"{self.culprit} did not finish within {LOADING_SECONDS:g} s"
        if self.in_one_call > patience:
            return f"{self.culprit} did not return, and the time was up (--timeout)"
        return None

    def excuse(self) -> None:
        """For a process that somebody has stopped."""
        self.in_one_call = self._without_a_beat = 0
