"""Does tasks on a dask.distributed cluster, which itself repeats those of a worker that dies."""

import io
import logging
import pickle
import secrets
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker
from distributed.comm import CommClosedError

from lumiswarm.launch.pool.cluster_worker import Packed
from lumiswarm.launch.pool.task import TICK_SECONDS, Answer, Finished, Halt, Luggage, Pool, Task
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS
from lumiswarm.world.user_code.saving import PYTHON

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 2.0  # workers come and go, but counting them costs a round trip
_QUEUED_FOR_EACH_THREAD = (
    8  # so that no thread waits for us, and no scheduler holds a million tasks
)
_LOST = "the dask scheduler was lost"
# Workers get text and bytes. One that cannot unpickle a function or a class shuts down for good.
_ASK = """(
    "%d.%d" % __import__("sys").version_info[:2],
    __import__("importlib.util").util.find_spec("lumiswarm")
    and __import__("importlib.metadata").metadata.version("lumiswarm"),
)"""
_DO = f"__import__('{Packed.__module__}', fromlist=['do_task']).do_task(pickled, caller, python)"

_Pending = dict[Any, tuple[int, Task[Any]]]
"""Each future with its task, and that task's position."""


class ClusterPool(Pool):
    def __init__(self, address: str, luggage: Luggage, tell: Callable[[str], None]) -> None:
        super().__init__()
        # Given no address, dask would start a cluster of its own, open to the network.
        if not isinstance(address, str) or not address.strip():
            raise InputError("--dask: needs a scheduler's address, such as tcp://127.0.0.1:8786")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"--dask: no scheduler at {address}: {_brief(error)}") from None
        self._luggage = luggage
        self._python = PYTHON if luggage.has_bytecode else None
        self._asked: set[str] = set()
        self._tell = tell
        self._release = version("lumiswarm")
        self._threads = -1
        self._census_at = 0.0
        self._has_given_up = False
        try:
            self._ask_new_workers(self._client.nthreads())
        except Halt as halt:
            self.close()
            raise InputError(f"--dask: {halt}") from None

    def work(
        self, tasks: Iterable[Task[Answer]], scratch: Path
    ) -> Iterator[list[Finished[Answer]]]:
        """A task that dask gives up on is passed over, and ends the work in `Halt`."""
        waiting = enumerate(tasks)
        pending: _Pending = {}
        self._has_given_up = False
        while True:
            try:
                self._count_threads()
                room = max(self._threads, 1) * _QUEUED_FOR_EACH_THREAD - len(pending)
                for position, task in islice(waiting, max(room, 0)):
                    pending[self._submit(task)] = position, task
                if not pending:
                    break
                # One at a time, so that no failure can lose an answer that has been fetched.
                future = next((each for each in pending if each.done()), None)
                fetched = future and self._fetch(future, pending)
            except Halt:
                raise
            except Exception as error:
                if isinstance(error, CommClosedError) or self._client.status != "running":
                    raise Halt(_LOST) from None
                raise Halt(f"the dask cluster failed: {_brief(error)}") from None
            if future is None:
                time.sleep(TICK_SECONDS)
            yield [_unpacked(*fetched, scratch)] if fetched else []
        if self._has_given_up:
            raise Halt("the cluster gave up on some runs")

    def close(self) -> None:
        # Closing a client that is trying to reconnect logs a traceback of no interest.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        try:
            self._client.close()
        finally:
            logger.disabled = was_disabled

    def _submit(self, task: Task[Any]) -> Any:
        pickled = pickle.dumps((task, self._luggage))
        given = {"pickled": pickled, "caller": self._client.id, "python": self._python}
        return self._client.submit(eval, _DO, given, pure=False)

    def _ask_new_workers(self, workers: Iterable[str]) -> None:
        new = sorted(set(workers) - self._asked)
        answers = self._client.run(eval, _ASK, {}, workers=new, on_error="ignore") if new else {}
        for worker, (python, release) in answers.items():
            if release != self._release:
                has = f"lumiswarm {release}" if release else "no lumiswarm"
                raise Halt(f"the dask worker {worker} has {has}, and this is {self._release}")
            if self._python not in (None, python):
                raise Halt(
                    f"the dask worker {worker} has Python {python}, and this is {PYTHON}; "
                    "a function runs only on the same one, so pass its file"
                )
            self._asked.add(worker)

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise Halt(_LOST)
        if time.monotonic() >= self._census_at:
            self._census_at = time.monotonic() + _CENSUS_SECONDS
            self._ask_new_workers(workers := self._client.nthreads())
            before, self._threads = self._threads, sum(workers.values())
            if before and not self._threads:
                self._tell("the dask cluster has no workers; waiting for one")

    def _fetch(self, future: Any, pending: _Pending) -> tuple[int, Packed] | None:
        position, task = pending[future]
        try:
            self._ask_new_workers(self._client.nthreads() if future.status == "error" else ())
            fetched = position, self._noted(task, future.result(_CENSUS_SECONDS))
        except TimeoutError:
            if future.status == "error":
                raise
            return None  # its worker died with the answer, and the task is being repeated
        except KilledWorker:
            self._tell(f"dask gave up on {task}, as its workers kept dying")
            self._has_given_up, fetched = True, None
        del pending[future]
        return fetched

    def _noted(self, task: Task[Any], packed: Packed) -> Packed:
        reads = self.reads[task.code]
        reads.changed = reads.changed or packed.changed
        for path, digest in packed.read.items() - reads.digests.items():
            reads.note(path, digest)
            if OF_THIS_PROCESS.forward:
                OF_THIS_PROCESS.note(path, digest)
        return packed


def _unpacked(position: int, packed: Packed, scratch: Path) -> Finished[Any]:
    folder = scratch / secrets.token_hex(8)
    if packed.archive is not None:
        folder.mkdir()
        with zipfile.ZipFile(io.BytesIO(packed.archive)) as files:
            files.extractall(folder)
    return Finished(position, folder, packed.answer, packed.death)


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:300] or type(error).__name__
