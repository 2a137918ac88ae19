from collections.abc import Callable
from typing import Generic, TypeVar

from lumiswarm.world.basics.errors import InputError

T = TypeVar("T")


class History(Generic[T]):
    """A value with undo and redo. Beyond the first one, undo goes on by `step_back`."""

    def __init__(self, first: T, step_back: Callable[[T], T | None]) -> None:
        self._step_back = step_back
        self.present = first
        self.past: list[T] = []
        self.future: list[T] = []

    def push(self, value: T) -> None:
        self.past.append(self.present)
        self.future.clear()
        self.present = value

    def undo(self) -> None:
        earlier = self.past.pop() if self.past else self._step_back(self.present)
        if earlier is None:
            raise InputError("there is nothing to undo")
        self.future.append(self.present)
        self.present = earlier

    def redo(self) -> None:
        if not self.future:
            raise InputError("there is nothing to redo")
        self.past.append(self.present)
        self.present = self.future.pop()
