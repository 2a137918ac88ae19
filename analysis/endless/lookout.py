"""Decides when an overdue run is given up, and writes the loop that it ends with.

The verdict rests on the loop alone: it is lawful under the run's scheduler, and `check` verifies it
afresh. But a rule that merely *can* loop must be left to reach its goal. So a run is ended only on
one of three grounds:

1. The adversary is steady, and all the steps that were watched are laps of one loop.
2. The rule moves again and again, whatever it sees (see `restless`).
3. The search has gone through all states that the scheduler can reach, and in none is success
   certain (see `prospects`).

These hold provided that a rule is a pure function of its view, that a shift of the swarm changes no
view, and that every robot either follows the rule or keeps still for good. A review in which a coin
is tossed finds nothing: an unlucky loop is no failure.

Robots that need not rest may also be caught in a loop that is a success. That is looked for sooner.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from lumiswarm.agents.robot.body import Body, RuleFailure, coins_of
from lumiswarm.analysis.claim.success import at_goal
from lumiswarm.analysis.endless.flock import flocking
from lumiswarm.analysis.endless.restless import never_rests
from lumiswarm.analysis.endless.watch import Watch
from lumiswarm.analysis.schedules.rehearsal import Closing, Rehearsal, failing, plain_loop
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model.laws import COMPUTE, LOOK, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.writer import mark_loop

CYCLES_FOR_EACH_ROBOT = 1500  # before the first review; stored scenarios count on all these values
_PATIENT_CYCLES_FOR_EACH_PAIR = 200  # under `priority` their need grows with the square
_WATCHED_SHARE = 8
_MOST_WATCHED = 50_000  # cycles, which are kept in memory
_WORK_TO_SEARCH = 10_000  # a second or two; a later review may do as much as the run has cycles
_LAPS_TO_LOOP = 16  # unless the run is in a rut, which is worth a longer look
_EARLY_REVIEWS = 5  # for a flock, whose coordinates may soon grow too long if it circles
_EARLY_WATCHED_SHARE = 2


class Lookout:
    def __init__(
        self,
        plan: Plan,
        body: Body,
        trace: Path,
        *,
        is_steady: bool,
        is_real: bool = False,
        notify: Callable[[str], None],
        budget: Budget,
    ) -> None:
        """A review breaks off when the budget runs out."""
        self._plan = plan
        self._body = body
        self._trace = trace
        self._is_steady = is_steady
        self._notify: Callable[[str], None] | None = notify
        self._budget = budget
        self._loop_length: int | None = None
        count = len(plan.robots)
        for_pairs = _PATIENT_CYCLES_FOR_EACH_PAIR * count if body.algorithm.patient else 0
        # A cycle of real processes takes many times as long, so they get one review more.
        for_each = CYCLES_FOR_EACH_ROBOT // 2 if is_real else CYCLES_FOR_EACH_ROBOT
        self._overdue_at = count * max(for_each, for_pairs)
        goal = body.algorithm.goal
        self._may_flock = not goal.at_rest and not goal.is_approximate
        self._is_flocking = self._may_flock
        """Whether all watched moments were at a goal that needs no rest."""
        early_reviews = _EARLY_REVIEWS if self._may_flock else 0
        self._plan_review(self._overdue_at // 2**early_reviews)

    def stepped(self, live_run: LiveRun, robot: int, before: Robot, t: float) -> None:
        referee = live_run.referee
        self._watch.add(robot, before, referee.robots[robot])
        if self._is_flocking and before.step != LOOK and not referee.is_mid_round:
            self._is_flocking = False
            with suppress(RuleFailure):
                self._is_flocking = at_goal(self._plan, self._body, referee.robots, referee.crashed)
        if referee.cycles < self._review_at:
            return
        # A rule that fails off the record may never do so on it.
        with suppress(RuleFailure, OutOfBudget):
            if found := self._review(live_run):
                self._end(live_run, found, t)
        if self._notify and self._is_overdue and not live_run.outcome:
            self._notify(self._notice(live_run))
            self._notify = None
        self._plan_review(2 * self._review_at)

    def trace_closed(self) -> None:
        if self._loop_length is not None:
            mark_loop(self._trace, self._loop_length)

    @property
    def _is_overdue(self) -> bool:
        return 2 * self._review_at > self._overdue_at

    def _plan_review(self, cycles: int) -> None:
        self._watch = Watch()
        self._is_flocking = self._may_flock
        self._review_at: int = cycles
        share = _WATCHED_SHARE if self._is_overdue else _EARLY_WATCHED_SHARE
        self._watched_cycles = min(cycles // share, _MOST_WATCHED)
        self.next_watch = cycles - self._watched_cycles

    def _review(self, live_run: LiveRun) -> Closing | None:
        plan, referee = self._plan, live_run.referee
        if plan.crashes.keys() - referee.crashed:
            return None  # a crash that is still to come may change everything
        if referee.last_pose_at is not None and referee.last_pose_at >= self.next_watch:
            return None  # and so may a Byzantine robot that is still at work
        decisions = {
            index: self._body.decide(referee.sights[index], plan.robots[index].frame)
            for index, robot in enumerate(referee.robots)
            if robot.step == COMPUTE
        }
        if any(map(coins_of, decisions.values())):
            return None  # and a later toss ends the review too, as a `RuleFailure`
        budget = Budget(work=self._watched_cycles // 2, within=self._budget)
        present = Rehearsal(plan, self._body, referee, decisions, budget)
        is_attached = present.scheduler.name == plan.scheduler
        is_steady = self._is_steady and is_attached
        lap = self._watch.lap() if is_steady else None
        if self._is_flocking:
            unhurried = Rehearsal(plan, self._body, referee, decisions, Budget(within=self._budget))
            cycles_in_lap = sum(turn.step == LOOK for turn in lap) if lap else len(plan.robots)
            if found := flocking(unhurried, lap, self._watched_cycles // cycles_in_lap):
                return found
        if not self._is_overdue:
            return None
        if lap and (found := _repeated(present, lap)):
            return found

        count = len(plan.robots)
        laps = referee.cycles // count // 16 if self._watch.is_in_a_rut() else _LAPS_TO_LOOP
        budget.allow(laps * count)
        if not (found := plain_loop(present)):
            return None
        from lumiswarm.analysis.endless.prospects import is_hopeless  # it loads the search

        budget.allow(max(_WORK_TO_SEARCH, referee.cycles))
        return found if never_rests(plan, self._body, budget) or is_hopeless(present) else None

    def _end(self, live_run: LiveRun, closing: Closing, t: float) -> None:
        live_run.note("closing", t)
        for turn, after, rule in closing.steps:
            if turn.step == LOOK:
                live_run.look(turn.robot, t)
            elif turn.step == COMPUTE:
                live_run.compute(turn.robot, after.color, after.target, rule, t)
            else:
                live_run.move(turn.robot, after.at, turn.done, t)
            if live_run.outcome:
                return  # a limit, an invariant or the judge came first
        self._loop_length = len(closing.steps) - closing.loop_from
        live_run.conclude(closing.outcome)

    def _notice(self, live_run: LiveRun) -> str:
        live_run.trace.flush()
        size = ""
        with suppress(OSError):
            size = f" The trace has {self._trace.stat().st_size / 1e6:.1f} MB and is growing."
        return (
            f"no verdict after {live_run.referee.cycles:,} cycles, and the run goes on: "
            f"{self._watch.what_changes()}.{size} Set a limit with --max-cycles or --timeout."
        )


def _repeated(present: Rehearsal, lap: Sequence[Turn]) -> Closing | None:
    """The adversary's own lap, if it is fair and leads back to the present state."""
    rehearsal = present.fork()
    if {turn.robot for turn in lap} == set(rehearsal.live):
        with rehearsal.budget.until_spent(), suppress(IllegalStep):
            is_back = rehearsal.until_repeat(lambda each: each.play(lap)) == 0
            if is_back and rehearsal.acts_since(0) and (why := rehearsal.failure(0)):
                return failing(rehearsal, 0, why)
    return None
