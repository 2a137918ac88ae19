"""Plays a given schedule in one process, with the real rule deciding every Compute."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from lumiswarm.agents.robot.body import Body, Decision, RuleFailure, coins_of
from lumiswarm.analysis.check import CheckResult, check_trace
from lumiswarm.world.model import laws
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Step
from lumiswarm.world.model.outcome import ERROR, HOLDS, UNDECIDED, VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import Point, along, on_segment
from lumiswarm.world.plane.numbers import ONE, Number
from lumiswarm.world.trace.live_run import JudgeProtocol, LiveRun
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.stepping import take_event
from lumiswarm.world.trace.writer import TraceWriter

TICK = 0.001  # a played schedule has no time of its own
CUT_SHORT = '{"event":"end","verdict":"undecided","reason":"the schedule ends"}\n'
"""A last line, so that the checker judges a run that is still going on."""
UNFINISHED = Outcome(UNDECIDED, "the schedule ends before a verdict")


class Turn(NamedTuple):
    """A step without coordinates, so that it still means something in a changed run.

    `Turn(robot, CRASH)` stops one of `Plan.may_crash` where it is: on the way, if it follows a move
    that is not done. `Turn(robot, POSE, at=..., color=...)` is what a Byzantine robot shows.
    """

    robot: int
    step: Step | Literal["crash", "pose"]
    fraction: Number = ONE
    """For a move: how much of the whole segment is behind the robot afterwards."""
    done: bool = True
    coins: Luck | None = None
    """For a Look: which option each toss gives, or a key to draw that from. None is the seed's."""
    at: Point | None = None
    color: str = ""


Turns = tuple[Turn, ...]


class Playback:
    def __init__(
        self, plan: Plan, body: Body, trace: TraceWriter, judge: JudgeProtocol | None
    ) -> None:
        self.live_run = LiveRun(plan, trace, judge)
        self.turns: list[Turn] = []
        """The turns that `take` has really played."""
        self._body = body
        self.decisions: dict[int, Decision] = {}
        self._failure: Outcome | None = None
        self.live_run.begin()

    def repeat(self, event: Event) -> None:
        """Takes the step of a trace's event, at its time. Raises `IllegalStep`."""
        if event.kind == "restart":
            self.live_run.restart(event.robot, None, event.t)
        elif event.kind == MOVE and event.point is not None:
            self.live_run.move(event.robot, event.point, event.done, event.t)
        elif event.kind == POSE and event.point is not None:
            self.live_run.pose(event.robot, event.point, event.color, event.t)
        elif event.kind == CRASH and event.robot in self.live_run.plan.may_crash:
            self.live_run.crash(event.robot, event.t)
        elif event.kind in (LOOK, COMPUTE):
            self._think(event.robot, event.kind == LOOK, event.t, event.luck)

    def take(self, turn: Turn) -> None:
        """Plays the turn as nearly as the laws allow, or not at all."""
        referee = self.live_run.referee
        if turn.step in (CRASH, POSE):
            self._take_fault(turn)
            return
        if turn.step == LOOK:
            self._make_way_for_look(turn.robot)
        state = referee.robots[turn.robot]
        if self.is_over or state.step != turn.step or turn.robot in referee.faulty:
            return
        t = self.now
        if state.origin is None or state.target is None:
            self._think(turn.robot, turn.step == LOOK, t, turn.coins)
        else:
            at = along(state.origin, state.target, turn.fraction)
            too_short = turn.done and not laws.may_stop(state, at, referee.delta)
            if too_short or not on_segment(at, state.at, state.target):
                at, turn = state.target, Turn(turn.robot, MOVE)
            self.live_run.move(turn.robot, at, turn.done, t)
        self.turns.append(turn)

    def finish_cycles(self, robots: Iterable[int]) -> None:
        for step in (COMPUTE, MOVE):
            for robot in robots:
                self.take(Turn(robot, step))

    def settle(self, most_turns: int) -> None:
        """Goes on with a plain schedule that the plan's scheduler allows, until a verdict."""
        referee = self.live_run.referee
        everyone = range(len(referee.robots))
        self.finish_cycles(everyone)
        while not self.is_over and not referee.is_at_rest and len(self.turns) < most_turns:
            for group in referee.scheduler.plain_lap(everyone):
                if not referee.resting.issuperset(group):
                    for robot in group:
                        self.take(Turn(robot, LOOK))
                    self.finish_cycles(group)

    @property
    def now(self) -> float:
        return TICK * (len(self.turns) + 1)

    @property
    def is_over(self) -> bool:
        return self.live_run.outcome is not None or self._failure is not None

    def judged(self) -> CheckResult:
        """Checks what has been played, and gives the run that outcome. For a trace in memory."""
        trace = TraceReader.of_lines([*self.live_run.trace.lines, CUT_SHORT])
        found = check_trace(trace, self._body.algorithm, self._body.timeout)
        self.live_run.outcome = earned_outcome(found)
        return found

    def _take_fault(self, turn: Turn) -> None:
        referee = self.live_run.referee
        if turn.step == POSE and referee.scheduler.is_lock_step:
            self.finish_cycles(range(len(referee.robots)))
        if self.is_over:
            return
        if turn.step == POSE and turn.at is not None and turn.robot in referee.byzantine:
            self.live_run.pose(turn.robot, turn.at, turn.color, self.now)
        elif turn.step == CRASH and turn.robot in referee.may_crash - referee.crashed:
            self.live_run.crash(turn.robot, self.now)
        else:
            return
        self.turns.append(turn)

    def _make_way_for_look(self, robot: int) -> None:
        """Finishes whatever the scheduler wants finished before this robot Looks."""
        referee = self.live_run.referee
        if referee.scheduler.is_lock_step and not self._has_just_looked:
            self.finish_cycles(range(len(referee.robots)))
        self.finish_cycles([robot])
        if not (referee.scheduler.has_instants and self._has_just_looked):
            for other in referee.scheduler.holding_up_looks(referee.robots):
                self.take(Turn(other, referee.robots[other].step))

    @property
    def _has_just_looked(self) -> bool:
        steps = (turn.step for turn in reversed(self.turns) if turn.step != CRASH)
        return next(steps, LOOK) == LOOK

    def _think(self, robot: int, is_look: bool, t: float, luck: Luck | None) -> None:
        live_run = self.live_run
        if not is_look:
            decision = self.decisions.get(robot, ("", None, ""))
            live_run.compute(robot, *decision, t, coins_of(decision))
            return
        try:
            self.decisions[robot] = self._body.decide(
                live_run.look(robot, t, luck), live_run.plan.robots[robot].frame
            )
        except RuleFailure as failure:
            self._failure = failure.outcome(live_run.plan.label(robot))


def earned_outcome(found: CheckResult) -> Outcome:
    """The end of a run that has been checked."""
    if found.verdict in (VIOLATED, ERROR):
        return Outcome(found.verdict, found.reason, found.cause)
    if found.ending is None:
        return UNFINISHED
    return Outcome(found.ending, found.remark if found.verdict == HOLDS else found.reason)


def turns_of(plan: Plan, events: Iterable[Event]) -> Iterator[Turn]:
    """The schedule of a lawful trace. A Look that a restart voided is left out."""
    referee = plan.referee()
    turns: list[Turn | None] = []
    last_look: dict[int, int] = {}
    for event in events:
        robot, before = event.robot, referee.robots[event.robot]
        take_event(referee, event)
        if event.kind == LOOK:
            last_look[robot] = len(turns)
            turns.append(Turn(robot, LOOK, coins=event.luck))
        elif event.kind == COMPUTE:
            turns.append(Turn(robot, COMPUTE))
        elif event.kind == MOVE and event.point is not None:
            turns.append(Turn(robot, MOVE, laws.fraction_gone(before, event.point), event.done))
        elif event.kind == POSE:
            turns.append(Turn(robot, POSE, at=event.point, color=event.color))
        elif event.kind == CRASH and robot in plan.may_crash:
            turns.append(Turn(robot, CRASH))
        elif event.kind == "restart" and before.step == COMPUTE:
            turns[last_look[robot]] = None
    return filter(None, turns)
