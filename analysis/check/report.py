"""What a check finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import brief
from lumiswarm.world.model.outcome import Judged

FAIR_LOOP = "fair-loop"


class Violation(Exception):
    def __init__(self, check: str, message: str) -> None:
        super().__init__(message)
        self.check = check


@dataclass(frozen=True, kw_only=True)
class CheckResult(Judged):
    verdict: str
    """holds, violated, stuck, undecided or error."""
    reason: str
    cause: Cause | None = None
    """If it is undecided or an error: why."""
    origin: str = ""
    """If a user's code failed: which function, how and where."""
    remark: str = ""
    """If it holds: what there is to add to the run's verdict, such as who crashed."""
    check: str | None = None
    """If violated: the name of the check that failed."""
    line: int | None = None
    """If violated: the line of the first bad event."""
    is_restless: bool = False
    """If a loop fails: whether all that is shown against it is that robots keep moving."""
    ending: str | None = None
    """The verdict that the run has earned, if it has earned one."""
    events: int = 0
    checked: Mapping[str, int] = field(default_factory=dict)
    """Each check that applied, and how often it was put to the test."""
    skipped: Mapping[str, str] = field(default_factory=dict)
    """Each check that did not apply to all of the run, and why."""
    fired: Mapping[str, int] = field(default_factory=dict)
    never_fired: tuple[str, ...] = ()
    broken_assumptions: Mapping[str, str] = field(default_factory=dict)
    """Each assumption of the algorithm that the run does not keep to, and how."""

    def __repr__(self) -> str:
        return brief(self, "verdict", "reason", "check", "line", "events")

    @property
    def located_reason(self) -> str:
        """The reason with its line. A loop's reason names the line at which it begins."""
        is_plain = self.line is None or self.check == FAIR_LOOP
        return self.reason if is_plain else f"line {self.line}: {self.reason}"
