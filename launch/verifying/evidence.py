"""How strong a `passed` is, for each number of robots."""

from collections.abc import Mapping, Sequence
from typing import Final

from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.world.basics.errors import unknown
from lumiswarm.world.basics.words import numbers_of_robots
from lumiswarm.world.model.outcome import PASSED, PROVED

Done = Sequence[tuple[Attempt, AttemptResult]]

NOT_TRIED: Final = "not tried"
SAMPLED: Final = "sampled"
SEARCHED: Final = "searched"
LEVELS: Final = (NOT_TRIED, SAMPLED, SEARCHED, PROVED)
"""The weakest first."""


def require_level(level: str | None) -> None:
    if level is not None and level not in LEVELS[1:]:
        raise unknown("evidence for --require:", str(level), LEVELS[1:])


def evidence_for(count: int, done: Done, *, is_randomized: bool) -> str:
    done = [(attempt, answer) for attempt, answer in done if attempt.robots == count]
    if not done:
        return NOT_TRIED
    searches = whole_searches(done, may_sample=False)
    if any(not attempt.is_from_one_point for attempt, _ in done):
        searches = [each for each in searches if not each.is_from_one_point]
    # Two robots often fail only with a stop in every lap, and so do coins.
    if count == 2 or is_randomized:
        searches = [each for each in searches if each.stops is None]
    return SEARCHED if searches else SAMPLED


def whole_searches(done: Done, *, may_sample: bool = True) -> list[Attempt]:
    """A start has one search for each choice of faulty robots, and all must have finished."""
    searches = [(attempt, answer) for attempt, answer in done if attempt.scheduler]
    cut = {
        (attempt.points, attempt.stops)
        for attempt, answer in searches
        if answer.verdict != PASSED or (answer.sampled and not may_sample)
    }
    return [attempt for attempt, _ in searches if (attempt.points, attempt.stops) not in cut]


def weaker_than(level: str, evidence: Mapping[int, str]) -> dict[int, str]:
    return {n: found for n, found in evidence.items() if LEVELS.index(found) < LEVELS.index(level)}


def in_words(evidence: Mapping[int, str]) -> str:
    parts = (
        f"{'only ' * (level == SAMPLED)}{level} for {numbers_of_robots(counts)}"
        for level in reversed(LEVELS)
        if (counts := [count for count, found in evidence.items() if found == level])
    )
    return "; ".join(parts)
