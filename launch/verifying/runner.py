"""Carries out attempts on all cores, with the same answers as one core would have."""

import shutil
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.options.shipping import Parcel, ship
from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Halt, Task
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult, carry_out
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR

_SECONDS_ALONE = 1.0  # most failures are found before a worker could even start

_opened = cache(Parcel.open)


@dataclass(frozen=True)
class _AttemptTask(Task[AttemptResult]):
    attempt: Attempt
    settings: Settings
    parcel: Parcel

    def do(self, folder: Path) -> AttemptResult:
        content = self.parcel.content
        algorithm = content if isinstance(content, str) else _opened(self.parcel)
        settings = self.settings.but(algorithm=algorithm, out=folder)
        try:
            return carry_out(self.attempt, settings, Budget())
        except OutOfBudget:
            raise KeyboardInterrupt from None


class AttemptRunner:
    """Works in this process at first, and for good where there can be no workers."""

    def __init__(
        self,
        settings: Settings,
        scratch: Path,
        workers: int,
        budget: Budget,
    ) -> None:
        self._settings = settings
        self._scratch = scratch
        self._budget = budget
        self._pool = LocalPool(workers, attempts=1)
        self._may_use_pool = workers > 1
        self._use_pool_at = running_time() + _SECONDS_ALONE
        self._parcel: Parcel | None = None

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
                answer = (
                    AttemptResult(ERROR, f"a {done.death}") if done.answer is None else done.answer
                )
                yield answer, done.folder
        except Halt:  # a worker could not be started, so this process does the rest
            self._pool.close()
            self._parcel = None

    def _with_time_left(self) -> Settings:
        return self._settings.but(timeout=max(1e-3, self._budget.seconds_left))
