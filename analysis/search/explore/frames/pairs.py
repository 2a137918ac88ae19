"""Two robots that are apart see the same at any distance and angle, but for their frames.

So one trace in all frames, of all units, speaks for every view of a pair with those colours.
"""

from dataclasses import replace

from lumiswarm.analysis.search.explore.families import Answers, Family
from lumiswarm.analysis.search.explore.inquiry import Inquiry, Minds
from lumiswarm.world.model.board import Sight
from lumiswarm.world.plane.geometry import turn


def is_indifferent(inquiry: Inquiry, sight: Sight, family: Family) -> bool:
    """Whether this is such a view, and all frames of the family give one decision in all of its
    kind. If the family has one unit only, that decision may still vary with the distance."""
    snapshot, own, color, _ = sight
    plan = inquiry.question.plan
    is_pair = len(plan.robots) == len(snapshot.layout.points) == 2
    if not is_pair or inquiry.body.has_read_a_length:
        return False
    shown = frozenset((index == own, each) for index, each in snapshot.pairs())
    kind = color, shown, family.hands
    if kind not in inquiry.pairs:
        inquiry.pairs[kind] = _minds(inquiry, sight, replace(family, turns=True, scales=True))
    minds = inquiry.pairs[kind]
    return minds is Minds.NOTHING or (minds is Minds.UNIT and not family.scales)


def _minds(inquiry: Inquiry, sight: Sight, family: Family) -> Minds:
    body, found = inquiry.body, inquiry.decisions(sight, family)
    if found.untraced or body.has_read_a_length or not found.is_finite or found.minds_direction:
        return Minds.MORE
    if len(found.frames) == 1:
        return Minds.NOTHING
    return Minds.UNIT if _keeps_to_the_line(found, sight) else Minds.MORE


def _keeps_to_the_line(found: Answers, sight: Sight) -> bool:
    """Then a frame of the other handedness does the same."""
    p, q = sight[0].layout.points
    return all(
        isinstance(answer, tuple) and all(to is None or not turn(p, q, to) for _, to in answer)
        for answer in found.frames
    )
