"""Whoever reads the output has no say in a verdict: a print neither fails, nor counts as a hang."""

import sys
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.clock import this_thread

_guests: Counter[int] = Counter()
"""The threads that are within `tolerant_output`."""
_muted: list[int] = []
# CPython 3.11's `print` holds no reference to the stream, and another thread may be in one.
_kept_alive: "deque[TolerantStream]" = deque(maxlen=16)


class TolerantStream:
    """Drops what the stream does not take, and keeps the first error as `failure`."""

    def __init__(self, stream: Any, applies: Callable[[], bool] = lambda: True) -> None:
        self.wrapped = stream
        self.applies = applies
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "wrapped"), name)

    @property
    def buffer(self) -> "TolerantStream":
        return TolerantStream(self.wrapped.buffer, self.applies)

    def write(self, text: Any) -> int:
        if threading.get_ident() not in _muted or pulse.cells[pulse.DOING] != pulse.RULE:
            self._attempt(self.wrapped.write, text)
        return len(text)

    def writelines(self, lines: Iterable[Any]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        self._attempt(self.wrapped.flush)

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        try:
            with this_thread.waiting:
                action(*arguments)
        except OSError as error:
            if not self.applies():
                raise
            self.failure = self.failure or error


@contextmanager
def tolerant_output() -> Iterator[None]:
    """For this thread alone. The last thread to leave puts the caller's own streams back."""
    thread = threading.get_ident()
    _guests[thread] += 1
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is not None and not isinstance(stream, TolerantStream):
            _kept_alive.append(tolerant := TolerantStream(stream, _is_guest))
            setattr(sys, name, tolerant)
    try:
        yield
    finally:
        _guests[thread] -= 1
        if not _guests[thread]:
            del _guests[thread]
        for name in ("stdout", "stderr"):
            stream = getattr(sys, name)
            if not _guests and isinstance(stream, TolerantStream) and stream.applies is _is_guest:
                setattr(sys, name, stream.wrapped)


@contextmanager
def muted() -> Iterator[None]:
    """Drops what a rule, a goal or an invariant prints in this thread."""
    _muted.append(thread := threading.get_ident())
    try:
        with tolerant_output():
            yield
    finally:
        _muted.remove(thread)


def _is_guest() -> bool:
    return threading.get_ident() in _guests
