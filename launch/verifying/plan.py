"""What `verify` tries, and in which order. It depends on answers alone, never on the clock."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice, product
from random import Random
from typing import Any, Final, NamedTuple

from lumiswarm.analysis.search.hard_starts import Start
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.launch.verifying.counts import Counts
from lumiswarm.world.adversary.catalog import adversaries_within
from lumiswarm.world.adversary.strategies.lock_step import ONE_SIDED
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.outcome import PASSED, UNDECIDED
from lumiswarm.world.model.plan import MAX_SEARCHED

Stages = Generator[list[Attempt], list[AttemptResult], None]
"""Yields attempts, and is sent their answers, none of which is a failure."""

WITH_DELTA: Final = None
"""In place of a number of stops: any number of them, with one δ."""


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
    _Level(4, 0, 130),
    _Runs(range(1, 10), 28),
    _Level(3, WITH_DELTA, 100),
    _Level(4, 1, 160),
    _Level(5, 0, 200),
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
_EFFORT_FOR_A_STOP = 4  # one more stop makes a search about so many times as large
_FITTED_AT_FULL_SHARE = 4  # the first so many; the others share as much again
_SETS_THAT_SHARE = 4  # of faulty robots: with a smaller share, no search would finish
_FEW_ROBOTS = 3
_FIRST_STARTS = 2  # enough to tell what a search of this level costs
_MOST_STARTS_AT_ONCE = 12  # keeps the workers busy, and overshoots a level's work by little
_GLANCED_STARTS = 12  # the lines, the stacks and the regular shapes come this early
_WORK_FOR_A_GLANCE = 600  # two rounds of a search
_SEARCH_BITS = 160  # longer numbers are slow, and mean that the states have no end
_CYCLES_FOR_EACH_ROBOT = 400  # most runs need far fewer, and a slow one gets more at the end
_EPSILONS_ACROSS_A_RUN = 1000  # as in any run
_PATIENCE = 40  # times as many cycles, which is more than it takes to recognise a livelock
_FEW_RUNS = 2  # for each of the many numbers of a wide range
_BRAKED_RUNS = 12  # some end by luck before they have drifted
_HUNTING_RUNS = 120  # for a branch that has not fired; about as many as the plan has made by then
_WORK_TO_BISECT, _WORK_TO_BISECT_MORE = 15_000, 3000  # for up to three robots, or the fewest
_WORK_FOR_A_LEAD = 40_000  # as much as one search of four robots gets


def _first_level(robots: int) -> _Level:
    return next(step for step in _STEPS if isinstance(step, _Level) and step.robots == robots)


class Planner:
    def __init__(self, starts: StartsToTry, counts: Counts, effort: int) -> None:
        self.done: list[tuple[Attempt, AttemptResult]] = []
        self.fired: set[str] = set()
        self.short_runs: dict[int, int] = {}
        """For each number of robots whose starts have been bisected."""
        self.endless: tuple[Attempt, AttemptResult] | None = None
        """A run that reached no verdict, however long it was given."""
        self._starts = starts
        self._claim = starts.claim
        self._counts = counts.main
        self._other_counts = counts.others
        self._effort = effort
        self._rng = stream(starts.settings.seed, "verify")
        self._adversaries = adversaries_within(starts.claim.scheduler)
        self._too_large: set[object] = set()
        self._may_waste = _WASTE * 1000 * effort
        self._runs_made: Counter[int] = Counter()

    def stages(self, branches: Sequence[str]) -> Stages:
        for step in _STEPS:
            if isinstance(step, _Runs):
                counts = [count for count in self._counts if count in step.robots]
                yield from self._bisect(self._counts)
                yield from self._do([t for n in counts for t in self._runs(n, step.each)])
            elif step.robots in self._counts:
                yield from self._look_for_dragging(step)
                yield from self._fitted_searches(step, self._starts.forked, self._starts.stretched)
                yield from self._searches(step)
                yield from self._bisect(self._counts if step.robots > 2 else [step.robots])
                yield from self._fitted_searches(step, self._starts.leads)
                yield from self._search_with_delta_anyway(step)
        yield from self._do([run for count in self._other_counts for run in self._few_runs(count)])
        yield from self._do(list(self._braked_runs()))
        yield from self._hunt(set(branches))
        yield from self._finish_slow_runs()

    def _do(
        self, attempts: list[Attempt]
    ) -> Generator[list[Attempt], list[AttemptResult], list[AttemptResult]]:
        answers = (yield attempts) if attempts else []
        self.done += zip(attempts, answers, strict=True)
        self.fired.update(name for answer in answers for name in answer.fired)
        return answers

    def _bisect(self, counts: Sequence[int]) -> Stages:
        attempts, claim = [], self._claim
        for count in (count for count in counts if count not in self.short_runs):
            options, usual = self._starts.for_bisection(count)
            is_few = count <= _FEW_ROBOTS or count == self._counts[0]
            work = (_WORK_TO_BISECT if is_few else _WORK_TO_BISECT_MORE) * self._effort
            like = Attempt("", options, claim.scheduler, None, work, claim.any_colors)
            attempts.append(replace(like, usual_starts=usual, on_line=claim.on_line))
        for attempt, answer in zip(attempts, (yield attempts) if attempts else [], strict=True):
            self.short_runs[attempt.robots] = answer.short_runs
            self._starts.take_leads(attempt.robots, answer.leads)

    def _look_for_dragging(self, level: _Level) -> Stages:
        """A liar far off can drag the others along, with a stop in every lap. Searches with a liar
        seldom finish, but with a wide δ that loop shows early."""
        is_due = level == _first_level(level.robots) and level.robots == _FEW_ROBOTS
        if not is_due or self._claim.has_one_delta:
            return
        attempts = [
            replace(each, options={**each.options, **self._starts.delta(start, 2, liars)})
            for start in self._starts.chosen(level.robots)[:1]
            for each in self._searches_from(start, WITH_DELTA, self._work_for(level) // 4)
            if (liars := each.options.get("byzantine"))
        ]
        yield from self._for_failures_only(attempts)

    def _fitted_searches(self, level: _Level, *kinds: Callable[[int], list[Start]]) -> Stages:
        """Each such start is there for a reason, and what it shows tends to show early. So all get
        a share, even where no search will finish."""
        is_first = level == _first_level(level.robots)
        is_due = is_first or (level.robots == 2 and not self._claim.has_one_delta)
        if not (is_due and (work := self._work_for(level))):
            return
        for kind in kinds:
            starts = [start for start in kind(level.robots) if start.points not in self._too_large]
            stops, attempts = self._stops_for(level), list[Attempt]()
            for place, start in enumerate(starts):
                share = work // (
                    _FITTED_AT_FULL_SHARE if place < _FITTED_AT_FULL_SHARE else len(starts)
                )
                attempts += self._searches_from(start, stops, share)
            for attempt, answer in zip(attempts, (yield from self._do(attempts)), strict=True):
                if answer.verdict != PASSED:
                    self._too_large.add(attempt.points)

    def _search_with_delta_anyway(self, level: _Level) -> Stages:
        """A loop with a stop in every lap shows in no other search, and may show in one that has
        no end. So few robots get one even if no start has come so far."""
        if level.stops is not WITH_DELTA or level.robots > _FEW_ROBOTS or self._claim.is_rigid:
            return
        earlier = (each for each, _ in self.done if each.scheduler and each.robots == level.robots)
        if all(each.stops is not WITH_DELTA or each.is_from_one_point for each in earlier):
            for start in self._starts.chosen(level.robots)[:1]:
                yield from self._do(list(self._searches_from(start, None, self._work_for(level))))

    def _searches(self, level: _Level) -> Stages:
        """From one start after another, in batches, for as long as the level's work lasts."""
        is_first = level == _first_level(level.robots)
        if (self._claim.has_one_delta and not is_first) or self._may_waste < 0:
            return
        left = work = self._work_for(level)
        stops = self._stops_for(level)
        starts = [s for s in self._starts.chosen(level.robots) if s.points not in self._too_large]
        taken, size, has_finished_one = 0, _FIRST_STARTS, False
        while taken < len(starts) and min(left, size) > 0:
            batch = starts[taken : taken + size]
            attempts = [a for start in batch for a in self._searches_from(start, stops, work // 4)]
            answers = yield from self._do(attempts)
            for attempt, answer in zip(attempts, answers, strict=True):
                left -= answer.work
                has_finished_one |= answer.verdict == PASSED
                if answer.verdict != PASSED:
                    self._too_large.add(attempt.points)
                    self._may_waste -= answer.work
            taken += len(batch)
            if not has_finished_one and taken > _FIRST_STARTS:
                break
            # If the next starts cost as much as those so far. A batch at most doubles the total.
            affordable = left * taken // max(1, work - left)
            size = min(affordable, taken, _MOST_STARTS_AT_ONCE) // 2 * 2  # for two cores
        if is_first and taken and not has_finished_one:  # a symmetric start may still loop at once
            rest, work = starts[taken:][:_GLANCED_STARTS], _WORK_FOR_A_GLANCE * self._effort
            yield from self._for_failures_only(
                [attempt for start in rest for attempt in self._searches_from(start, stops, work)]
            )

    def _for_failures_only(self, attempts: list[Attempt]) -> Stages:
        """They are no evidence."""
        answers = (yield attempts) if attempts else []
        self.done += [pair for pair in zip(attempts, answers, strict=True) if pair[1].has_a_suspect]

    def _work_for(self, level: _Level) -> int:
        thousands = level.work
        if not thousands and (level.robots == self._counts[0] or self._effort > 1):
            thousands = _WORK_IF_WANTED
        return thousands * 1000 * self._effort

    def _stops_for(self, level: _Level) -> int | None:
        if self._claim.has_one_delta or level.stops is WITH_DELTA:
            return WITH_DELTA
        if level.stops == 0:
            return 0
        return level.stops + self._effort // _EFFORT_FOR_A_STOP

    def _searches_from(self, start: Start, stops: int | None, allowance: int) -> Iterator[Attempt]:
        for faults in (sets := self._starts.faults(start)):
            liars = faults.get("byzantine") or ()
            options = {"start": list(start.points), "max_bits": _SEARCH_BITS, **faults}
            options |= self._starts.epsilon(start, liars)
            if stops is None:
                options |= self._starts.delta(start, max(2, 7 - len(start.points)), liars)
            share = allowance // min(len(sets), _SETS_THAT_SHARE)
            claim = self._claim
            yield Attempt(start.name, options, claim.scheduler, stops, share, claim.any_colors)

    def _runs(self, count: int, each: int, *, only_drawn: bool = False) -> Iterator[Attempt]:
        """Every fitting adversary in turn, from chosen and drawn starts in turn."""
        rng = self._rng
        fitted = [] if only_drawn else self._starts.fitted(count)
        chosen = [] if only_drawn else [*self._starts.chosen(count), *fitted]
        for _ in range(each * self._effort):
            number = self._runs_made[count]
            self._runs_made[count] += 1
            start = (
                rng.choice(chosen)
                if chosen and rng.random() < 0.5
                else self._starts.drawn(count, rng)
            )
            if start := start or (chosen[0] if chosen else None):
                adversary = self._adversaries[number % len(self._adversaries)]
                options = self._options_of_run(start, adversary, rng)
                yield Attempt(start.name, options, may_be_slow=start.is_far or start in fitted)
            else:
                return  # the algorithm is hardly meant for any start of so many

    def _few_runs(self, count: int) -> list[Attempt]:
        self._runs_made[count] = count * _FEW_RUNS  # so that the numbers share the adversaries
        drawn = list(self._runs(count, _FEW_RUNS, only_drawn=True))
        return drawn or list(self._runs(count, _FEW_RUNS))

    def _braked_runs(self) -> Iterator[Attempt]:
        """Stops of one kind load fair coins. The robots then drift, and no state comes again."""
        if not self._claim.model.randomized or self._claim.is_rigid:
            return
        adversary = "fsync" if self._claim.scheduler == "fsync" else "round-robin"
        for count, brake in product(self._counts[:2], ONE_SIDED):
            for run in self._runs(count, _BRAKED_RUNS):
                options = {"adversary": adversary, "parameters": {"brake": brake}}
                yield replace(run, options={**run.options, **options})

    def _options_of_run(self, start: Start, adversary: str, rng: Random) -> dict[str, Any]:
        count = len(start.points)
        robots: list[Any] = list(start.points)
        if self._claim.any_colors:
            pairs = zip(robots, self._starts.colors(start, rng), strict=True)
            robots = [{"at": at, "color": color} for at, color in pairs]
        faults = dict(rng.choice([{}, *self._starts.faults(start, rng) * 3]))
        if "crash" in faults:
            faults["crash"] = {robot: rng.randrange(4) for robot in faults["crash"]}
        options = {"start": robots, "adversary": adversary, "seed": rng.getrandbits(32), **faults}
        if start.is_far and (liars := faults.get("byzantine")):  # the usual ε would hold at once
            options |= self._starts.epsilon(start, liars, _EPSILONS_ACROSS_A_RUN)
        if not self._claim.shares_chirality and rng.random() < 0.3:
            options["chirality"] = "shared"
        cycles = _CYCLES_FOR_EACH_ROBOT * count * max(1, count // 4)
        return options | self._starts.delta(start, rng.choice((3, 6))) | {"max_cycles": cycles}

    def _hunt(self, branches: set[str]) -> Stages:
        """More runs while a branch has not fired, and a search from where one first does."""
        if not (silent := branches - self.fired):
            return
        counts = islice(cycle([n for n in self._counts if n <= 9] or self._counts[:1]), 8)
        each = _HUNTING_RUNS // 8
        attempts = [attempt for n in counts for attempt in self._runs(n, each, only_drawn=True)]
        leads = []
        for attempt, answer in zip(attempts, (yield from self._do(attempts)), strict=True):
            if silent.intersection(answer.fired) and attempt.robots <= MAX_SEARCHED:
                leads.append(Start(attempt.start_name, attempt.points))
            silent.difference_update(answer.fired)
        stops = None if self._claim.has_one_delta else 1
        work = _WORK_FOR_A_LEAD * self._effort
        yield from self._do([t for lead in leads for t in self._searches_from(lead, stops, work)])

    def _finish_slow_runs(self) -> Stages:
        slow = [(t, f) for t, f in self.done if not t.scheduler and f.verdict == UNDECIDED]
        is_patient_with_large = True
        for attempt, first in slow:
            if (
                attempt.may_be_slow
                and first.cause is Cause.MAX_CYCLES
                and not is_patient_with_large
            ):
                continue
            self.done.remove((attempt, first))
            cycles = attempt.options["max_cycles"] * _PATIENCE * self._effort
            longer = replace(attempt, options={**attempt.options, "max_cycles": cycles})
            (answer,) = yield from self._do([longer])
            if attempt.may_be_slow and answer.cause is Cause.MAX_CYCLES:
                is_patient_with_large = False
            elif answer.verdict == UNDECIDED:
                self.endless = longer, answer
                return
