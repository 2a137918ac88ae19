"""Interrupts a user's function that does not return."""

import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import TypeVar

from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.clock import Waiting, this_thread, unpaused_time
from lumiswarm.world.basics.printing import tolerant_output
from lumiswarm.world.basics.pulse import BEAT, CALL, DOING, LIMIT, RULE

T = TypeVar("T")
R = TypeVar("R")

_SHORTEST_TICK, _LONGEST_TICK = 0.1, 1.0
_TICKS_TO_THE_LIMIT = 10


class Hung(BaseException):
    """Not an Exception, so that a rule's own `except Exception` does not swallow it."""


class Watchdog:
    """Counts its own ticks instead of reading a clock: time for which the whole process was stopped
    or starved is only asynchrony, and must not be blamed on the function. Nor is the share of a
    tick that it spent waiting for its output to be read.

    A thread ticks, unless the parent does so with a signal. That is cheaper among many processes,
    and a signal is heard only once the function has a core."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._tick = min(max(seconds / _TICKS_TO_THE_LIMIT, _SHORTEST_TICK), _LONGEST_TICK)
        self._calls = 0
        self._running = 0
        self._overdue = -1
        self._watched, self._spent = 0, 0.0
        self._is_started = False
        self._called = threading.Event()
        self._closed = threading.Event()
        self._uses_signal = False
        self._undo = ExitStack()

    def call(self, function: Callable[[T], R], argument: T) -> R:
        if not self._is_started:
            self._start()
        self._calls += 1
        self._running = self._calls
        if not self._called.is_set():
            self._called.set()
        cells = pulse.cells
        outer = cells[DOING]
        try:
            cells[CALL] += 1.0
            cells[LIMIT] = self._seconds
            cells[DOING] = RULE
            answer = function(argument)
            self._raise_if_overdue()  # it has caught the first
            return answer
        finally:
            self._running = 0
            cells[DOING] = outer

    def close(self) -> None:
        """A later call starts it again."""
        self._undo.close()
        self._is_started = False

    def _start(self) -> None:
        self._is_started = True
        caller = threading.current_thread()
        self._undo.enter_context(tolerant_output())
        self._uses_signal = caller is threading.main_thread() and _has_signal()
        is_nudged = self._uses_signal and pulse.nudge_seconds
        if self._uses_signal:
            handler = self._on_nudge if is_nudged else self._raise_if_overdue
            self._undo.callback(signal.signal, signal.SIGURG, signal.signal(signal.SIGURG, handler))
        if not is_nudged:
            watched = caller, this_thread.waiting
            thread = threading.Thread(target=self._watch, args=watched, daemon=True)
            thread.start()
            self._undo.callback(self._stop, thread)

    def _stop(self, thread: threading.Thread) -> None:
        self._closed.set()
        self._called.set()
        thread.join()
        self._closed.clear()

    def _raise_if_overdue(self, *_: object) -> None:
        if self._running == self._overdue:
            raise Hung

    def _on_nudge(self, *_: object) -> None:
        if self._running and self._has_run_out(self._running, pulse.nudge_seconds):
            raise Hung

    def _watch(self, caller: threading.Thread, waiting: Waiting) -> None:
        while True:
            began, waited = unpaused_time(), waiting.seconds()
            if self._closed.wait(self._tick):
                return
            self._called.clear()
            running = self._running
            if not running:
                if not self._closed.is_set():
                    self._called.wait()
                continue
            idle = (waiting.seconds() - waited) / max(unpaused_time() - began, self._tick)
            if self._has_run_out(running, self._tick, min(idle, 1)):
                self._interrupt(caller)

    def _has_run_out(self, running: int, tick: float, idle: float = 0) -> bool:
        """Counts a tick against the call, but for the share that was `idle`."""
        self._spent = (self._spent if running == self._watched else 0) + tick * (1 - idle)
        self._watched = running
        if running != self._overdue:
            pulse.cells[CALL if idle > 0.5 else BEAT] += 1
        if self._spent <= self._seconds:
            return False
        self._overdue, self._spent = running, 0
        pulse.cells[LIMIT] = -self._seconds
        return True

    def _interrupt(self, thread: threading.Thread) -> None:
        assert thread.ident is not None
        if self._uses_signal:
            signal.pthread_kill(thread.ident, signal.SIGURG)  # also breaks a sleep or a read
        else:
            import ctypes

            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident), ctypes.py_object(Hung)
            )


def _has_signal() -> bool:
    """SIGURG is ignored by default, and left alone by test runners, unlike SIGALRM."""
    exists = hasattr(signal, "SIGURG") and hasattr(signal, "pthread_kill")
    return exists and signal.getsignal(signal.SIGURG) is not None  # one set in C must stay
