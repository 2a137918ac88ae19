"""One task on a dask worker, which shares no disk with the caller.

The task runs in another process, which serves only one algorithm of one caller. So threads of one
worker use several cores, and a rule cannot take the worker down.
"""

import io
import json
import os
import pickle
import sys
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Halt, Luggage, Task
from lumiswarm.world.user_code.saving import PYTHON

_LINGER_SECONDS = 2.0  # to start a process takes longer than most tasks, and the next comes soon


class Packed(NamedTuple):
    """A `Finished` on its way back."""

    answer: Any
    death: str
    archive: bytes | None
    """The task's folder as a zip file, if it has left one."""
    read: dict[str, str]
    changed: str | None


class _Lodging:
    """A process, and the user's files, each at its own path under a root."""

    def __init__(self, key: object, luggage: Luggage, parent: str) -> None:
        self.key = key
        self.scratch = tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)
        self.root = os.path.realpath(f"{self.scratch.name}/files")
        for path, content in luggage.files.items():
            copy = Path(self.root + os.path.normpath(path))
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        self.pool = LocalPool(1)

    def close(self) -> None:
        self.pool.close()
        self.scratch.cleanup()


_lingering: dict[threading.Thread, _Lodging] = {}
"""Each that is idle, by the timer that will end it."""
_lock = threading.Lock()


@dataclass(frozen=True)
class _Moved(Task[Any]):
    task: Task[Any]
    root: str
    search_path: tuple[str, ...]
    folder: str | None

    @property
    def seconds(self) -> float:
        return self.task.seconds

    def do(self, folder: Path) -> Any:
        sys.path[:0] = [e for entry in self.search_path if (e := self.root + entry) not in sys.path]
        if self.folder:
            os.makedirs(self.root + self.folder, exist_ok=True)
            os.chdir(self.root + self.folder)
        return self.task.under(self.root).do(folder)


def do_task(pickled: bytes, caller: str, python: str | None) -> Packed:
    from distributed import get_worker

    if python not in (None, PYTHON):  # it has joined since the workers were asked
        raise Halt(f"a dask worker has Python {PYTHON}, and the function is for {python}")
    task, luggage = pickle.loads(pickled)
    worker = get_worker()
    in_dask = worker.state.tasks[worker.get_current_task()]
    # Dask clears its own folder, even after a worker that was killed.
    with (
        _lodging_for((caller, task.code), luggage, worker.local_directory) as lodging,
        tempfile.TemporaryDirectory(dir=lodging.scratch.name) as scratch,
    ):
        root, reads = lodging.root, lodging.pool.reads[()]
        moved = _Moved(task, root, luggage.search_path, luggage.folder)
        for batch in lodging.pool.work([moved], Path(scratch)):
            if batch:
                (done,) = batch
                archive = _archive(done.folder, root) if done.folder.exists() else None
                read = {path.removeprefix(root): each for path, each in reads.digests.items()}
                return Packed(done.answer, done.death, archive, read, reads.changed)
            if in_dask.state == "cancelled":  # dask cannot stop a running task; it only marks it
                break
        raise Halt("the cluster cancelled a task")


@contextmanager
def _lodging_for(key: object, luggage: Luggage, parent: str) -> Iterator[_Lodging]:
    with _lock:
        timer = next((timer for timer, idle in _lingering.items() if idle.key == key), None)
        lodging = _lingering.pop(timer) if timer else None
    if isinstance(timer, threading.Timer):
        timer.cancel()
    lodging = lodging or _Lodging(key, luggage, parent)
    try:
        yield lodging
    except BaseException:
        lodging.close()
        raise
    timer = threading.Timer(_LINGER_SECONDS, _end_idle_process)
    timer.daemon = True
    with _lock:
        _lingering[timer] = lodging
    timer.start()


def _end_idle_process() -> None:
    """Runs as the timer. A task may have taken its process just now."""
    with _lock:
        idle = _lingering.pop(threading.current_thread(), None)
    if idle:
        idle.close()


def _archive(folder: Path, root: str) -> bytes:
    """Without the root, a trace names the user's own files."""
    plain, escaped = os.fsencode(root), json.dumps(root)[1:-1].encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in filter(Path.is_file, folder.rglob("*")):
            name = str(path.relative_to(folder))
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
                while lines := source.readlines(2**20):
                    target.write(b"".join(lines).replace(plain, b"").replace(escaped, b""))
    return content.getvalue()
