"""What `verify` tries, and in which order. It depends on answers alone, never on the clock."""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from random import Random
from typing import Any, NamedTuple

from lumiswarm.analysis.search.hard_starts import Start
from lumiswarm.launch.commands.searching import MAX_ROBOTS
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.world.adversary.catalog import adversaries_within
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.outcome import HOLDS, UNDECIDED

Stages = Generator[list[Attempt], list[AttemptResult], None]
"""Yields attempts, and is sent their answers, none of which is a failure."""

WITH_DELTA = None


class _Level(NamedTuple):
    robots: int
    stops: int | None
    work: int
    """How much it may do in all, in thousands and at effort 1. One search gets up to a quarter."""


class _Runs(NamedTuple):
    robots: range
    each: int


# Cheapest first. A search goes on from a start only if the one before it was exhaustive.
_STEPS: tuple[_Level | _Runs, ...] = (
    _Level(1, 2, 10),
    _Level(2, 0, 40),
    _Level(2, 4, 60),
    _Level(2, WITH_DELTA, 60),
    _Level(3, 0, 100),
    _Runs(range(1, 10), 14),
    _Level(3, 2, 100),
    _Level(4, 0, 160),
    _Runs(range(1, 10), 28),
    _Level(3, WITH_DELTA, 100),
    _Level(4, 1, 160),
    _Level(5, 0, 240),
    _Runs(range(10, 1001), 14),
    _Level(4, 2, 100),
    _Level(4, WITH_DELTA, 160),
    _Level(5, 1, 100),
    _Level(6, 0, 100),
    _Level(7, 0, 0),
    _Level(8, 0, 0),
)
_WORK_IF_WANTED = 1000  # for a level with none: from effort 2 on, or if no fewer robots are tried
_WASTE = 250  # after so much work on searches that did not finish, no further level is begun
_FIRST_STARTS = 2
_MOST_STARTS_AT_ONCE = 12
_SEARCH_BITS = 160  # longer numbers are slow, and mean that the states have no end
_CYCLES_FOR_EACH_ROBOT = 400
_PATIENCE = 40  # times as many cycles, which is more than it takes to recognise a livelock
_HUNTING_RUNS = 120
_WORK_FOR_A_LEAD = 40_000


class Planner:
    def __init__(
        self, cases: StartsToTry, counts: Sequence[int], scheduler: str, effort: int
    ) -> None:
        self.done: list[tuple[Attempt, AttemptResult]] = []
        self.fired: set[str] = set()
        self.endless: tuple[Attempt, AttemptResult] | None = None
        """A run that reached no verdict, however long it was given."""
        self._cases = cases
        self._counts = counts
        self._scheduler = scheduler
        self._effort = effort
        self._rng = stream(cases.settings.seed, "verify")
        self._adversaries = adversaries_within(scheduler)
        self._too_large: set[object] = set()
        self._too_many = MAX_ROBOTS + 1
        """So many robots are beyond the searches of this algorithm."""
        self._may_waste = _WASTE * 1000 * effort
        self._runs_made: Counter[int] = Counter()

    def stages(self, branches: Sequence[str]) -> Stages:
        for step in _STEPS:
            if isinstance(step, _Runs):
                counts = [count for count in self._counts if count in step.robots]
                yield from self._do([t for n in counts for t in self._runs(n, step.each)])
            elif step.robots in self._counts:
                yield from self._searches(step)
        yield from self._hunt(set(branches))
        yield from self._finish_slow_runs()

    def _do(
        self, attempts: list[Attempt]
    ) -> Generator[list[Attempt], list[AttemptResult], list[AttemptResult]]:
        answers = (yield attempts) if attempts else []
        self.done += zip(attempts, answers, strict=True)
        self.fired.update(name for answer in answers for name in answer.fired)
        return answers

    def _searches(self, level: _Level) -> Stages:
        cases = self._cases
        earlier = [step for step in _STEPS[: _STEPS.index(level)] if isinstance(step, _Level)]
        is_first = all(step.robots != level.robots for step in earlier)
        if (cases.has_one_delta and not is_first) or self._may_waste < 0:
            return
        is_wanted = level.robots == self._counts[0] or self._effort > 1
        left = work = (level.work or _WORK_IF_WANTED * is_wanted) * 1000 * self._effort
        starts = [s for s in cases.chosen(level.robots) if s.points not in self._too_large]
        stops = None if cases.has_one_delta else level.stops and level.stops + self._effort // 4
        taken, size, has_finished_one = 0, _FIRST_STARTS, False
        while taken < len(starts) and left > 0 and level.robots < self._too_many:
            part = starts[taken : taken + size]
            attempts = [t for start in part for t in self._searches_from(start, stops, work // 4)]
            answers = yield from self._do(attempts)
            for attempt, answer in zip(attempts, answers, strict=True):
                left -= answer.work
                has_finished_one |= answer.verdict == HOLDS
                if answer.verdict != HOLDS:
                    self._too_large.add(tuple(attempt.options["start"]))
                    self._may_waste -= answer.work
            taken += len(part)
            if not has_finished_one and taken > _FIRST_STARTS:
                break
            affordable = left * taken // max(1, work - left)
            size = max(_FIRST_STARTS, min(affordable, taken, _MOST_STARTS_AT_ONCE))
        if is_first and taken and not has_finished_one:
            self._too_many = min(self._too_many, level.robots + 1)

    def _searches_from(self, start: Start, stops: int | None, allowance: int) -> Iterator[Attempt]:
        cases = self._cases
        options = {"start": list(start.points), "max_bits": _SEARCH_BITS, **cases.epsilon(start)}
        if stops is None:
            options |= cases.delta(start, max(2, 7 - len(start.points)))
        any_colors = cases.algorithm.any_colors
        for faults in (sets := cases.faults(start)):
            share = allowance // len(sets)
            yield Attempt(start.name, options | faults, self._scheduler, stops, any_colors, share)

    def _runs(self, count: int, each: int, *, only_drawn: bool = False) -> Iterator[Attempt]:
        """Every fitting adversary in turn, from chosen and drawn starts in turn."""
        cases, rng = self._cases, self._rng
        chosen = [] if only_drawn else cases.chosen(count)
        for _ in range(each * self._effort):
            number = self._runs_made[count]
            self._runs_made[count] += 1
            start = rng.choice(chosen) if chosen and rng.random() < 0.5 else cases.drawn(count, rng)
            if start := start or (chosen[0] if chosen else None):
                adversary = self._adversaries[number % len(self._adversaries)]
                yield Attempt(start.name, self._options_of_run(start, adversary, rng))
            else:
                return  # the algorithm is hardly meant for any start of so many

    def _options_of_run(self, start: Start, adversary: str, rng: Random) -> dict[str, Any]:
        cases, count = self._cases, len(start.points)
        robots: list[Any] = list(start.points)
        if cases.algorithm.any_colors:
            pairs = zip(robots, cases.colors(start, rng), strict=True)
            robots = [{"at": at, "color": color} for at, color in pairs]
        faults = dict(rng.choice([{}, *cases.faults(start) * 3]))
        if "crash" in faults:
            faults["crash"] = {robot: rng.randrange(4) for robot in faults["crash"]}
        options = {"start": robots, "adversary": adversary, "seed": rng.getrandbits(32), **faults}
        if cases.settings.chirality == "mixed" and rng.random() < 0.3:
            options["chirality"] = "shared"
        cycles = _CYCLES_FOR_EACH_ROBOT * count * max(1, count // 4)
        return options | cases.delta(start, rng.choice((3, 6))) | {"max_cycles": cycles}

    def _hunt(self, branches: set[str]) -> Stages:
        """More runs while a branch has not fired, and a search from where one first does."""
        if not (silent := branches - self.fired):
            return
        counts = islice(cycle([n for n in self._counts if n <= 9] or self._counts[:1]), 8)
        each = _HUNTING_RUNS // 8
        attempts = [attempt for n in counts for attempt in self._runs(n, each, only_drawn=True)]
        leads = []
        for attempt, answer in zip(attempts, (yield from self._do(attempts)), strict=True):
            if silent.intersection(answer.fired) and attempt.robots <= MAX_ROBOTS:
                robots = attempt.options["start"]
                points = tuple(each["at"] if isinstance(each, dict) else each for each in robots)
                leads.append(Start(attempt.start_name, points))
            silent.difference_update(answer.fired)
        stops = None if self._cases.has_one_delta else 1
        work = _WORK_FOR_A_LEAD * self._effort
        yield from self._do([t for lead in leads for t in self._searches_from(lead, stops, work)])

    def _finish_slow_runs(self) -> Stages:
        slow = [(t, f) for t, f in self.done if not t.scheduler and f.verdict == UNDECIDED]
        for attempt, first in slow:
            self.done.remove((attempt, first))
            cycles = attempt.options["max_cycles"] * _PATIENCE * self._effort
            longer = replace(attempt, options={**attempt.options, "max_cycles": cycles})
            (answer,) = yield from self._do([longer])
            if answer.verdict == UNDECIDED:
                self.endless = longer, answer
                return
