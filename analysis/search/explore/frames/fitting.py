"""Finds the frames in which real robots decide as a suspect needs them to."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lumiswarm.agents.robot.body import Effect
from lumiswarm.analysis.schedules.turns import Player, Turn
from lumiswarm.analysis.search.explore.families import Family
from lumiswarm.analysis.search.explore.frames.asking import with_frames
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.laws import LOOK
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ZERO, Number


class Cue(NamedTuple):
    """A turn of a suspect. A Look comes with what it is to decide, or None if it is to fail."""

    turn: Turn
    effect: Effect | None = None
    is_played: bool = True
    """The Looks that show a dead end are left to the playing."""


def fitting_plans(inquiry: Inquiry, plan: Plan, cues: Sequence[Cue]) -> Iterator[Plan]:
    """The plainest, or none if some robot has no such frame."""
    hands = sorted({robot.frame.mirrored for robot in plan.robots})
    family = Family.lawful(plan.model, hands, plan.max_bits)
    each: list[list[Frame]] = []
    needs_the_irrational = False
    for robot, wishes in enumerate(_wishes(inquiry, plan, cues)):
        if robot in inquiry.question.given_frames or not wishes:
            each.append([plan.robots[robot].frame])
            continue
        found = family.answers(partial(_grants, inquiry, wishes), inquiry.budget)
        if True not in found.frames:
            return
        needs_the_irrational |= not found.frames[True]
        each.append(found.frames[True])
    if needs_the_irrational:
        inquiry.doubt = "a failure was seen that needs a frame with irrational axes"
    elif each:
        yield with_frames(plan, [frames[0] for frames in each])


def _wishes(
    inquiry: Inquiry, plan: Plan, cues: Sequence[Cue]
) -> list[list[tuple[Sight, Effect | None]]]:
    """For each robot, what it sees at its Looks if all decide as cued, and what it is to decide."""
    if inquiry.question.stops:  # δ is yet to be chosen
        plan = replace(plan, delta=ZERO)
    player = Player(plan, inquiry.body, plan.referee(), {})
    referee = player.referee
    wishes: list[list[tuple[Sight, Effect | None]]] = [[] for _ in plan.robots]
    for turn, effect, _ in cues:
        try:
            if turn.step == LOOK:
                wishes[turn.robot].append((referee.look(turn.robot), effect))
                player.decisions[turn.robot] = (*(effect or ("", None)), "")
            else:
                player.take(turn)
        except IllegalStep:
            return []
    return wishes


def _grants(
    inquiry: Inquiry, wishes: list[tuple[Sight, Effect | None]], unknown: Number, frame: Frame
) -> Hashable:
    from lumiswarm.analysis.tracing.looks import effects

    for sight, wanted in wishes:
        given = effects(inquiry.body, unknown, sight, frame)
        if not (wanted in given if isinstance(given, tuple) else wanted is None):
            return False
    return True
