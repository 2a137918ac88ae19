"""What `verify` answers, and how it says what was tried."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.launch.commands.starts_to_try import MOST_SETS_OF_FAULTY
from lumiswarm.launch.verifying.attempt import Attempt
from lumiswarm.launch.verifying.evidence import Done, whole_searches
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import counted, numbers_of_robots
from lumiswarm.world.model.outcome import PASSED


@dataclass(frozen=True, kw_only=True, repr=False)
class VerifyResult(Displayed):
    _FACTS = ("searches", "runs")

    verdict: str
    """proved, passed, fails, undecided or error."""
    reason: str
    cause: Cause | None = None
    """The limit that it reached, or how a user's code failed."""
    scheduler: str
    evidence: Mapping[int, str] = field(default_factory=dict)
    """For each number of robots: proved, searched, sampled or not tried."""
    searches: int = 0
    states: int = 0
    runs: int = 0
    seconds: float = 0.0
    exhausted: tuple[str, ...] = ()
    """From which starts every schedule was searched."""
    sampled: tuple[str, ...] = ()
    """Where only some were tried."""
    never_fired: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    folder: Path | None = None
    """The counterexample's run, if there is one."""
    story: tuple[str, ...] = ()
    broken_assumptions: Mapping[str, str] = field(default_factory=dict)

    @property
    def covered(self) -> tuple[str, ...]:
        return (
            *(f"exhausted: {line}" for line in self.exhausted),
            *(f"sampled: {line}" for line in self.sampled),
        )


def exhausted(done: Done, *, is_rigid: bool) -> Iterator[str]:
    whole = sorted(whole_searches(done), key=lambda attempt: attempt.stops or 0)
    for robots in sorted({attempt.robots for attempt in whole}):
        deepest = {
            (attempt.points, attempt.stops is None): attempt.stops
            for attempt in whole
            if attempt.robots == robots
        }
        depths = Counter(deepest.values())
        parts = (
            f"{counted(depths[stops], 'start')} {_depth(stops, is_rigid)}"
            for stops in sorted(depths, key=lambda stops: (stops is None, stops))
        )
        yield f"{counted(robots, 'robot')}: {', '.join(parts)}"
    if any("epsilon" in attempt.options for attempt in whole):
        yield "each until the robots are within a quarter of the start's extent"


def sampled(done: Done) -> Iterator[str]:
    ended = [(attempt, answer) for attempt, answer in done if not answer.has_a_suspect]
    unfinished = [attempt for attempt, answer in ended if answer.verdict != PASSED]
    if cut := [attempt for attempt in unfinished if attempt.scheduler]:
        searches = "1 search" if len(cut) == 1 else f"{len(cut):,} searches"
        yield f"{searches} of {_sizes(cut)} had too many states to finish"
    if runs := [attempt for attempt, _ in done if not attempt.scheduler]:
        names = ", ".join(dict.fromkeys(attempt.options["adversary"] for attempt in runs))
        yield f"{counted(len(runs), 'run')} of {_sizes(runs)}, under {names}"
    if slow := [each for each in unfinished if each.may_be_slow]:
        yield f"{counted(len(slow), 'run')} of {_sizes(slow)} began too far apart to finish"
    yield from dict.fromkeys(line for _, answer in done for line in answer.sampled)
    if any("crash" in attempt.options and attempt.scheduler for attempt, _ in done):
        yield f"which robots are faulty: up to {MOST_SETS_OF_FAULTY} choices for each start"


def bisected(short_runs: Mapping[int, int]) -> Iterator[str]:
    if counts := [count for count, runs in short_runs.items() if runs]:
        runs = counted(sum(short_runs.values()), "short run")
        yield f"{runs} of {numbers_of_robots(counts)}, from starts of all sizes and places"


def _depth(stops: int | None, is_rigid: bool) -> str:
    if stops is None:
        return "with rigid moves" if is_rigid else "with one δ and any number of stops"
    return f"with up to {counted(stops, 'stop')}" if stops else "with no stop"


def _sizes(attempts: Sequence[Attempt]) -> str:
    return numbers_of_robots(attempt.robots for attempt in attempts)
