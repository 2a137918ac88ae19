"""Applies a trace's events to a fresh referee, and runs the rule again on every Look."""

from collections import Counter, defaultdict
from dataclasses import replace

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.potentials.roots import TooClose
from lumiswarm.agents.robot.body import (
    DEFAULT_RULE_TIMEOUT,
    Body,
    Decision,
    ImpureRule,
    RuleFailure,
    coins_of,
)
from lumiswarm.analysis.check.lemmas import StateLemmas
from lumiswarm.analysis.check.loop import Loop
from lumiswarm.analysis.check.report import FAIR_LOOP, CheckResult, Violation
from lumiswarm.analysis.check.rounds import Rounds, require_allowed
from lumiswarm.analysis.check.schedule import Schedule
from lumiswarm.analysis.claim.assumptions import broken_assumptions
from lumiswarm.analysis.claim.success import broken_invariant, invariants_of
from lumiswarm.analysis.claim.transitions import Change, applicable
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.model.coins import Coins, Luck
from lumiswarm.world.model.collisions import Collision, collision, collision_at_start
from lumiswarm.world.model.frames import misfit
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, Robot
from lumiswarm.world.model.outcome import ERROR, HOLDS, STUCK, UNDECIDED, VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import ASYNC
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.trace.reader import Event, TraceReader
from lumiswarm.world.trace.stepping import take_event

LAWS, RULE, VERDICT = "laws", "rule", "verdict"
COLLISIONS = "collision-free"
_CROSS_EXAMINED = 3


def algorithm_for(plan: Plan, given: str | Algorithm | None) -> Algorithm | None:
    """The algorithm of a trace. A file that the trace names is never imported: None instead."""
    if given is None and plan.algorithm not in BUILT_IN:
        return None
    return load_algorithm(plan.algorithm if given is None else given, plan.lift)


def check_trace(
    trace: TraceReader,
    algorithm: Algorithm | None,
    rule_timeout: float = DEFAULT_RULE_TIMEOUT,
    *,
    examines: bool = True,
    one_of: int = 1,
) -> CheckResult:
    """Without the algorithm only the model's laws are checked. A damaged line raises."""
    plan = replace(trace.plan, colors=trace.plan.colors or (algorithm.colors if algorithm else ()))
    if not plan.colors:
        raise InputError(f"{trace.name} does not list its colours; pass its --algorithm")
    if algorithm and algorithm.colors != plan.colors:
        theirs, ours = ", ".join(plan.colors), ", ".join(algorithm.colors)
        raise InputError(f"{trace.name} has the colours {theirs}, but {algorithm.name} has {ours}")
    if undeclared := {robot.color for robot in plan.robots} - set(plan.colors):
        reason = f"a robot starts with the undeclared colour {min(undeclared)!r}"
        return CheckResult(verdict=VIOLATED, reason=reason, check=LAWS, line=1)
    for index, robot in enumerate(plan.robots):
        if need := misfit(plan.model, robot.frame):
            reason = f"the frame of {plan.label(index)} does not fit the model: {need}"
            return CheckResult(verdict=VIOLATED, reason=reason, check=LAWS, line=1)
    if algorithm is None:
        return _LawChecker(plan).run(trace)
    with Body(algorithm, rule_timeout, reuses=False, examines=examines, one_of=one_of) as body:
        return _FullChecker(plan, body).run(trace)


class _LawChecker:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.referee = plan.referee()
        # A `Counter` is several times slower to add to.
        self.checked: defaultdict[str, int] = defaultdict(int)
        self.skipped: dict[str, str] = {}
        self.fired: defaultdict[str, int] = defaultdict(int)
        self.steps = 0
        self.line = 1
        self._has_coins = plan.model.randomized
        self._schedule = Schedule(plan, self.referee)
        self._minds_schedule = plan.scheduler != ASYNC or bool(plan.crashes)
        self._minds_collisions = plan.model.collision_free
        self._minds_each_step = False

    def run(self, trace: TraceReader) -> CheckResult:
        end: Event | None = None
        try:
            if self._minds_collisions:
                self._collide(collision_at_start(self.referee.robots, self.plan.byzantine))
            self.begin()
            for event in trace:
                self.line = event.line
                if end is not None:
                    raise Violation(LAWS, "an event follows the end of the run")
                if event.kind == "end":
                    end = event
                else:
                    self._apply(event)
            if end is not None:
                return self.conclude(end)
            where = "in the middle of the next" if trace.ends_mid_line else "with no end event"
            reason = f"the trace is cut off after line {trace.line}, {where}; so far it is sound"
            return self.result(UNDECIDED, reason)
        except Violation as violation:
            found = self.result(VIOLATED, str(violation))
            return replace(found, check=violation.check, line=self.line)
        except RuleFailure as failure:
            return self._failed(failure)
        except TooClose as close:
            return self.result(UNDECIDED, f"line {self.line}: {close}")

    def _failed(self, failure: RuleFailure, robot: str | None = None) -> CheckResult:
        found = self.result(ERROR, failure.outcome(robot).reason)
        return replace(found, cause=failure.cause, origin=failure.origin)

    def _apply(self, event: Event) -> None:
        kind, robot = event.kind, event.robot
        is_step = kind in (LOOK, COMPUTE, MOVE) or self.plan.is_step(kind, robot)
        self.steps += is_step
        if self._minds_schedule or kind == CRASH:
            self._schedule.before(event)
        before = self.referee.robots[robot]
        try:
            if kind == LOOK:
                if self._has_coins and event.luck is None:
                    raise IllegalStep('the model has coins, but this Look has no "luck"')
                self.look(robot, event.luck)
            elif kind == COMPUTE:
                self.compute(robot, event.color, event.point, event.text, event.coins)
            else:
                take_event(self.referee, event)
                self.taken(event, before)
        except IllegalStep as error:
            raise Violation(LAWS, f"{self.plan.label(robot)}: {error}") from None
        if self._minds_collisions and kind in (COMPUTE, MOVE):
            self._collide(collision(self.referee.robots, robot, before, self.plan.byzantine))
        if is_step and self._minds_each_step:
            self.stepped()

    def _collide(self, found: Collision | None) -> None:
        self.checked[COLLISIONS] += 1
        if found:
            raise Violation(COLLISIONS, found.told(self.plan.label))

    def begin(self) -> None:
        self.skipped[RULE] = "the algorithm is not built in; pass --algorithm FILE.py:NAME"

    def look(self, robot: int, luck: Luck | None) -> None:
        self.referee.look(robot)

    def compute(self, robot: int, color: str, to: Point | None, rule: str, coins: Coins) -> None:
        self.referee.compute(robot, color, to, coins != ())
        self.fired[rule] += 1

    def taken(self, event: Event, before: Robot) -> None:
        """After an event in which the rule has no say."""

    def stepped(self) -> None:
        pass

    def conclude(self, end: Event) -> CheckResult:
        reason = Cause.RULE_NOT_GIVEN.sentence(self.plan.algorithm, "it")
        return replace(self.result(UNDECIDED, reason), cause=Cause.RULE_NOT_GIVEN)

    def result(self, verdict: str, reason: str) -> CheckResult:
        fired: Counter[str] = Counter()
        for names, count in self.fired.items():
            for name in filter(None, names.split("/")):  # a simulator's rule, then the simulated
                fired[name] += count
        return CheckResult(
            verdict=verdict,
            reason=reason,
            events=self.steps,
            checked={LAWS: self.steps, **self.checked},
            skipped=self.skipped,
            fired=dict(fired.most_common()),
        )


class _FullChecker(_LawChecker):
    def __init__(self, plan: Plan, body: Body) -> None:
        super().__init__(plan)
        self._body = body
        self._algorithm = algorithm = body.algorithm
        self._frames = [robot.frame for robot in plan.robots]
        self._decisions: dict[int, Decision] = {}
        self._failures: dict[int, RuleFailure] = {}
        self._loop: Loop | None = None
        self._was_open_to_looks = False
        self._judge = Judge(plan, body)
        self._converged: Outcome | None = None
        self._awaits_convergence = algorithm.goal.is_approximate
        self._invariants = invariants_of(algorithm)
        self._is_change_unjudged = False
        self._minds_each_step = self._judge.watches_every_change or plan.loop_from is not None
        self._active, self.skipped = applicable(algorithm, plan)
        self.checked.update(dict.fromkeys([RULE, *sorted(self._active), *self._invariants], 0))
        self._lemmas = StateLemmas(algorithm, self.referee, self._active, self.checked)
        self._rounds = Rounds(plan, body, self.referee, self.checked)

    def begin(self) -> None:
        self._after_change(None)
        self.stepped()

    def look(self, robot: int, luck: Luck | None) -> None:
        try:
            decision = self._body.decide(self.referee.look(robot, luck), self._frames[robot])
        except ImpureRule:
            raise
        except RuleFailure as failure:
            self._failures[robot] = failure
            self._loop = None
            return
        self._decisions[robot] = decision
        if self._loop:
            self._loop.looked(robot)
        if self._rounds.is_watching:
            self._rounds.looked(robot, decision)
            if not self._rounds.is_watching:
                of_rounds = (each.name for each in self._rounds.transitions)
                dropped = self._active & self._algorithm.lemmas.union(of_rounds)
                why = f"from line {self.line} on the schedule is not SSYNC"
                self.skipped |= dict.fromkeys(sorted(dropped), why)
                self._active -= dropped

    def compute(self, robot: int, color: str, to: Point | None, rule: str, coins: Coins) -> None:
        before = self.referee.robots[robot]
        to = self.referee.compute(robot, color, to, coins != ()).target
        if robot in self._failures:
            raise Violation(RULE, f"{self.plan.label(robot)} computes, but {self._failures[robot]}")
        due = self._decisions[robot]
        self.checked[RULE] += 1
        if (coins or self._has_coins) and coins != coins_of(due):
            did, should = str(list(coins)), str(list(coins_of(due)))
            raise Violation(
                RULE, f"{self.plan.label(robot)} has the coins {did}, but its Look gives {should}"
            )
        if (color, to, rule) != due:
            # A robot written in another language may have its own names for the branches.
            misnamed = rule and set(rule.split("/")) <= set(self._algorithm.rules)
            if misnamed or (color, to) != due[:2]:
                self._body.cross_examine(self.referee.sights[robot], self._frames[robot])
                did, should = _in_words((color, to, rule)), _in_words(due)
                raise Violation(
                    RULE, f"{self.plan.label(robot)} computes {did}, but the rule gives {should}"
                )
        self.fired[due[2]] += 1
        if color != before.color:
            self._after_change(None)
        self._tell_rounds(robot, before)

    def taken(self, event: Event, before: Robot) -> None:
        if event.kind == MOVE and event.point != before.at:
            self._after_change(event.point)
        elif event.kind == "restart":
            self._failures.pop(event.robot, None)
        if event.kind in (MOVE, "restart", CRASH):
            self._tell_rounds(event.robot, before)

    def stepped(self) -> None:
        if self._is_change_unjudged and not self.referee.is_mid_round:
            self._judge_change()
        if self._awaits_convergence:
            self._converged = self._judge.converged(self.referee)
            self._awaits_convergence = not self._converged
        if self._loop:
            self._loop.stepped()
        elif self.steps == self.plan.loop_from and not self._failures:
            self._loop = Loop(self.plan, self._body, self.referee, self._decisions, self.line + 1)
            self._was_open_to_looks = self._schedule.is_open_to_looks

    def conclude(self, end: Event) -> CheckResult:
        for robot, failure in self._failures.items():
            return replace(self._failed(failure, self.plan.label(robot)), ending=ERROR)
        goal = self._algorithm.goal.name
        earned = None
        if self._loop and self._schedule.is_open_to_looks == self._was_open_to_looks:
            earned = self._loop.outcome()
            if earned and earned.verdict == VIOLATED:
                found = replace(
                    self.result(VIOLATED, earned.reason), check=FAIR_LOOP, line=self.line
                )
                return replace(found, is_restless=self._loop.is_restless)
        if earned and earned.verdict == UNDECIDED:
            return replace(self.result(UNDECIDED, earned.reason), cause=earned.cause)
        if end.text == goal:  # a run ends at ε, though steps that were under way may follow
            earned = earned or self._converged
        earned = earned or self._judge.final(self.referee)
        if earned and self.referee.is_at_rest and not self._nobody_would_act(earned):
            earned = None
        if end.text not in (UNDECIDED, ERROR) and (earned is None or earned.verdict != end.text):
            truth = earned.verdict if earned else "not over"
            raise Violation(VERDICT, f"the trace ends {end.text!r}, but the run is {truth}")
        if earned is None:
            reason = f"every event is sound, but the run was cut short: {end.reason}"
            return self.result(UNDECIDED, reason)
        if earned.verdict in (STUCK, ERROR):
            found = self.result(earned.verdict, earned.reason)
            return replace(found, ending=earned.verdict, cause=earned.cause)
        remark = earned.reason and f"; {earned.reason}"
        found = self.result(HOLDS, f"every event is sound, and the run ends {goal}{remark}")
        return replace(found, ending=goal, remark=earned.reason)

    def result(self, verdict: str, reason: str) -> CheckResult:
        found = super().result(verdict, reason)
        silent = tuple(rule for rule in self._algorithm.rules if rule not in found.fired)
        # A proxy that leaves takes its scheduler with it.
        as_run = replace(self.plan, scheduler=self.referee.scheduler.name)
        broken = broken_assumptions(
            self._algorithm, as_run, self.referee.crashed, timeout=self._body.timeout
        )
        return replace(found, never_fired=silent, broken_assumptions=broken)

    def _nobody_would_act(self, earned: Outcome) -> bool:
        """Asks the rule, on a new board, what the referee only infers from who rests."""
        referee = self.referee
        board = self.plan.board(referee.configuration)
        live = [index for index in range(len(referee.robots)) if index not in referee.faulty]
        for index in live:
            robot, frame = referee.robots[index], self._frames[index]
            sight = board.sight(index, robot.color)
            if robot.step == MOVE or not self._body.decides_just(sight, frame, (robot.color, None)):
                return False
            if earned.verdict == STUCK and index in live[:_CROSS_EXAMINED]:
                self._body.cross_examine(sight, frame)  # it may only have been unlucky
        return True

    def _after_change(self, moved_to: Point | None) -> None:
        self._lemmas.after_change(moved_to)
        self._is_change_unjudged = True

    def _judge_change(self) -> None:
        self._is_change_unjudged = False
        for name in self._invariants:
            self.checked[name] += 1
        robots = self.referee.robots
        if self._invariants and (broken := broken_invariant(self.plan, self._body, robots)):
            raise Violation(broken, f"the invariant {broken} is broken")
        change = self._judge.change(self.referee)
        require_allowed(change, self._body, self.checked)
        self._note_in_loop(change)

    def _tell_rounds(self, robot: int, before: Robot) -> None:
        if self._rounds.is_watching and (change := self._rounds.stepped(robot, before)):
            self._note_in_loop(change)

    def _note_in_loop(self, change: Change) -> None:
        if self._loop and change.transitions:
            self._loop.changes.append(change)


def _in_words(decision: Decision) -> str:
    color, to, rule = decision
    return f"{color}, {'stay' if to is None else f'go to {to}'}" + (f" [{rule}]" if rule else "")
