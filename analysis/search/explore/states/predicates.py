"""The goal and the invariants, and whether they can tell apart states that count as one."""

from collections.abc import Hashable, Sequence
from itertools import cycle
from typing import NamedTuple

from lumiswarm.agents.robot.body import Body, ImpureRule, RuleFailure
from lumiswarm.analysis.claim.success import at_goal, broken_invariant, invariants_of
from lumiswarm.analysis.claim.transitions import Change
from lumiswarm.analysis.search.explore.asker import PLACES
from lumiswarm.analysis.search.explore.families import Family
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.world.model.collisions import collision_at_start
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.numbers import ZERO, Number

_FAR = 10**30  # beyond any place that a goal is likely to name
_SHIFTS = (Point(-7, 3), Point(_FAR, -_FAR), Point(-_FAR, _FAR))


class Lineup(NamedTuple):
    """Robots in a search's order, which is not the plan's."""

    plan: Plan
    """With the Byzantine robots in that order."""
    robots: Sequence[Robot]
    crashed: frozenset[int]
    change: Change | None = None
    """If it has just come here. Then its facts are only whether that breaks a transition."""

    @property
    def judge(self) -> str:
        return "a transition" if self.change else "the goal or an invariant"

    def moved(self, frame: Frame, shift: Point) -> "Lineup":
        def moved(robots: Sequence[Robot]) -> list[Robot]:
            return [Robot(frame.to_local(r.at, ORIGIN) + shift, r.color) for r in robots]

        robots, change = moved(self.robots), self.change
        change = change and change._replace(before=moved(change.before), after=robots)
        return self._replace(robots=robots, change=change)

    def facts(self, body: Body) -> tuple[bool, bool]:
        """Whether it is at the goal, and whether it breaks something. Raises `RuleFailure`."""
        if self.change:
            return True, not self.change.is_allowed(body)
        plan, robots = self.plan, self.robots
        is_broken = invariants_of(body.algorithm) and broken_invariant(plan, body, robots)
        has_met = plan.model.collision_free and collision_at_start(robots, plan.byzantine)
        return at_goal(plan, body, robots, self.crashed), bool(is_broken or has_met)


def _depends(swarm: Lineup) -> str:
    return f"{swarm.judge.capitalize()} depends on {PLACES}."


class Predicates:
    def __init__(self, inquiry: Inquiry, reductions: Reductions, *, is_unknown: bool) -> None:
        """If it `is_unknown`, what is asked may mind the changes that the search makes."""
        question = inquiry.question
        self._inquiry = inquiry
        self._may_tell = is_unknown and reductions.shift
        is_mirrored = reductions.mirror and reductions.any_frame and question.takes_either_hand
        hands = (False, True) if is_mirrored else (False,)
        self._family = Family(
            reductions.forgets_direction, reductions.forgets_scale, hands, question.plan.max_bits
        )
        """The changes that the search makes to states, besides shifts."""
        frames = self._family.probes()
        self._probes = list(zip(frames + [Frame()] * (len(_SHIFTS) - len(frames)), cycle(_SHIFTS)))

    def facts(self, swarm: Lineup) -> tuple[bool, bool]:
        """Raises `UnsoundReduction` if they are not those of all swarms that count as this one."""
        if not self._may_tell:
            return swarm.facts(self._inquiry.body)
        facts, depends = self._unless_it_raises(swarm), _depends(swarm)
        if facts is None:  # if it does where the robots really are, that will show
            raise UnsoundReduction(depends, "shift", "mirror")
        kind = facts, frozenset(robot.color for robot in swarm.robots)
        agrees = all(self._unless_it_raises(swarm.moved(*probe)) == facts for probe in self._probes)
        if self._inquiry.for_goals.affords(kind) or not agrees:
            self._trace(swarm, facts)
        if not agrees:  # and no frame is to blame
            raise UnsoundReduction(depends, "shift", "mirror")
        return facts

    def here(self, swarm: Lineup) -> tuple[bool, bool]:
        """Of this very swarm. To raise counts as breaking something, which playing will confirm."""
        return self._unless_it_raises(swarm) or (False, True)

    def _trace(self, swarm: Lineup, facts: tuple[bool, bool]) -> None:
        from lumiswarm.analysis.tracing.looks import answer_of

        inquiry = self._inquiry

        def ask(unknown: Number, frame: Frame, x: Number, y: Number) -> Hashable:
            return answer_of(inquiry.body, unknown, swarm.moved(frame, Point(x, y)).facts)

        found = inquiry.for_goals.in_frames(swarm.judge, ask, self._family, (ZERO, ZERO))
        if found.frames.keys() != {facts}:
            told = {"size": found.minds_unit, "turn": found.minds_direction}
            names = [name for name, is_told in told.items() if is_told]
            if found.reads_parameters:
                names = ["shift", "mirror"]
            raise UnsoundReduction(
                _depends(swarm), *names or ["mirror" if len(self._family.hands) > 1 else "shift"]
            )
        if found.reads_parameters:
            inquiry.for_goals.settle_for_a_sample(f"{swarm.judge} asks about one place")

    def _unless_it_raises(self, swarm: Lineup) -> tuple[bool, bool] | None:
        self._inquiry.budget.spend()
        try:
            return swarm.facts(self._inquiry.body)
        except ImpureRule:
            raise
        except RuleFailure:
            return None
