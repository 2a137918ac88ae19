"""What `verify` answers, and how it says what was tried."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.launch.commands.starts_to_try import MOST_SETS_OF_FAULTY
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import HOLDS

Done = Sequence[tuple[Attempt, AttemptResult]]


@dataclass(frozen=True, kw_only=True, repr=False)
class VerifyResult(Displayed):
    _FACTS = ("searches", "runs")

    verdict: str
    """holds, fails, undecided or error."""
    reason: str
    cause: Cause | None = None
    """The limit that it reached, or how a user's code failed."""
    scheduler: str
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
    # A start has one search for each choice of faulty robots, and all of them must have finished.
    cut = {_search_of(attempt) for attempt in _unfinished(done)}
    whole = [attempt for attempt, _ in done if attempt.scheduler and _search_of(attempt) not in cut]
    whole.sort(key=lambda attempt: attempt.stops or 0)
    for robots in sorted({attempt.robots for attempt in whole}):
        deepest = {
            (tuple(attempt.options["start"]), attempt.stops is None): attempt.stops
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


def sampled(done: Done, algorithm: Algorithm) -> Iterator[str]:
    if cut := _unfinished(done):
        searches = "1 search" if len(cut) == 1 else f"{len(cut):,} searches"
        yield f"{searches} of {_sizes(cut)} had too many states to finish"
    if runs := [attempt for attempt, _ in done if not attempt.scheduler]:
        names = ", ".join(dict.fromkeys(attempt.options["adversary"] for attempt in runs))
        yield f"{counted(len(runs), 'run')} of {_sizes(runs)}, under {names}"
    if any(answer.depends for _, answer in done):
        yield "frames, where the rule depends on them for more than a tie"
    if any("crash" in attempt.options and attempt.scheduler for attempt, _ in done):
        yield f"which robots are faulty: up to {MOST_SETS_OF_FAULTY} choices for each start"
    if done and algorithm.has_own_predicates:
        yield "the swarm's place, direction and size, if the goal or an invariant depends on them"


def _unfinished(done: Done) -> list[Attempt]:
    return [attempt for attempt, answer in done if attempt.scheduler and answer.verdict != HOLDS]


def _search_of(attempt: Attempt) -> object:
    return tuple(attempt.options["start"]), attempt.stops


def _depth(stops: int | None, is_rigid: bool) -> str:
    if stops is None:
        return "with rigid moves" if is_rigid else "with one δ and any number of stops"
    return f"with up to {counted(stops, 'stop')}" if stops else "with no stop"


def _sizes(attempts: Sequence[Attempt]) -> str:
    sizes = sorted({attempt.robots for attempt in attempts})
    if len(sizes) == 1:
        return counted(sizes[0], "robot")
    firsts = [size for size in sizes if size - 1 not in sizes]
    lasts = [size for size in sizes if size + 1 not in sizes]
    spans = (f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
    return f"{' or '.join(spans)} robots"
