"""Ctrl-C as a flag, so that it never lands between a step and its line in the trace."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def deferred_interrupts(*, only_once: bool = False) -> Iterator[threading.Event]:
    """Yields an event that SIGINT, SIGTERM or SIGHUP sets.

    With `only_once` a second one raises KeyboardInterrupt, for when users' code may be hanging.
    """
    interrupted = threading.Event()

    def note(*_: object) -> None:
        if only_once and interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return
    previous = {
        number: signal.signal(number, note)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # under nohup
    }
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
