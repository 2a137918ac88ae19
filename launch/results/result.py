"""What a run comes to. It is also the run's `summary.json`."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from lumiswarm.agents.robot.body import PURITY
from lumiswarm.analysis.check import CheckResult, check_trace
from lumiswarm.analysis.check.checker import RULE
from lumiswarm.analysis.claim.assumptions import START, broken_assumptions
from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.results.run_folder import algorithm_in, can_be_loaded
from lumiswarm.launch.system.interrupts import finishing_first, prompt_interrupts
from lumiswarm.world.basics.causes import Cause, read_cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, VIOLATED
from lumiswarm.world.plane.geometry import Point, read_point, write_point
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.writer import SUMMARY_FILE
from lumiswarm.world.user_code.references import is_file_reference

_NOT_CHECKED = (Cause.INTERRUPTED, Cause.CODE_CHANGED)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Displayed):
    _FACTS = ("robots", "seed", "cycles")

    verdict: str
    """The algorithm's goal (such as gathered), stuck, violated, undecided or error."""
    reason: str = ""
    cause: Cause | None = None
    """What ended it, if that was a limit, Ctrl-C or a user's code."""
    algorithm: str
    adversary: str
    attached: tuple[str, ...] = ()
    """The adversaries that were attached later, in order."""
    seed: int
    robots: int
    folder: Path
    cycles: int = 0
    seconds: float = 0.0
    """Wall time from the first Look to the verdict."""
    stale_computes: int = 0
    looks_mid_move: int = 0
    moves_cut_short: int = 0
    points: int = 0
    """On how many distinct points the robots ended."""
    point: Point | None = None
    """The meeting point, if there is one."""
    colors: tuple[str, ...] = ()
    """The colours shown at the end."""
    restarts: int = 0
    crashed: tuple[int, ...] = ()
    byzantine: tuple[int, ...] = ()
    dropped: int = 0
    duplicated: int = 0
    proxies_lost: int = 0
    """Killed or frozen, so that the robots went on without an adversary."""
    warnings: tuple[str, ...] = ()
    broken_assumptions: Mapping[str, str] = field(default_factory=dict)
    """Each assumption of the algorithm that the run did not keep to, and how."""
    check: CheckResult | None = None
    reproduce: str = ""
    """The command that repeats the run event for event."""
    story: tuple[str, ...] = ()
    """From `shrink`: the run in sentences."""

    def summary(self) -> dict[str, Any]:
        point = self.point and write_point(self.point)
        return asdict(replace(self, point=None)) | {"folder": str(self.folder), "point": point}


@finishing_first()
def conclude(
    experiment: Experiment,
    folder: Path,
    figures: Mapping[str, Any],
    checked_elsewhere: Callable[[], CheckResult | None] = lambda: None,
) -> Result:
    """Checks the finished run if that is wanted, and writes its summary."""
    result = unchecked(experiment, folder, figures)
    is_worth_a_check = result.verdict != ERROR and result.cause not in _NOT_CHECKED
    if experiment.settings.check and is_worth_a_check:
        result = _checked(result, experiment, checked_elsewhere)
    return save_summary(result)


def unchecked(experiment: Experiment, folder: Path, figures: Mapping[str, Any]) -> Result:
    """It calls no code of the user's, which may be in another process."""
    plan, known = experiment.plan, Result.__dataclass_fields__
    values: dict[str, Any] = {
        k: tuple(v) if isinstance(v, list) else v for k, v in figures.items() if k in known
    }
    values["point"] = figures.get("point") and read_point(figures["point"], plan.number_field)
    values["cause"] = read_cause(figures.get("cause"))
    values["robots"] = len(plan.robots)
    values["adversary"] = figures.get("adversary") or plan.adversary
    broken = broken_assumptions(
        replace(experiment.algorithm, starts=None), plan, values.get("crashed", ())
    )
    result = Result(
        **values,
        algorithm=plan.algorithm,
        seed=plan.seed,
        folder=folder,
        warnings=experiment.warnings,
        broken_assumptions=broken | ({START: experiment.misfit} if experiment.misfit else {}),
        reproduce=command_on(folder, "replay", plan.algorithm),
    )
    if not can_be_loaded(algorithm_in(folder, plan.algorithm)):
        warning = (
            f"{experiment.algorithm.name} refers to something that cannot be saved, so no command "
            f"repeats this run; in Python, pass it to replay({str(folder)!r}, algorithm=...)"
        )
        result = replace(result, reproduce="", warnings=(*result.warnings, warning))
    return result


def save_summary(result: Result) -> Result:
    path = result.folder / SUMMARY_FILE
    try:
        path.write_text(json.dumps(result.summary(), indent=2) + "\n")
    except OSError as error:
        if result.verdict != ERROR:
            return replace(result, verdict=ERROR, reason=f"cannot write {path}: {error.strerror}")
    return result


def command_on(folder: Path, command: str, algorithm: str) -> str:
    algorithm = algorithm_in(folder, algorithm)
    own = ["--algorithm", algorithm] if is_file_reference(algorithm) else []
    return shell_line("lumiswarm", command, folder, *own)


def _checked(
    result: Result, experiment: Experiment, elsewhere: Callable[[], CheckResult | None]
) -> Result:
    try:
        with prompt_interrupts(), TraceReader.open(result.folder) as trace:
            if (found := elsewhere()) is None:
                algorithm, timeout = experiment.algorithm, experiment.settings.rule_timeout
                found = check_trace(trace, algorithm, timeout, one_of=experiment.one_of)
    except InputError as error:
        return replace(result, verdict=ERROR, reason=str(error))
    except KeyboardInterrupt:
        reason = f"interrupted while checking a run that ended {result.verdict}"
        return replace(result, verdict=UNDECIDED, reason=reason, cause=Cause.INTERRUPTED)
    result = replace(result, check=found, broken_assumptions=found.broken_assumptions)
    if found.check == RULE and not experiment.has_external_robots:
        # Both actions came from the one rule: the first in the run, and the second in its check.
        what = f"the rule is not pure: it gave two actions for one view; {PURITY}"
        reason = f"{what}\n  {found.located_reason}"
        return replace(result, verdict=ERROR, reason=reason, cause=Cause.RULE_IMPURE)
    if found.verdict == VIOLATED:
        return replace(result, verdict=VIOLATED, reason=found.located_reason, cause=None)
    if found.verdict == ERROR or (result.ok and found.ending != result.verdict):
        return replace(result, verdict=found.verdict, reason=found.reason, cause=found.cause)
    return result
