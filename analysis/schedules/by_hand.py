"""A run whose adversary is a person. Each step is taken as it is asked for, or refused with why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import replace
from json import dumps
from typing import NamedTuple

from lumiswarm.agents.potentials.roots import TooClose
from lumiswarm.agents.robot.body import Body, Decision, RuleFailure
from lumiswarm.analysis.check import check_trace
from lumiswarm.analysis.check.report import FAIR_LOOP, Violation
from lumiswarm.analysis.check.rounds import Rounds
from lumiswarm.analysis.check.schedule import Schedule, ScheduleViolation
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.ending.recurrence import EarlierStates
from lumiswarm.analysis.schedules.playback import CUT_SHORT, TICK, UNFINISHED, Playback
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model import laws
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.writer import TraceWriter

_FEW_POINTS = 2


class VerdictSoFar(NamedTuple):
    """What a run has come to, if it were to end here."""

    outcome: Outcome
    line: int | None = None
    """Where the outcome was earned."""
    loop_from: int | None = None


class HandPlay(Playback):
    def __init__(self, plan: Plan, body: Body) -> None:
        self._judge = Judge(plan, body)
        super().__init__(plan, body, TraceWriter(None), self._judge)
        self._events: list[Event] = []
        self._schedule = Schedule(plan, self.referee)
        self._rounds = Rounds(plan, body, self.referee, defaultdict(int))
        self._steps = 0
        self._looked_at: dict[int, int] = {}
        self._latest_t = 0.0
        self._settled_at = 1 if self.is_over else None
        self._standing: VerdictSoFar | None = None
        self._history = EarlierStates()
        self._history.note(0, self.state)

    @property
    def now(self) -> float:
        return round(self._latest_t + TICK, 6)

    @property
    def events(self) -> list[Event]:
        """The trace so far. The list only ever grows."""
        lines, known = self.live_run.trace.lines, len(self._events)
        if len(lines) > known + 1:
            unread = TraceReader.of_lines([lines[0], *lines[known + 1 :]])
            self._events += (event._replace(line=event.line + known) for event in unread)
        return self._events

    def follow(self, events: Iterable[Event]) -> None:
        """Goes through events of a trace, with its notes. Raises `IllegalStep`."""
        for event in events:
            live_run = self.live_run
            if event.kind in ("hold", "release"):
                live_run.note_holds(live_run.held ^ {event.robot}, event.t)
            elif event.kind == "attach":
                live_run.note(event.kind, event.t, adversary=event.text)
            elif event.kind == "detach":
                live_run.detach(event.t)
            elif event.kind == "restart" or self.plan.is_step(event.kind, event.robot):
                self._admit(self._schedule, event)
                self._apply(event)

    def step(self, event: Event) -> None:
        """Takes a step now, whatever its `t`. Raises `IllegalStep`, and then changes nothing."""
        if refusal := self.refusal(event):
            raise IllegalStep(refusal)
        self.live_run.note_holds(set(), self._latest_t)  # whoever held them is gone
        self.follow([event._replace(t=self.now)])

    def refusal(self, event: Event) -> str:
        """Why this step cannot be taken now. Empty if it can."""
        return self.against_laws(event) or self.against_scheduler(event)

    def against_laws(self, event: Event) -> str:
        label, robot = self.plan.label(event.robot), self.referee.robots[event.robot]
        outcome = self._failure or self.live_run.outcome
        if outcome and outcome.verdict in (ERROR, UNDECIDED):
            return f"the run cannot go on: {outcome.reason.splitlines()[0]}"
        if event.robot in self.referee.crashed:
            return f"{label} has crashed"
        if (event.kind == POSE) != (event.robot in self.plan.byzantine):
            is_or_not = (
                "is not Byzantine" if event.kind == POSE else "is Byzantine, and has no cycle"
            )
            return f"{label} {is_or_not}"
        is_last = len(self.referee.faulty) + 1 == len(self.plan.robots)
        if event.kind == CRASH and is_last and self.plan.goal_for == "correct":
            return f"the goal is for the correct robots, and {label} is the last of them"
        try:
            if event.kind == LOOK:
                laws.look(robot)
            elif event.kind == COMPUTE:
                laws.compute(robot, robot.color, None, self.plan.colors)
            elif event.kind == MOVE:
                laws.move(robot, event.point or robot.at, event.done, self.plan.delta)
            elif event.kind == POSE:
                laws.pose(event.point or robot.at, event.color, self.plan.colors)
        except IllegalStep as error:
            return f"{label}: {error}"
        return ""

    def against_scheduler(self, event: Event) -> str:
        shared = {id(each): each for each in (self.plan, self.referee)}
        try:
            if event.kind != CRASH:  # every scheduler allows that
                self._admit(deepcopy(self._schedule, shared), event)
        except IllegalStep as error:
            return str(error)
        return ""

    def would(self, robot: int) -> Decision | None:
        """What the robot has decided, or would decide if it looked now. None while it is moving,
        and for a faulty one. Raises `RuleFailure`."""
        state = self.referee.robots[robot]
        if state.step == MOVE or robot in self.referee.faulty:
            return None
        if state.step == COMPUTE:
            return self.decisions.get(robot)
        sight = with_luck(self.sight(robot), self.live_run.next_luck(robot))
        return self.body.decide(sight, self.plan.robots[robot].frame)

    def might(self, robot: int) -> Iterator[tuple[Coins, Decision]]:
        """What it would decide now, for each way that its coins can fall. Raises `RuleFailure`."""
        return self.body.outcomes(self.sight(robot), self.plan.robots[robot].frame)

    def sight(self, robot: int) -> Sight:
        """What it would see now."""
        return self.referee.board.sight(robot, self.referee.robots[robot].color)

    def standing(self, *, quickly: bool = False) -> VerdictSoFar:
        """`quickly` leaves out the costly proof that a large swarm is stuck though its lights go
        on changing. The run itself tries that now and then."""
        self._standing = self._standing or self._judged()
        is_cheap = len(self.referee.board.layout.points) <= _FEW_POINTS
        if self._standing.line is None and (not quickly or is_cheap):
            outcome = self._judge.final(self.referee, thorough=not quickly)
            if outcome:
                self._standing = VerdictSoFar(outcome, len(self.live_run.trace.lines))
        return self._standing

    def _admit(self, schedule: Schedule, event: Event) -> None:
        try:
            schedule.before(event)
        except Violation as violation:
            fault = violation.fault if isinstance(violation, ScheduleViolation) else violation
            label, scheduler = self.plan.label(event.robot), self.plan.scheduler
            raise IllegalStep(f"{label}: the {scheduler} scheduler forbids it: {fault}") from None

    def _apply(self, event: Event) -> None:
        outcome = self.live_run.outcome
        if outcome and outcome.verdict not in (VIOLATED, ERROR, UNDECIDED):
            # A person may go on where a run would have ended, and then it is judged anew.
            self.live_run.outcome = self._settled_at = None
        before = self.referee.robots[event.robot]
        self.repeat(event)
        self._watch_rounds(event, before)
        self._latest_t, self._standing = max(self._latest_t, event.t), None
        if self._settled_at is None and self.is_over:
            self._settled_at = len(self.live_run.trace.lines)
        if event.kind == LOOK:
            self._looked_at[event.robot] = self._steps
        if event.kind != "restart":
            self._steps += 1
            self._history.note(self._steps, self.state)

    def _watch_rounds(self, event: Event, before: Robot) -> None:
        """A run leaves these to its final check, but a player is told at once."""
        if not self._rounds.is_watching or self._failure or event.kind == POSE:
            return
        try:
            if event.kind == LOOK:
                self._rounds.looked(event.robot, self.decisions[event.robot])
            else:
                self._rounds.stepped(event.robot, before)
            return
        except Violation as violation:
            outcome = Outcome(VIOLATED, str(violation))
        except RuleFailure as failure:
            outcome = failure.outcome()
        except TooClose as close:
            outcome = Outcome(UNDECIDED, str(close))
        self._rounds.is_watching = False
        if not self.live_run.outcome or self.live_run.outcome.verdict not in (VIOLATED, ERROR):
            self.live_run.outcome = outcome  # even if the step has reached the goal

    def _judged(self) -> VerdictSoFar:
        outcome, goal = self._failure or self.live_run.outcome, self.body.algorithm.goal
        may_part_again = outcome and goal.is_approximate and outcome.verdict == goal.name
        if outcome and not may_part_again:
            return VerdictSoFar(outcome, self._settled_at)
        last_line = len(self.live_run.trace.lines)
        for loop_from in self._possible_loops():
            header = dumps(replace(self.plan, loop_from=loop_from).header()) + "\n"
            trace = TraceReader.of_lines([header, *self.live_run.trace.lines[1:], CUT_SHORT])
            found = check_trace(trace, self.body.algorithm, self.body.timeout)
            if found.check == FAIR_LOOP:
                return VerdictSoFar(Outcome(VIOLATED, found.reason), last_line, loop_from)
        return VerdictSoFar(outcome, self._settled_at) if outcome else VerdictSoFar(UNFINISHED)

    def _possible_loops(self) -> list[int]:
        """Each costs a check of the whole run, so only the two shortest and the longest."""
        live = set(range(len(self.plan.robots))) - self.referee.faulty
        looks = [self._looked_at.get(robot, -1) for robot in live]
        in_fair_loop = min if SCHEDULERS[self.plan.scheduler].is_fair else max
        starts = self._history.like_the_last(in_fair_loop(looks, default=-1))
        return list(dict.fromkeys([*starts[:2], *starts[-1:]]))
