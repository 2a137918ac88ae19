"""Carries out attempts on all cores or on a cluster, with the same answers as one core has."""

import shutil
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Self

from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.options.shipping import Parcel, luggage_for, ship
from lumiswarm.launch.pool import open_pool
from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Halt, Task
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult, carry_out
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS

_SECONDS_ALONE = 1.0  # most failures are found before a worker could even start

_opened = cache(Parcel.source)


@dataclass(frozen=True)
class _AttemptTask(Task[AttemptResult]):
    attempt: Attempt
    settings: Settings
    parcel: Parcel
    root: str = ""

    def __str__(self) -> str:
        return f"an attempt with {counted(self.attempt.robots, 'robot')}"

    @property
    def seconds(self) -> float:
        return float(self.settings.timeout)

    def under(self, root: str) -> Self:
        return replace(self, parcel=self.parcel.under(root), root=root)

    def do(self, folder: Path) -> AttemptResult:
        settings = self.settings.but(algorithm=_opened(self.parcel), out=folder)
        try:
            answer = carry_out(self.attempt, settings, Budget())
        except OutOfBudget:
            raise KeyboardInterrupt from None
        if not answer.is_failure:  # so that it need not be sent back
            shutil.rmtree(folder, ignore_errors=True)
        return answer._replace(reason=answer.reason.replace(self.root, ""))


class AttemptRunner:
    """Without a cluster it works in this process at first. It does so for good once there can be
    no workers."""

    def __init__(
        self,
        settings: Settings,
        scratch: Path,
        workers: int | None,
        dask: str | None,
        budget: Budget,
    ) -> None:
        """Raises `InputError` if it cannot use the cluster."""
        self._settings = settings
        self._scratch = scratch
        self._budget = budget
        self._is_on_a_cluster = dask is not None
        self._parcel: Parcel | None = None
        if self._is_on_a_cluster:
            self._parcel = ship(settings.algorithm, None)
            luggage = partial(luggage_for, [settings.algorithm], OF_THIS_PROCESS.digests, ())
            self._pool = open_pool(workers, dask, luggage, log_warnings)
        else:
            self._pool = LocalPool(workers or 1)
        self._may_use_pool = not self._is_on_a_cluster and (workers or 1) > 1
        self._use_pool_at = running_time() + _SECONDS_ALONE

    def work(self, attempts: Sequence[Attempt]) -> Iterator[tuple[Attempt, AttemptResult, Path]]:
        """In the order of the attempts, each with its folder. Whoever leaves early must `close`."""
        left = deque(attempts)
        while left:
            self._budget.heed_clock()
            parcel = self._parcel_for_workers()
            found = self._on_workers(list(left), parcel) if parcel else [self._here(left[0])]
            for answer, folder in found:
                yield left.popleft(), answer, folder
                shutil.rmtree(folder, ignore_errors=True)

    def close(self) -> None:
        self._pool.close()

    def _parcel_for_workers(self) -> Parcel | None:
        """None for as long as this process is to do the work."""
        if self._may_use_pool and running_time() >= self._use_pool_at:
            self._may_use_pool = False  # one try: what cannot be sent now never can
            with suppress(InputError):
                require_posix()
                self._parcel = ship(self._settings.algorithm, None)
        return self._parcel

    def _here(self, attempt: Attempt) -> tuple[AttemptResult, Path]:
        folder = self._scratch / "here"
        return carry_out(attempt, self._with_time_left().but(out=folder), self._budget), folder

    def _on_workers(
        self, attempts: list[Attempt], parcel: Parcel
    ) -> Iterator[tuple[AttemptResult, Path]]:
        tasks = (
            _AttemptTask(attempt, self._with_time_left().but(algorithm=None), parcel)
            for attempt in attempts
        )
        try:
            for done in self._pool.work_in_order(tasks, self._scratch, self._budget.heed_clock):
                if changed := self._pool.changed:
                    raise OutOfBudget(Cause.CODE_CHANGED, changed)
                answer = AttemptResult(ERROR, done.death) if done.answer is None else done.answer
                yield answer, done.folder
        except Halt as halt:
            if self._is_on_a_cluster:
                log_warnings(f"{halt}, so this process does the rest")
            self._pool.close()
            self._parcel = None

    def _with_time_left(self) -> Settings:
        return self._settings.but(timeout=max(1e-3, self._budget.seconds_left))
