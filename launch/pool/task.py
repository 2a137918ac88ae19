"""What a pool is given, what it gives back, and what every pool can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Self, TypeVar

Answer = TypeVar("Answer")

TICK_SECONDS = 0.05
"""The longest that a pool waits without yielding, and so the longest that Ctrl-C goes unseen."""


class Halt(Exception):
    """The pool cannot go on, through no fault of a task."""


class Task(ABC, Generic[Answer]):
    """A piece of work. It is pickled on its way to a worker, and so is its answer."""

    @abstractmethod
    def do(self, folder: Path) -> Answer:
        """Runs in a worker. It may make `folder`, and what it leaves there comes back."""

    def under(self, root: str) -> Self:
        """The same task on a machine that has copies of the user's files, each at `root` + path.

        A task that names such a file overrides this, and keeps `root` out of its answer.
        """
        return self


@dataclass(frozen=True)
class Finished(Generic[Answer]):
    position: int
    """Of the task among those that were given, from 0."""
    folder: Path
    """It exists only if the task has left it."""
    answer: Answer | None = None
    """None if the task's worker died on every attempt."""
    death: str = ""
    """Then how, such as "worker exited with status 7"."""


class Pool(ABC):
    @abstractmethod
    def work(
        self, tasks: Iterable[Task[Answer]], scratch: Path
    ) -> Iterator[list[Finished[Answer]]]:
        """Yields at every tick what has finished, if anything, so that the caller can stop.

        A task is drawn only when there is room for it, and gets its folder in `scratch`.
        Whoever leaves early must `close`. Raises `Halt`.
        """

    @abstractmethod
    def close(self) -> None:
        """Abandons the tasks that are under way."""

    def work_in_order(
        self, tasks: Iterable[Task[Answer]], scratch: Path, tick: Callable[[], None]
    ) -> Iterator[Finished[Answer]]:
        """In the order in which one worker would finish. `tick` is called often, and may raise."""
        early: dict[int, Finished[Answer]] = {}
        position = 0
        for batch in self.work(tasks, scratch):
            early |= {done.position: done for done in batch}
            while position in early:
                yield early.pop(position)
                position += 1
            tick()
