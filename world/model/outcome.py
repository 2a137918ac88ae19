"""How a run ends."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError

STUCK: Final = "stuck"
VIOLATED: Final = "violated"
UNDECIDED: Final = "undecided"
ERROR: Final = "error"
HOLDS: Final = "holds"
"""Only a check says so, which has seen every step."""
PASSED: Final = "passed"
"""A search found no failure."""
FAILS: Final = "fails"
PROVED: Final = "proved"

_EXIT_CODES = {STUCK: 1, VIOLATED: 1, FAILS: 1, UNDECIDED: 3, ERROR: 3}
RESERVED_VERDICTS = frozenset({*_EXIT_CODES, HOLDS})


@dataclass(frozen=True)
class Outcome:
    verdict: str
    """The name of the algorithm's goal, or one of the verdicts above."""
    reason: str = ""
    cause: Cause | None = None


class CodeLost(InputError):
    """A user's code hung, ended its process or was edited, and there is no result to say so."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return self.outcome.reason


class Judged:
    """The base of every result. One that is not `ok` is false, so `assert explore(...)` can fail.

    So ask whether there is a result at all with `is None`, never by its truth.
    """

    if TYPE_CHECKING:

        @property
        def verdict(self) -> str: ...

    @property
    def ok(self) -> bool:
        return exit_code(self.verdict) == 0

    def __bool__(self) -> bool:
        return self.ok


def cut_short(cause: Cause, *details: object) -> Outcome:
    return Outcome(UNDECIDED, cause.sentence(*details), cause)


def exit_code(verdict: str) -> int:
    return _EXIT_CODES.get(verdict, 0)
