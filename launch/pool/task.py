"""What a pool is given, what it gives back, and what every pool can do."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, Self, TypeAlias, TypeVar

from lumiswarm.world.user_code.reads import Reads

Answer = TypeVar("Answer")

Code: TypeAlias = tuple[str, ...]
"""The users' files that a task loads. A process serves only tasks of one code."""

TICK_SECONDS = 0.05
"""The longest that a pool waits without yielding, and so the longest that Ctrl-C goes unseen."""


class Halt(Exception):
    """The pool cannot go on, through no fault of a task."""


class Luggage(NamedTuple):
    """What workers that share no disk with the caller need."""

    files: Mapping[Path, bytes]
    search_path: tuple[str, ...] = ()
    folder: str | None = None
    """The caller's working directory, if that matters."""
    has_bytecode: bool = False


class Task(ABC, Generic[Answer]):
    """A piece of work. It is pickled on its way to a worker, and so is its answer."""

    @property
    def code(self) -> Code:
        return ()

    @property
    def seconds(self) -> float:
        """After so long, no call of a user's code is waited for long."""
        return math.inf

    @abstractmethod
    def do(self, folder: Path) -> Answer:
        """Runs in a worker, and may raise `Halt`. If it makes `folder`, that comes back."""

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
    """Then how, such as "a worker exited with status 7"."""


class Pool(ABC):
    def __init__(self) -> None:
        self.reads: defaultdict[Code, Reads] = defaultdict(Reads)
        """What users' code has read, up to the tasks that were yielded last."""

    @property
    def changed(self) -> str | None:
        """A file of which two versions may have been read."""
        return next(filter(None, (reads.changed for reads in self.reads.values())), None)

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
