"""Finds the robots whose frames have a part in a run, so that its story can name them."""

from collections.abc import Iterable
from contextlib import suppress

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.search.explore.families import Family
from lumiswarm.analysis.tracing.looks import effects
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.laws import LOOK
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ONE, Untraceable
from lumiswarm.world.trace.reader import Event
from lumiswarm.world.trace.stepping import take_event

_WORK = 4000  # under a second: only some words of a story depend on it


def minding_their_frames(plan: Plan, events: Iterable[Event], body: Body) -> list[int]:
    """The robots that would decide some Look otherwise in another frame that the model allows."""
    referee, budget = plan.referee(), Budget(work=_WORK)
    hands = {robot.frame.mirrored for robot in plan.robots}
    if not body.algorithm.needs_chirality and plan.model.axes != "both":
        hands = {False, True}
    family = Family.lawful(plan.model, sorted(hands), plan.max_bits)
    minding, asked = set(), set()
    # A rule that hangs or is not pure is reported elsewhere.
    with suppress(OutOfBudget, RuleFailure, Untraceable):
        for event in events:
            take_event(referee, event)
            robot = event.robot
            if event.kind != LOOK or robot in minding or (robot, referee.configuration) in asked:
                continue
            asked.add((robot, referee.configuration))
            sight, own = referee.sights[robot], plan.robots[robot].frame
            if _differs(body, family, sight, own, budget):
                minding.add(robot)
    return sorted(minding)


def _differs(body: Body, family: Family, sight: Sight, own: Frame, budget: Budget) -> bool:
    budget.spend()
    decided = effects(body, ONE, sight, own)
    found = family.answers(lambda unknown, frame: effects(body, unknown, sight, frame), budget)
    return any(frames and answer != decided for answer, frames in found.frames.items())
