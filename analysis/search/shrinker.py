"""Cuts a failing run down to few robots and few steps, keeping its failure and its scheduler.

Every candidate is played with the real rule and judged by the real checker, and is kept only if it
fails in the same way and is smaller.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.check import CheckResult
from lumiswarm.analysis.claim.assumptions import broken_assumptions
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.rehearsal import Rehearsal, plain_loop
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE
from lumiswarm.world.model.outcome import STUCK
from lumiswarm.world.model.schedulers import SCHEDULERS, Group
from lumiswarm.world.trace.writer import TraceWriter

_ROOM_TO_SETTLE = 300  # turns; a changed run may need some more to reach its dead end
_LONG_WAY_IN = 1000  # turns; the other passes cope with fewer
_LAPS_TO_CLOSE = 50  # a longer loop would make no small counterexample


def failure_of(found: CheckResult) -> tuple[str, str | None]:
    """What two runs must share to fail in the same way."""
    if found.is_restless:
        return found.verdict, "restless"
    return found.verdict, f"{found.cause} {found.origin}" if found.cause else found.check


class Shrinker:
    def __init__(
        self,
        case: ScheduledRun,
        failure: tuple[str, str | None],
        body: Body,
        budget: Budget,
    ) -> None:
        self.best = case
        self._failure = failure
        self._body = body
        self._budget = budget
        self._broken = self._broken_in(case)

    def shrink(self) -> bool:
        """Improves `best` until nothing helps. False if it had to give up first."""
        passes = (
            self._earlier_loops,
            self._later_starts,
            self._fewer_robots,
            self._fewer_cycles,
            self._plainer_moves,
        )
        with self._budget.until_spent():
            while True:
                size = self.best.size
                for candidates in passes:
                    for candidate in candidates():
                        self._budget.heed_clock()
                        self._try(candidate)
                if self.best.size == size:
                    return True
        return False

    def played(self, case: ScheduledRun, settle_within: int = 0) -> Playback:
        is_stuck = self._failure[0] == STUCK
        return play(case, self._body, settle_within=settle_within, ends_when_still=is_stuck)

    def _broken_in(self, case: ScheduledRun) -> set[str]:
        return set(broken_assumptions(self._body.algorithm, case.plan, timeout=self._body.timeout))

    def _try(self, case: ScheduledRun) -> None:
        if self._broken_in(case) - self._broken:
            return  # with too few robots, say, the same failure would not be the algorithm's
        playback = self.played(case, len(self.best.turns) + _ROOM_TO_SETTLE)
        played = ScheduledRun(case.plan, tuple(playback.turns))
        if (
            played.size[:1] == self.best.size[:1]
            and played.size >= self.best.size
            and playback.is_over
        ):
            return
        found = playback.judged()
        if failure_of(found) != self._failure:
            return
        if found.line is not None and case.plan.loop_from is None:
            played = ScheduledRun(case.plan, played.turns[: found.events])
        if played.size < self.best.size:
            self.best = played

    # Each pass reads `best` afresh for every candidate, so it goes on from its own successes.

    def _earlier_loops(self) -> Iterator[ScheduledRun]:
        """An overdue run has a long way in. The same laps, or plain ones, may loop much sooner."""
        case, way_in = self.best, self.best.plan.loop_from
        if way_in is None or way_in < _LONG_WAY_IN:
            return
        rehearsal = Rehearsal(case.plan, self._body, case.plan.referee(), {}, self._budget)
        playback = Playback(case.plan, self._body, TraceWriter(None), None)
        looped = rehearsal.fork()
        looped.play(case.turns[:way_in])
        loop_state: SwarmState | None = looped.state
        close_at = 0
        for position, turn in enumerate(case.turns[:way_in]):
            if rehearsal.state == loop_state:
                yield case.without(set(range(position, way_in)))
                loop_state = None
            referee = playback.live_run.referee
            is_whole = referee.crashed >= case.plan.crashes.keys()
            if position >= close_at and is_whole and not referee.is_mid_round:
                close_at = 2 * position + 1
                present = rehearsal.fork()
                present.live = [robot for robot in present.live if robot not in referee.crashed]
                present.budget = Budget(work=_LAPS_TO_CLOSE * len(present.live))
                with suppress(RuleFailure):
                    if found := plain_loop(present):
                        turns = case.turns[:position] + tuple(s.turn for s in found.steps)
                        plan = replace(case.plan, loop_from=position + found.loop_from)
                        yield ScheduledRun(plan, turns)
            if self.best is not case:
                return
            rehearsal.take(turn)
            playback.take(turn)
            playback.live_run.trace.lines.clear()

    def _later_starts(self) -> Iterator[ScheduledRun]:
        """A moment when nobody moves and all have the first colour is a start in its own right."""
        case, first = self.best, self.best.plan.colors[0]
        if case.plan.crashes or any(turn.step == CRASH for turn in case.turns):
            return
        playback = Playback(case.plan, self._body, TraceWriter(None), None)
        referee = playback.live_run.referee
        moments = {}
        for position, turn in enumerate(case.turns[: case.plan.loop_from], 1):
            playback.take(turn)
            playback.live_run.trace.lines.clear()
            if referee.board.snapshot.palette == (first,) and not referee.moving:
                moments[referee.relocations] = position, referee.configuration
        latest_first = list(moments.values())[::-1]
        for position, configuration in (
            latest_first[2**k - 1] for k in range(len(latest_first).bit_length())
        ):
            later = case.without(set(range(position)))
            pairs = zip(case.plan.robots, configuration, strict=True)
            robots = tuple(replace(robot, at=at, color=color) for robot, (at, color) in pairs)
            yield ScheduledRun(replace(later.plan, robots=robots), later.turns)
            if self.best is not case:
                return

    def _fewer_robots(self) -> Iterator[ScheduledRun]:
        if self._body.algorithm.goal.robots:
            return  # too few for the pattern would fail for no fault of the rule
        for dropped in self._chunks(
            lambda: [[robot] for robot in range(len(self.best.plan.robots))]
        ):
            plan = self.best.plan
            kept = [robot for robot in range(len(plan.robots)) if robot not in dropped]
            if set(kept) - plan.byzantine:
                number = {robot: new for new, robot in enumerate(kept)}
                rest = self.best.without(
                    {i for i, t in enumerate(self.best.turns) if t.robot in dropped}
                )
                smaller = replace(
                    rest.plan,
                    robots=tuple(plan.robots[robot] for robot in kept),
                    crashes={
                        number[r]: cycles for r, cycles in plan.crashes.items() if r in number
                    },
                    may_crash=frozenset(number[r] for r in plan.may_crash if r in number),
                    byzantine=frozenset(number[r] for r in plan.byzantine if r in number),
                )
                yield ScheduledRun(
                    smaller, tuple(turn._replace(robot=number[turn.robot]) for turn in rest.turns)
                )

    def _fewer_cycles(self) -> Iterator[ScheduledRun]:
        return (self.best.without(dropped) for dropped in self._chunks(self._removable))

    def _plainer_moves(self) -> Iterator[ScheduledRun]:
        def partial_moves() -> list[list[int]]:
            return [[i] for i, turn in enumerate(self.best.turns) if turn.fraction != 1]

        for chosen in self._chunks(partial_moves):
            turns = self.best.turns
            whole = (
                Turn(t.robot, MOVE) if i in chosen and t.done else t for i, t in enumerate(turns)
            )
            yield ScheduledRun(self.best.plan, tuple(whole)).without(
                {i for i in chosen if not turns[i].done}
            )

    def _removable(self) -> list[list[int]]:
        """The positions of each cycle's turns; in FSYNC, of each round's. Faults go singly."""
        groups: list[list[int]] = []
        current: dict[int, list[int]] = {}
        previous: str = COMPUTE
        all_at_once = SCHEDULERS[self.best.plan.scheduler].group is Group.ALL
        for position, turn in enumerate(self.best.turns):
            if turn.step in (CRASH, POSE):
                groups.append([position])
                continue
            owner = -1 if all_at_once else turn.robot
            if turn.step == LOOK and not (all_at_once and previous == LOOK):
                groups.append([])
                current[owner] = groups[-1]
            current[owner].append(position)
            previous = turn.step
        return groups

    def _chunks(self, units: Callable[[], Sequence[list[int]]]) -> Iterator[set[int]]:
        """Ever smaller runs of units, from the end backwards."""
        current = units()
        size = len(current)
        while size:
            end = len(current)
            while end > 0:
                before = self.best
                yield {item for unit in current[max(0, end - size) : end] for item in unit}
                if self.best is not before:
                    current = units()
                end = min(end - size, len(current))
            size //= 2
