"""How long some work may go on: by a count, by the clock, and until Ctrl-C.

Work is counted where an answer must be the same on every machine. The clock and Ctrl-C only ever
end it without an answer.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time

_TICK_SECONDS = 0.02  # soon enough for a person, and rare enough to cost nothing


class OutOfBudget(Exception):
    def __init__(self, cause: Cause, *details: object, budget: "Budget | None" = None) -> None:
        super().__init__(cause.sentence(*details))
        self.cause = cause
        self.budget = budget
        self._details = details

    def __reduce__(self) -> tuple[object, ...]:
        return OutOfBudget, (self.cause, *self._details)


class Budget:
    """With no arguments it never runs out. Once it has, it raises at every use."""

    def __init__(
        self,
        *,
        work: float = math.inf,
        seconds: float = math.inf,
        is_interrupted: Callable[[], bool] = lambda: False,
        on_tick: Callable[[], None] | None = None,
        within: "Budget | None" = None,
    ) -> None:
        """`on_tick` is called now and then, to show progress. What is spent here is also spent
        of the budget that this one lies `within`."""
        self.spent = 0
        self._work = work
        self._seconds = seconds
        self._deadline = running_time() + seconds
        self._is_interrupted = is_interrupted
        self._on_tick = on_tick
        self._within = within
        self._tick_at = 0.0

    @property
    def seconds_left(self) -> float:
        return self._deadline - running_time()

    def spend(self) -> None:
        """One unit of work: about a Look, or a state of a search. Raises `OutOfBudget`."""
        if self._within:
            self._within.spend()
        self.spent += 1
        if self.spent > self._work:
            raise OutOfBudget(Cause.EFFORT, budget=self)
        if monotonic() >= self._tick_at:
            self.heed_clock()

    def heed_clock(self) -> None:
        """Raises `OutOfBudget` after Ctrl-C or the deadline, and spends nothing."""
        if self._within:
            self._within.heed_clock()
        if self._is_interrupted():
            raise OutOfBudget(Cause.INTERRUPTED, budget=self)
        if self.seconds_left < 0:
            raise OutOfBudget(Cause.TIMEOUT, self._seconds, budget=self)
        if monotonic() >= self._tick_at:
            self._tick_at = monotonic() + _TICK_SECONDS
            if self._on_tick:
                self._on_tick()

    def allow(self, work: int) -> None:
        """So much more from now on, whatever was left."""
        self._work = self.spent + work

    @contextmanager
    def until_spent(self) -> Iterator[None]:
        """Leaves the block quietly if this budget runs out, but not if one around it does."""
        try:
            yield
        except OutOfBudget as out:
            if out.budget is not self:
                raise
