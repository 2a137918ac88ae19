"""Finds the robots whose frames have a part in a run, so that its story can name them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.tracing.domains import Domain, Interval, Plane
from lumiswarm.analysis.tracing.looks import effects
from lumiswarm.analysis.tracing.sweeping import sweep
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.frames import fitted
from lumiswarm.world.model.laws import LOOK
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable
from lumiswarm.world.trace.reader import Event
from lumiswarm.world.trace.stepping import take_event

_WORK = 4000  # under a second: only some words of a story depend on it
_FOR_THE_UNTRACEABLE = (Frame(-1, 0), Frame(0, 1000), Frame(ONE / 700, -ONE / 300))


def minding_their_frames(plan: Plan, events: Iterable[Event], body: Body) -> list[int]:
    """The robots that would decide some Look otherwise in another frame that the model allows."""
    referee, budget = plan.referee(), Budget(work=_WORK)
    hands = {robot.frame.mirrored for robot in plan.robots}
    if not body.algorithm.needs_chirality and plan.model.axes != "both":
        hands = {False, True}
    minding, asked = set(), set()
    # A rule that hangs or is not pure is reported elsewhere.
    with suppress(OutOfBudget, RuleFailure):
        for event in events:
            take_event(referee, event)
            robot = event.robot
            if event.kind != LOOK or robot in minding or (robot, referee.configuration) in asked:
                continue
            asked.add((robot, referee.configuration))
            sight, own = referee.sights[robot], plan.robots[robot].frame
            if any(_differs(body, plan.model, sight, own, hand, budget) for hand in hands):
                minding.add(robot)
    return sorted(minding)


def _differs(
    body: Body, model: Model, sight: Sight, own: Frame, mirrored: bool, budget: Budget
) -> bool:
    def ask(frame_at: Callable[..., Frame], *unknowns: Number) -> object:
        return effects(body, unknowns[0], sight, frame_at(*unknowns))

    budget.spend()
    try:
        decided = effects(body, ONE, sight, own)
        for other in _FOR_THE_UNTRACEABLE:
            frame = fitted(model, Frame(other.a, other.b, mirrored))
            if effects(body, ONE, sight, frame) != decided:
                return True
        if model.fixes_rotation and model.common_unit:
            return False
        domain: Domain = Interval() if model.fixes_rotation else Plane()
        found = sweep(partial(ask, partial(_frame, model, mirrored)), domain, budget)
    except Untraceable:
        return False
    return any(witness and answer != decided for answer, witness in found.answers.items())


def _frame(model: Model, mirrored: bool, a: Number, b: Number = ZERO) -> Frame:
    frame = Frame(a, b, mirrored)
    return fitted(model, frame) if model.common_unit else frame
