"""One task on a dask worker, which shares no disk with the caller.

The task runs in another process, which serves only one caller. So threads of one worker use
several cores, a rule cannot take the worker down, and no module of the user's stays loaded for the
next caller.
"""

import io
import json
import os
import tempfile
import threading
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from distributed import get_worker

from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Halt, Task

_LINGER_SECONDS = 2.0  # to start a process takes longer than most tasks, and the next comes soon

_lingering: dict[threading.Thread, tuple[str, LocalPool]] = {}
"""Each idle process with the caller that it serves, by the timer that will end it."""
_lock = threading.Lock()


class Packed(NamedTuple):
    """A `Finished` on its way back."""

    answer: Any
    death: str
    archive: bytes | None
    """The task's folder as a zip file, if it has left one."""


def do_task(task: Task[Any], files: Mapping[Path, bytes], release: str, caller: str) -> Packed:
    if (own := version("lumiswarm")) != release:
        raise Halt(f"a dask worker has lumiswarm {own}, and this is {release}")
    worker = get_worker()
    in_dask = worker.state.tasks[worker.get_current_task()]
    # Dask clears its own folder, even after a worker that was killed.
    with (
        tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch,
        _process_for(caller) as pool,
    ):
        # Each file goes to its own path under a root. Without the root, a trace names the user's.
        root = f"{scratch}/files"
        for path, content in files.items():
            copy = Path(root + os.path.normpath(path))
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        for batch in pool.work([task.under(root)], Path(scratch)):
            if batch:
                (done,) = batch
                archive = _archive(done.folder, root) if done.folder.exists() else None
                return Packed(done.answer, done.death, archive)
            if in_dask.state == "cancelled":  # dask cannot stop a running task; it only marks it
                break
        raise Halt("the cluster cancelled a task")


@contextmanager
def _process_for(caller: str) -> Iterator[LocalPool]:
    with _lock:
        timer = next((timer for timer, idle in _lingering.items() if idle[0] == caller), None)
        pool = _lingering.pop(timer)[1] if timer else LocalPool(1)
    if isinstance(timer, threading.Timer):
        timer.cancel()
    try:
        yield pool
    except BaseException:
        pool.close()
        raise
    timer = threading.Timer(_LINGER_SECONDS, _end_idle_process)
    timer.daemon = True
    with _lock:
        _lingering[timer] = caller, pool
    timer.start()


def _end_idle_process() -> None:
    """Runs as the timer. A task may have taken its process just now."""
    with _lock:
        idle = _lingering.pop(threading.current_thread(), None)
    if idle:
        idle[1].close()


def _archive(folder: Path, root: str) -> bytes:
    plain, escaped = os.fsencode(root), json.dumps(root)[1:-1].encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in filter(Path.is_file, folder.rglob("*")):
            name = str(path.relative_to(folder))
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
                while lines := source.readlines(2**20):
                    target.write(b"".join(lines).replace(plain, b"").replace(escaped, b""))
    return content.getvalue()
