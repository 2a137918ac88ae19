"""Checks a long run while it goes on, in a process that shares nothing with it but the trace.

It only saves time. If it cannot start, dies or finds a fault, the finished trace is checked as
usual.
"""

import contextlib
import math
import os
from pathlib import Path
from typing import Any

from lumiswarm.analysis.check import CheckResult
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.options.shipping import ship
from lumiswarm.launch.system.child import Child
from lumiswarm.launch.system.platforms import cores, require_posix
from lumiswarm.world.basics.causes import Cause, read_cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR, VIOLATED
from lumiswarm.world.trace.writer import TRACE_FILE
from lumiswarm.world.user_code.reads import Reads


class Follower:
    """Leaving a `with` block ends its process."""

    def __init__(self, experiment: Experiment, reads: Reads | None = None) -> None:
        self._experiment = experiment
        self._reads = reads
        self._child: Child | None = None
        self._may_start = experiment.settings.check and not experiment.is_one_of_many

    def __enter__(self) -> "Follower":
        return self

    def __exit__(self, *_: object) -> None:
        if self._child:
            self._child.kill()

    def start(self, folder: Path) -> None:
        """Call it, as often as you like, once a check would cost more than a new interpreter."""
        may_start, self._may_start = self._may_start, False
        if not may_start or cores() < 2:
            return
        settings, plan = self._experiment.settings, self._experiment.plan
        with contextlib.suppress(InputError, OSError):
            require_posix()
            algorithm = ship(settings.algorithm, plan.lift)
            orders = folder.absolute() / TRACE_FILE, algorithm, settings.rule_timeout
            self._child = Child(
                "results.follower_main", orders, Path(os.devnull), reads=self._reads
            )
            self._child.allow(settings.timeout)

    def finding(self) -> CheckResult | None:
        """Once the trace is complete: waits for its check. None if that is still to be done."""
        if self._child is None:
            return None
        found = finding_of(self._child, "the follower")
        is_doubtful = found.verdict in (VIOLATED, ERROR) and found.cause is not Cause.RULE_HUNG
        return None if is_doubtful else found


def finding_of(checker: Child, name: str) -> CheckResult:
    """Tells a process that the trace is complete, and waits for what its check finds."""
    checker.tell("complete")
    if (report := checker.report(math.inf)) is None:
        cause = Cause.RULE_HUNG if checker.hang else None
        return CheckResult(verdict=ERROR, reason=checker.exit_report(name), cause=cause)
    fields: dict[str, Any] = {k: tuple(v) if type(v) is list else v for k, v in report.items()}
    fields["cause"] = read_cause(fields["cause"])
    return CheckResult(**fields)
