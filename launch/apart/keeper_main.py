"""A keeper's process: carries out one call after another, until its caller hangs up."""

import gc
import logging
import os
import signal
import threading
import time
import traceback
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from lumiswarm.launch.apart import commands, crossing
from lumiswarm.launch.apart.keeper import INTERRUPT
from lumiswarm.launch.options.shipping import Parcel
from lumiswarm.launch.system import COLLECT_RARELY, leave_the_garbage
from lumiswarm.launch.system.interrupts import treat_all_as_ctrl_c
from lumiswarm.launch.system.parent import Parent, die_with
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.basics.log import LOG

_LAST_RITES_SECONDS = 3.0


class _Service(logging.Handler):
    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent
        self._messages: SimpleQueue[Any] = SimpleQueue()
        self._is_busy = threading.Event()
        self._borrowed: dict[int, tuple[int, object]] = {}  # the thing is kept, to keep its id

    def serve(self) -> None:
        commands.messenger = partial(self._say, "word")
        LOG.handlers, LOG.propagate = [self], False
        self._messages.put(self._parent.orders)
        threading.Thread(target=self._listen, daemon=True).start()
        while call := self._messages.get():
            if isinstance(call, bytes):  # or else it is the reply to an interrupted callback
                self._say("answer", self._carried_out(call))

    def emit(self, record: logging.LogRecord) -> None:
        self._say("warning", record.getMessage())

    def _carried_out(self, call: bytes) -> tuple[object, BaseException | None]:
        try:
            try:
                signal.signal(signal.SIGINT, signal.default_int_handler)
                self._is_busy.set()
                self._borrowed.clear()
                folder, function, arguments, keywords = crossing.loads(call, self._borrow)
                os.chdir(folder)
                return function(*arguments, **keywords), None
            finally:
                signal.signal(signal.SIGINT, lambda *_: None)
                self._is_busy.clear()
        except (InputError, IllegalStep, KeyboardInterrupt) as error:
            return None, error
        except BaseException as error:  # it may be of a class that only this process has
            unexpected = RuntimeError(f"{type(error).__name__}: {error}")
            unexpected.add_note(traceback.format_exc())
            return None, MemoryError() if isinstance(error, MemoryError) else unexpected

    def _borrow(self, lent: tuple[int, Parcel | None]) -> object:
        number, parcel = lent
        thing = parcel.open() if parcel else partial(self._call_back, number)
        self._borrowed[id(thing)] = number, thing
        return thing

    def _call_back(self, number: int, *arguments: object) -> None:
        self._say("callback", (number, arguments))
        (halt,) = self._messages.get() or os._exit(1)
        if halt:
            raise halt

    def _say(self, kind: str, value: object) -> None:
        self._parent.report(says=crossing.dumps((kind, value), self._number_of).hex())

    def _number_of(self, thing: object) -> int | None:
        return self._borrowed[id(thing)][0] if id(thing) in self._borrowed else None

    def _listen(self) -> None:
        while message := self._parent.listen():
            if message != INTERRUPT:
                self._messages.put(message)
            elif self._is_busy.wait(1):
                self._interrupt()
        self._messages.put(None)
        if self._is_busy.is_set():
            self._interrupt()
        time.sleep(_LAST_RITES_SECONDS)
        os._exit(1)

    def _interrupt(self) -> None:
        """A signal for the main thread also breaks a sleep or a read there."""
        if hasattr(signal, "pthread_kill"):
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            signal.raise_signal(signal.SIGINT)


def main() -> None:
    gc.set_threshold(*COLLECT_RARELY)
    treat_all_as_ctrl_c()
    with suppress(KeyboardInterrupt):
        parent = Parent()
        die_with(parent.pid)
        _Service(parent).serve()
    leave_the_garbage()
