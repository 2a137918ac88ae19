"""Plays a given schedule in one process, with the real rule deciding every Compute."""

from collections.abc import Iterable, Iterator

from lumiswarm.agents.robot.body import Body, Decision, RuleFailure, coins_of
from lumiswarm.analysis.check import CheckResult, check_trace
from lumiswarm.analysis.schedules.turns import Player, Turn
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model import laws
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE
from lumiswarm.world.model.outcome import ERROR, HOLDS, UNDECIDED, VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import Point, along, on_segment
from lumiswarm.world.trace.live_run import JudgeProtocol, LiveRun
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.stepping import take_event
from lumiswarm.world.trace.writer import TraceWriter

TICK = 0.001  # a played schedule has no time of its own
CUT_SHORT = '{"event":"end","verdict":"undecided","reason":"the schedule ends"}\n'
"""A last line, so that the checker judges a run that is still going on."""
UNFINISHED = Outcome(UNDECIDED, "the schedule ends before a verdict")


class Playback(Player):
    """Keeps a trace, and bends a turn to what the laws and the scheduler allow."""

    def __init__(
        self, plan: Plan, body: Body, trace: TraceWriter, judge: JudgeProtocol | None
    ) -> None:
        self.live_run = LiveRun(plan, trace, judge)
        super().__init__(plan, body, self.live_run.referee, {})
        self.turns: list[Turn] = []
        """The turns that `take` has really played."""
        self._t = 0.0
        """Of the step that is being taken."""
        self._failure: Outcome | None = None
        self.live_run.begin()

    def repeat(self, event: Event) -> None:
        """Takes the step of a trace's event, at its time. Raises `IllegalStep`."""
        robot, self._t = event.robot, event.t
        if event.kind == "restart":
            self.live_run.restart(robot, None, event.t)
        elif event.kind == MOVE and event.point is not None:
            self._move(robot, event.point, event.done)
        elif event.kind == POSE and event.point is not None:
            self._pose(robot, event.point, event.color)
        elif event.kind == CRASH and robot in self.plan.may_crash:
            self._crash(robot)
        elif event.kind == LOOK:
            self._take_as_it_is(Turn(robot, LOOK, coins=event.luck))
        elif event.kind == COMPUTE:
            self._take_as_it_is(Turn(robot, COMPUTE))

    def take(self, turn: Turn) -> None:
        """Plays the turn as nearly as the laws allow, or not at all."""
        self._make_way_for(turn)
        if not self.is_over and self._is_due(turn):
            turn, self._t = self._within_the_laws(turn), self.now
            self._take_as_it_is(turn)
            self.turns.append(turn)

    def settle(self, most_turns: int) -> None:
        """Goes on with the scheduler's plain laps, until a verdict."""
        referee = self.referee
        everyone = range(len(referee.robots))
        self.finish_cycles(everyone)
        while not self.is_over and not referee.is_at_rest and len(self.turns) < most_turns:
            for group in referee.scheduler.plain_lap(everyone):
                if not referee.resting.issuperset(group):
                    self.play_round(group)

    @property
    def now(self) -> float:
        return TICK * (len(self.turns) + 1)

    @property
    def outcome(self) -> Outcome | None:
        return self._failure or self.live_run.outcome

    @property
    def is_over(self) -> bool:
        return self.outcome is not None

    def judged(self) -> CheckResult:
        """Checks what has been played, and gives the run that outcome. For a trace in memory."""
        trace = TraceReader.of_lines([*self.live_run.trace.lines, CUT_SHORT])
        body = self.body
        found = check_trace(trace, body.algorithm, body.timeout, examines=body.examines)
        self.live_run.outcome = earned_outcome(found)
        return found

    def _is_due(self, turn: Turn) -> bool:
        referee, robot = self.referee, turn.robot
        if turn.step == POSE:
            return turn.at is not None and robot in referee.byzantine
        if turn.step == CRASH:
            return robot in referee.may_crash - referee.crashed
        return referee.robots[robot].step == turn.step and robot not in referee.faulty

    def _within_the_laws(self, turn: Turn) -> Turn:
        """A move that would go backwards, or stop too soon, arrives instead."""
        state = self.referee.robots[turn.robot]
        if turn.step != MOVE or state.origin is None or state.target is None:
            return turn
        at = along(state.origin, state.target, turn.fraction)
        is_too_short = turn.done and not laws.may_stop(state, at, self.referee.delta)
        if is_too_short or not on_segment(at, state.at, state.target):
            return Turn(turn.robot, MOVE)
        return turn

    def _make_way_for(self, turn: Turn) -> None:
        """Finishes whatever the scheduler wants finished before this turn."""
        referee, scheduler = self.referee, self.referee.scheduler
        begins_round = turn.step == POSE or (turn.step == LOOK and not self._has_just_looked)
        if scheduler.is_lock_step and begins_round:
            self.finish_cycles(range(len(referee.robots)))
        if turn.step == LOOK:
            self.finish_cycles([turn.robot])
            if not (scheduler.has_instants and self._has_just_looked):
                for other in scheduler.holding_up_looks(referee.robots):
                    self.take(Turn(other, referee.robots[other].step))

    @property
    def _has_just_looked(self) -> bool:
        steps = (turn.step for turn in reversed(self.turns) if turn.step != CRASH)
        return next(steps, LOOK) == LOOK

    def _take_as_it_is(self, turn: Turn) -> None:
        try:
            super().take(turn)
        except RuleFailure as failure:
            self._failure = failure.outcome(self.plan.label(turn.robot))

    def _look(self, robot: int, luck: Luck | None) -> Sight:
        return self.live_run.look(robot, self._t, luck)

    def _compute(self, robot: int, decision: Decision) -> None:
        self.live_run.compute(robot, *decision, self._t, coins_of(decision))

    def _move(self, robot: int, at: Point, done: bool) -> None:
        self.live_run.move(robot, at, done, self._t)

    def _pose(self, robot: int, at: Point, color: str) -> None:
        self.live_run.pose(robot, at, color, self._t)

    def _crash(self, robot: int) -> None:
        self.live_run.crash(robot, self._t)


def earned_outcome(found: CheckResult) -> Outcome:
    """The end of a run that has been checked."""
    if found.verdict in (VIOLATED, ERROR) or found.cause in (Cause.LOOP_ENDS, Cause.LOOP_NOT_SHOWN):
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
