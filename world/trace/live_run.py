"""One run in progress: the referee, the trace that records it, and the moment when it is over.

The world server and the simulator both drive a live run, and add only their own idea of time.
"""

import sys
from collections.abc import Sequence, Set
from dataclasses import asdict
from typing import Any, Protocol

from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Coins, Luck, luck_of
from lumiswarm.world.model.collisions import Collision, collision, collision_at_start
from lumiswarm.world.model.laws import CRASH, LOOK, POSE, Robot
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, VIOLATED, Outcome, cut_short
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import ASYNC
from lumiswarm.world.plane.geometry import Point, write_point
from lumiswarm.world.plane.numbers import bits
from lumiswarm.world.trace.writer import TraceUnwritable, TraceWriter

_NEVER = sys.maxsize
_NO_LULL = (-1, -1), 0
# The thorough proof waits this long after the last move, so that a run which the plain one can end
# ends where its stored scenario expects.
_STILL_LAPS, _STILL_RECOLORINGS = 32, 2500


class JudgeProtocol(Protocol):
    """Knows the algorithm, which the world does not."""

    watches_every_change: bool

    def after_change(self, referee: Referee) -> Outcome | None:
        """An outcome if an invariant is broken now, or the robots have converged."""

    def final(self, referee: Referee, *, thorough: bool) -> Outcome | None:
        """An outcome if it is certain that nobody will ever move again."""


class LookoutProtocol(Protocol):
    """Watches a run that is overdue, and ends it if it will never end."""

    next_watch: int
    """From this many cycles on it is to be told of every step."""

    def stepped(self, live_run: "LiveRun", robot: int, before: Robot, t: float) -> None:
        """The robot has taken a step. The lookout may play more steps, and conclude the run."""

    def trace_closed(self) -> None:
        """Raises `TraceUnwritable`."""


class LiveRun:
    def __init__(
        self,
        plan: Plan,
        trace: TraceWriter,
        judge: JudgeProtocol | None,
        lookout: LookoutProtocol | None = None,
    ) -> None:
        """Without a judge, a run ends only at a limit or when its driver says so."""
        self.plan = plan
        self.trace = trace
        self.referee = plan.referee()
        self.outcome: Outcome | None = None
        self.held: frozenset[int] = frozenset()
        self._count = len(plan.robots)
        self._minds_collisions = plan.model.collision_free
        self._cycles_left = dict(plan.crashes)
        self._max_cycles = plan.max_cycles or -1
        # With this many changes of colour and no move, some light has come round again.
        self._patience = self._count * (len(plan.colors) + 1)
        self._ask_judge_at = self._patience
        self._long_still = min(_STILL_LAPS * self._patience, _STILL_RECOLORINGS)
        self._thorough_at = self._long_still
        self._has_coins = plan.model.randomized
        self._computes = [0] * self._count
        self._lull = _NO_LULL
        self.appoint(judge, lookout)

    def appoint(self, judge: JudgeProtocol | None, lookout: LookoutProtocol | None) -> None:
        """Before the run begins."""
        self._judge = judge
        self._watcher = judge if judge and judge.watches_every_change else None
        self._lookout = lookout
        self._watch_from = lookout.next_watch if lookout else _NEVER

    def begin(self, pids: Sequence[int | None] = ()) -> None:
        self.trace.record(self.plan.header(pids))
        if self._minds_collisions:
            self._collide(collision_at_start(self.referee.robots, self.plan.byzantine))
        self._watch()
        for robot in list(self._cycles_left):
            self._count_towards_crash(robot, 0, 0.0)

    def next_luck(self, robot: int) -> Luck:
        return luck_of(self.plan.seed, robot, self._computes[robot])

    def look(self, robot: int, t: float, luck: Luck | None = None) -> Sight:
        """Where the model has coins, they are drawn from the seed unless `luck` is given."""
        if not self._has_coins:
            luck = None
        elif luck is None:
            luck = self.next_luck(robot)
        sight = self.referee.look(robot, luck)
        self.trace.look(robot, t, luck)
        if self.referee.cycles >= self._watch_from:
            self._tell_lookout(robot, self.referee.robots[robot]._replace(step=LOOK), t)
        return sight

    def compute(
        self, robot: int, color: str, to: Point | None, rule: str, t: float, coins: Coins = ()
    ) -> Robot:
        referee = self.referee
        before = referee.robots[robot]
        state = referee.compute(robot, color, to, coins != ())
        self.trace.compute(robot, color, state.target, rule, t, coins)
        if self._minds_collisions:
            self._collide(collision(referee.robots, robot, before, referee.byzantine))
        if self._watcher:
            self._watch()
        if state.target is not None:
            self._limit_size(state.target)
        elif self._cycles_left:
            self._count_towards_crash(robot, 1, t)
        if len(referee.resting) + len(referee.faulty) == self._count:
            self._ask_judge()
        elif referee.recolorings >= self._ask_judge_at:
            self._ask_judge()
            self._patience *= 2  # the question is costly, so ask less and less often
            self._ask_judge_at = referee.recolorings + self._patience
        if self._has_coins:
            self._computes[robot] += 1
            self._watch_lull()
        if referee.cycles == self._max_cycles:
            self.conclude(cut_short(Cause.MAX_CYCLES, self._max_cycles))
        if referee.cycles >= self._watch_from:
            self._tell_lookout(robot, before, t)
        return state

    def move(self, robot: int, at: Point, done: bool, t: float) -> Robot:
        before = self.referee.robots[robot]
        state = self.referee.move(robot, at, done)
        self.trace.move(robot, at, done, t)
        if self._minds_collisions:
            self._collide(collision(self.referee.robots, robot, before, self.plan.byzantine))
        self._after_move(at)
        if done:
            self._count_towards_crash(robot, 1, t)
        if self.referee.cycles >= self._watch_from:
            self._tell_lookout(robot, before, t)
        return state

    def pose(self, robot: int, at: Point, color: str, t: float) -> None:
        self.referee.pose(robot, at, color)
        self.note(POSE, t, robot=robot, at=write_point(at), color=color)
        self._after_move(at)

    def crash(self, robot: int, t: float) -> None:
        self.referee.crash(robot)
        self.note(CRASH, t, robot=robot)
        if robot in self.plan.may_crash:
            self._watch()
        if self.referee.is_at_rest:
            self._ask_judge()

    def restart(self, robot: int, pid: int | None, t: float) -> None:
        self.referee.restart(robot)
        self._lull = _NO_LULL  # the Compute that kept the judge from a verdict may now be void
        self.note("restart", t, robot=robot, **({} if pid is None else {"pid": pid}))

    def note(self, event: str, t: float, **fields: Any) -> None:
        self.trace.record({"event": event, **fields, "t": round(t, 6)})

    def detach(self, t: float) -> None:
        """The proxy has gone, and with it whatever scheduler it kept to."""
        self.note_holds(set(), t)
        self.note("detach", t)
        self.referee.keep_to(ASYNC)

    def note_holds(self, held: Set[int], t: float) -> None:
        for robot in sorted(self.held ^ held):
            self.note("hold" if robot in held else "release", t, robot=robot)
        self.held = frozenset(held)

    def conclude(self, outcome: Outcome | None) -> None:
        """The first outcome stands."""
        self.outcome = self.outcome or outcome

    def finish(self, t: float) -> dict[str, Any]:
        """Ends the trace, and returns the figures of the run."""
        assert self.outcome is not None
        reason = {"reason": self.outcome.reason} if self.outcome.reason else {}
        self.note("end", t, verdict=self.outcome.verdict, **reason)
        try:
            self.trace.close()
            if self._lookout:
                self._lookout.trace_closed()
        except TraceUnwritable as error:
            self.outcome = Outcome(ERROR, str(error))
        return asdict(self.outcome) | self.figures()

    def figures(self) -> dict[str, Any]:
        referee = self.referee
        snapshot = referee.board.snapshot
        points = snapshot.layout.points
        return {
            "robots": self._count,
            "cycles": referee.cycles,
            "stale_computes": referee.stale_computes,
            "looks_mid_move": referee.looks_mid_move,
            "moves_cut_short": referee.moves_cut_short,
            "points": len(points),
            "point": write_point(points[0]) if len(points) == 1 else None,
            "colors": list(snapshot.palette),
            "restarts": sum(referee.restarts),
            "crashed": sorted(referee.crashed),
            "byzantine": sorted(referee.byzantine),
        }

    def _after_move(self, at: Point) -> None:
        self._ask_judge_at = self.referee.recolorings + self._patience
        self._thorough_at = self.referee.recolorings + self._long_still
        self._watch()
        self._limit_size(at)

    def _collide(self, found: Collision | None) -> None:
        if found:
            self.conclude(Outcome(VIOLATED, found.told(self.plan.label)))

    def _watch(self) -> None:
        if self._watcher and not self.referee.is_mid_round:
            self.conclude(self._watcher.after_change(self.referee))

    def _ask_judge(self) -> None:
        if self._judge and not self.outcome:
            thorough = self.referee.recolorings >= self._thorough_at
            self.conclude(self._judge.final(self.referee, thorough=thorough))

    def _watch_lull(self) -> None:
        """A robot that tosses never rests, so the judge is asked once whenever nothing happens."""
        referee = self.referee
        changes = referee.recolorings + referee.relocations, len(referee.crashed)
        is_lull = changes == self._lull[0] and not referee.moving
        self._lull = changes, self._lull[1] + 1 if is_lull else 0
        if self._lull[1] == self._count:
            self._ask_judge()

    def _tell_lookout(self, robot: int, before: Robot, t: float) -> None:
        if self._lookout and not self.outcome:
            self._watch_from = _NEVER  # it needs no word of the steps that it plays itself
            self._lookout.stepped(self, robot, before, t)
            self._watch_from = self._lookout.next_watch

    def _limit_size(self, point: Point) -> None:
        limit = self.plan.max_bits
        if max(bits(point.x), bits(point.y)) > limit:
            hint = "the robots may be converging without ever meeting, or drifting apart"
            reason = f"{Cause.MAX_BITS.sentence(limit)}: {hint}"
            self.conclude(Outcome(UNDECIDED, reason, Cause.MAX_BITS))

    def _count_towards_crash(self, robot: int, cycles: int, t: float) -> None:
        if robot not in self._cycles_left:
            return
        self._cycles_left[robot] -= cycles
        if self._cycles_left[robot] <= 0:
            del self._cycles_left[robot]
            self.crash(robot, t)
