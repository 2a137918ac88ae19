"""Does tasks on this machine. A task whose worker dies is given to a new one."""

import shutil
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.launch.pool.task import TICK_SECONDS, Answer, Code, Finished, Halt, Pool, Task
from lumiswarm.launch.pool.worker import GRACE_SECONDS, answer_in
from lumiswarm.launch.system.child import Child, end_all, wait_for_any
from lumiswarm.world.basics.errors import InputError

MOST_IDLE = 16
_ATTEMPTS = 3  # one death may be an accident; a third is the task's own doing


class _Attempt(NamedTuple):
    position: int
    task: Task[Any]
    folder: Path
    ordinal: int


class LocalPool(Pool):
    """Its workers start as they are needed, and stay until it is closed."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self._size = size
        self._idle: dict[Child, Code] = {}
        self._busy: dict[Child, _Attempt] = {}
        self._serials = count()

    def work(
        self, tasks: Iterable[Task[Answer]], scratch: Path
    ) -> Iterator[list[Finished[Answer]]]:
        waiting = enumerate(tasks)
        while True:
            while len(self._busy) < self._size and (numbered := next(waiting, None)):
                self._begin(*numbered, scratch, ordinal=1)
            if not self._busy:
                return
            wait_for_any(list(self._busy), TICK_SECONDS)
            yield list(filter(None, map(self._collect, list(self._busy))))

    def close(self) -> None:
        end_all([*self._idle, *self._busy], GRACE_SECONDS)

    def _begin(self, position: int, task: Task[Any], scratch: Path, ordinal: int) -> None:
        folder = scratch / str(next(self._serials))
        if worker := next((each for each, code in self._idle.items() if code == task.code), None):
            del self._idle[worker]
            worker.tell((task, folder))
        else:
            if len(self._idle) > MOST_IDLE:
                del self._idle[longest_idle := next(iter(self._idle))]
                longest_idle.end()
            imports, reads = [type(task).__module__], self.reads[task.code]
            try:
                worker = Child("pool.worker", (task, folder), None, imports, reads=reads)
            except InputError as error:
                raise Halt(str(error)) from None
        worker.allow(task.seconds)
        self._busy[worker] = _Attempt(position, task, folder, ordinal)

    def _collect(self, worker: Child) -> Finished[Any] | None:
        report = worker.report(0)
        if report is None and not worker.is_silent:
            return None
        position, task, folder, ordinal = self._busy.pop(worker)
        if report is not None:
            self._idle[worker] = task.code
            return Finished(position, folder, answer_in(report))
        death = worker.exit_report("a worker")
        if worker.hang:
            return Finished(position, folder, death=death)
        if ordinal < _ATTEMPTS:
            shutil.rmtree(folder, ignore_errors=True)
            self._begin(position, task, folder.parent, ordinal + 1)
            return None
        return Finished(position, folder, death=f"{death}, on the last of {ordinal} attempts")
