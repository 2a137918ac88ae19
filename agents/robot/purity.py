"""Asks a user's function again, to see that one argument always gets one answer.

Resting, reused decisions and the search all rely on that. Chance shows when a question is repeated
at once, and memory when an old one is asked later. No test can be complete, so the effort goes
where a wrong answer would cost most: the first calls, and the answers that will not be asked again.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any, Generic, TypeVar

from lumiswarm.world.basics.printing import muted

A = TypeVar("A")

OFTEN = 32
VERY_OFTEN = 1000
MANY = 8
"""At most so many examiners share the work: each has one of the first calls, and 25 early ones."""
_FIRST_CALLS = 8
_EARLY_CALLS = 200
_LATER_CALLS = 3000
# Primes, so that a short period in the function cannot hide behind them.
_LATER_ONE_IN, _LATEST_ONE_IN = 17, 101
_SECONDS_PER_REPEAT = 0.0003  # a slow function is asked less often


class Impure(Exception):
    def __init__(self, argument: Any, first: object, second: object) -> None:
        self.argument, self.first, self.second = argument, first, second


class Examiner(Generic[A]):
    def __init__(self, ask: Callable[[A], object], one_of: int = 1) -> None:
        """If it is `one_of` several that examine one function, they share the work."""
        self._ask = ask
        self._one_of = min(one_of, MANY)
        self._calls = 0
        self._oldest: tuple[A, object] | None = None
        self._latest: tuple[A, object] | None = None

    def due(self, is_reused: bool = False) -> int | None:
        """Counts a call. If that is to be examined, gives the repeats for `insist`."""
        self._calls += 1
        calls_of_all = self._calls * self._one_of
        if calls_of_all <= _FIRST_CALLS:
            return OFTEN
        if is_reused:
            return OFTEN // self._one_of
        one_in = _LATER_ONE_IN if calls_of_all <= _LATER_CALLS else _LATEST_ONE_IN
        return 0 if calls_of_all <= _EARLY_CALLS or not self._calls % one_in else None

    def insist(self, argument: A, answer: object, repeats: int) -> None:
        """Asks once, and as many times more as time allows. Raises `Impure`."""
        now = argument, answer
        deadline = monotonic() + repeats * _SECONDS_PER_REPEAT
        with muted():
            self._repeat(*now)
            for _ in range(repeats):
                if monotonic() > deadline:
                    break
                self._repeat(*now)
            if earlier := self._latest if self._calls % 2 else self._oldest:
                self._repeat(*earlier)
        self._oldest, self._latest = self._oldest or now, now

    def _repeat(self, argument: A, answer: object) -> None:
        if (again := self._ask(argument)) != answer:
            raise Impure(argument, answer, again)
