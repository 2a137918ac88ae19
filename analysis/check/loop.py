"""Verifies that the end of a trace can be repeated for ever, fairly, and keeps missing the goal."""

from collections.abc import Mapping
from typing import NamedTuple

from lumiswarm.agents.declaring.goals import SCALE
from lumiswarm.agents.robot.body import Body, Decision, RuleFailure
from lumiswarm.analysis.check.schedule import Schedule
from lumiswarm.analysis.claim.success import at_goal, is_at_goal, loop_fails
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.frames import other_frames
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.similarity import extreme_unit

_MOST_LAPS = 64
_MOST_ASKS = 400


class _Look(NamedTuple):
    sight: Sight
    frame: Frame
    decision: Decision


class Loop:
    def __init__(
        self,
        plan: Plan,
        body: Body,
        referee: Referee,
        schedule: Schedule,
        decisions: Mapping[int, Decision],
        line: int,
    ) -> None:
        self._missed_in: list[Robot] = []
        self._schedule = schedule
        self._plan = plan
        self._body = body
        self._referee = referee
        self._decisions = decisions
        self._line = line
        self._looked: set[int] = set()
        self._looks: list[_Look] = []
        self._is_by_chance = False
        self._changes = referee.recolorings + referee.relocations
        self._cuts = referee.moves_cut_short
        self._first = SwarmState.of(referee, decisions)
        self._was_open_to_looks = schedule.is_open_to_looks
        self._moments_at_goal: set[bool] = set()

    def stepped(self) -> None:
        referee = self._referee
        if referee.is_mid_round:
            return
        is_there = is_at_goal(self._plan, self._body, referee, self._decisions)
        self._moments_at_goal.add(is_there)
        if not is_there:
            self._missed_in = list(referee.robots)

    def looked(self, robot: int) -> None:
        """The loop ends as it began, so a robot that Looks in it goes through a whole cycle."""
        self._looked.add(robot)
        plan = self._plan
        look = _Look(self._referee.sights[robot], plan.robots[robot].frame, self._decisions[robot])
        self._looks.append(look)
        self._is_by_chance |= plan.model.randomized and not self._is_certain(look, look.frame)

    def description(self) -> str | None:
        """What happens for ever, or None if this is no such loop."""
        referee = self._referee
        first, last = self._first, SwarmState.of(referee, self._decisions)
        if (self._plan.crashes.keys() - referee.crashed) & self._looked:
            return None  # some later lap would be its last
        everyone_acted = len(self._looked | referee.faulty) == len(referee.robots)
        fair = SCHEDULERS[self._plan.scheduler].is_fair
        changed = referee.recolorings + referee.relocations != self._changes
        fails = self._missed_in and loop_fails(self._body.algorithm.goal, self._moments_at_goal)
        if not fails or not (everyone_acted if fair else changed):
            return None
        if self._is_by_chance:
            return None  # it would take bad luck for ever
        factor = first.factor_to(last)
        if factor is None or self._schedule.is_open_to_looks != self._was_open_to_looks:
            return None
        scale = factor.squared_scale
        # A stop that is legal at one size need not be at another.
        if scale != 1 and referee.moves_cut_short != self._cuts:
            return None
        if last == first:
            how = ""
        elif not self._keeps_missing(scale):
            return None
        elif factor == Frame():
            how = ", shifted"  # which shows in no frame
        elif not self._later_laps_are_alike(factor):
            return None
        elif scale == 1:
            how = ", turned or shifted"
        else:
            how = ", smaller each time" if scale < 1 else ", larger each time"
        unfairly = "" if everyone_acted else ", with some robots left out"
        return f"from line {self._line} it can repeat for ever{how}{unfairly}"

    def _later_laps_are_alike(self, factor: Frame) -> bool:
        """Each lap is the one before, turned and scaled by the complex factor. To a robot that is
        the same as a change of its frame. The next laps are tried, and some very far off."""
        model, bits = self._plan.model, self._plan.max_bits
        is_turned, is_scaled = bool(factor.b or factor.a < 0), factor.squared_scale != 1
        if (model.fixes_scale and is_scaled) or (model.fixes_rotation and is_turned):
            return False
        if self._body.algorithm.ignores_frame:
            return True
        laps = min(_MOST_LAPS, max(1, _MOST_ASKS // len(self._looks)))
        far_off = extreme_unit(bits) ** (1 if factor.squared_scale > 1 else -1)
        for look in self._looks:
            own = look.frame
            frames = other_frames(model, own, bits) if is_turned else [own.times(far_off, 0)]
            for _ in range(laps):
                own = own.times(factor.a, -factor.b if own.mirrored else factor.b)
                frames.append(own)
            if not all(self._is_certain(look, frame) for frame in frames):
                return False
        return True

    def _is_certain(self, look: _Look, frame: Frame) -> bool:
        """Whether it decides in this frame as it did, however its coins fall."""
        outcomes = self._body.outcomes(look.sight, frame)
        try:
            return all(decision[:2] == look.decision[:2] for _, decision in outcomes)
        except RuleFailure:
            return False

    def _keeps_missing(self, scale: Number) -> bool:
        """Whether later laps, which are elsewhere, miss the goal as this one does."""
        goal = self._body.algorithm.goal
        if goal.is_approximate:
            return bool(scale >= 1)
        if SCALE in goal.invariant_under or scale == 1:
            return True
        # A goal that says nothing of scale is tried on a lap as far off as a run can get.
        factor = extreme_unit(self._plan.max_bits) ** (1 if scale > 1 else -1)
        robots, crashed = self._missed_in, self._referee.crashed
        zero = robots[0].at
        far = [robot._replace(at=zero + (robot.at - zero) * factor) for robot in robots]
        return not at_goal(self._plan, self._body, far, crashed)
