"""Interrupts a user's function that does not return."""

import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_TICK_SECONDS = 0.1
_SIGNAL = signal.SIGURG  # ignored by default, and left alone by test runners, unlike SIGALRM


class Hung(BaseException):
    """Not an Exception, so that a rule's own `except Exception` does not swallow it."""


class Watchdog:
    """Counts its own ticks instead of reading a clock: time for which the whole process was stopped
    or starved is only asynchrony, and must not be blamed on the function."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._calls = 0
        self._running = 0
        self._overdue = -1
        self._called = threading.Event()
        self._closed = threading.Event()
        self._thread: threading.Thread | None = None
        self._previous_handler: Any = None

    def call(self, function: Callable[[T], R], argument: T) -> R:
        if self._thread is None:
            self._start()
        self._calls += 1
        self._running = self._calls
        if not self._called.is_set():
            self._called.set()
        try:
            return function(argument)
        finally:
            self._running = 0

    def close(self) -> None:
        if self._thread is not None:
            self._closed.set()
            self._called.set()
            self._thread.join()
            if self._previous_handler is not None:
                signal.signal(_SIGNAL, self._previous_handler)

    def _start(self) -> None:
        caller = threading.current_thread()
        if caller is threading.main_thread():
            self._previous_handler = signal.signal(_SIGNAL, self._raise_if_overdue)
        self._thread = threading.Thread(target=self._watch, args=(caller,), daemon=True)
        self._thread.start()

    def _raise_if_overdue(self, *_: object) -> None:
        if self._running == self._overdue:
            raise Hung

    def _watch(self, caller: threading.Thread) -> None:
        watched, ticks = 0, 0
        while not self._closed.wait(_TICK_SECONDS):
            self._called.clear()
            running = self._running
            if not running:
                if not self._closed.is_set():
                    self._called.wait()
                continue
            watched, ticks = running, ticks + 1 if running == watched else 1
            if ticks * _TICK_SECONDS > self._seconds:
                self._overdue, ticks = running, 0
                _interrupt(caller)


def _interrupt(thread: threading.Thread) -> None:
    assert thread.ident is not None
    if thread is threading.main_thread():
        signal.pthread_kill(thread.ident, _SIGNAL)  # also breaks a sleep or a blocking read
    else:
        import ctypes

        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread.ident), ctypes.py_object(Hung)
        )
