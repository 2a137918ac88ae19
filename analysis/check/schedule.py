"""The header names a scheduler and some crashes, and verdicts lean on both. So they are checked."""

from collections import Counter

from lumiswarm.analysis.check.report import Violation
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import Group, Phase
from lumiswarm.world.trace.reader import Event

SCHEDULE = "schedule"


class ScheduleViolation(Violation):
    def __init__(self, scheduler: str, fault: str) -> None:
        super().__init__(SCHEDULE, f"the header says {scheduler}, but {fault}")
        self.fault = fault


class Schedule:
    def __init__(self, plan: Plan, referee: Referee) -> None:
        self._plan = plan
        self._referee = referee
        self._cycles: Counter[int] = Counter()
        self._round: set[int] = set()
        self._excused: set[int] = set()
        self._has_computed = False
        self._halted: int | None = None
        self._only_looks_lately = False

    @property
    def is_open_to_looks(self) -> bool:
        """Under lc-atomic: whether a Look now would be at one instant with those just taken."""
        scheduler = self._referee.scheduler
        return (
            scheduler.has_instants
            and self._only_looks_lately
            and bool(scheduler.holding_up_looks(self._referee.robots))
        )

    def before(self, event: Event) -> None:
        plan, referee = self._plan, self._referee
        if event.robot in plan.crashes or (
            event.kind == CRASH and event.robot not in plan.may_crash
        ):
            self._keep_crashes(event)
        if not referee.scheduler.undisturbed:
            return
        is_lock_step = referee.scheduler.is_lock_step
        breaks = self._breaks_lock_step if is_lock_step else self._breaks_atomicity
        if fault := breaks(event):
            raise ScheduleViolation(plan.scheduler, fault)

    def _keep_crashes(self, event: Event) -> None:
        is_due = self._cycles[event.robot] == self._plan.crashes.get(event.robot)
        if event.kind == COMPUTE:
            self._cycles[event.robot] += 1
        elif (event.kind == CRASH and not is_due) or (event.kind == LOOK and is_due):
            label = self._plan.label(event.robot)
            raise Violation(SCHEDULE, f"{label} does not crash when the header says")

    def _breaks_atomicity(self, event: Event) -> str | None:
        referee, label = self._referee, self._plan.label
        if event.kind == LOOK:
            joins = referee.scheduler.has_instants and self._only_looks_lately
            if not joins and (busy := referee.scheduler.holding_up_looks(referee.robots)):
                where = _doing(referee.robots[busy[0]], referee.scheduler.undisturbed)
                return f"{label(event.robot)} Looks while {label(busy[0])} is {where}"
        if event.kind in (LOOK, COMPUTE, MOVE, POSE):
            self._only_looks_lately = event.kind == LOOK
        return None

    def _breaks_lock_step(self, event: Event) -> str | None:
        referee, group = self._referee, self._referee.scheduler.group
        if self._halted is not None:
            if (event.kind, event.robot) != (CRASH, self._halted):
                return "a robot is seen moving"
            self._halted = None
        if event.kind == MOVE and not event.done:
            if event.robot not in referee.may_crash:
                return "a robot is seen moving"
            self._halted = event.robot  # which is how a crash on the way is written
        elif event.kind == POSE and not referee.is_between_rounds:
            return "a Byzantine robot acts in the middle of a round"
        elif event.kind in ("restart", CRASH):  # it may have lost its Look, and with it this round
            self._round.discard(event.robot)
            self._excused.add(event.robot)
        elif event.kind == LOOK:
            if self._has_computed:
                if not referee.is_between_rounds:
                    return "a robot Looks before the last round is over"
                self._round, self._has_computed = set(), False
            self._round.add(event.robot)
            self._excused.discard(event.robot)
            if group is Group.ONE and len(self._round) > 1:
                return "two robots are in one round"
        elif event.kind == COMPUTE and not self._has_computed:
            self._has_computed = True
            present = self._round | self._excused | referee.faulty
            if group is Group.ALL and len(present) < len(referee.robots):
                return "a robot is missing from a round"
        return None


def _doing(robot: Robot, undisturbed: frozenset[Phase]) -> str:
    if robot.step == COMPUTE:
        return "between its Look and its Compute"
    if Phase.AT_AN_END in undisturbed:
        return "between its Compute and the end of its move"
    return "on its way"
