"""Where a start would have to lie for a goal or an invariant that names a place to fail.

No view shows a shift, so from a shifted start the robots pass through the same swarms, shifted.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import islice

from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.states.predicates import Lineup
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number, Untraceable

_MOST_SHIFTS = 4  # each is a search of its own


def shifted_questions(inquiry: Inquiry) -> Iterator[Question]:
    return islice(_within_the_claim(inquiry), _MOST_SHIFTS if inquiry.question.may_shift else 0)


def _within_the_claim(inquiry: Inquiry) -> Iterator[Question]:
    question, tried = inquiry.question, set[Point]()
    plan, claim = question.plan, question.claim
    assert claim is not None
    for swarm in map(Lineup._make, inquiry.in_place):
        for shift in (each for each in _harmful_shifts(inquiry, swarm) if each not in tried):
            tried.add(shift)
            robots = tuple(replace(robot, at=robot.at + shift) for robot in plan.robots)
            shifted = replace(question, plan=replace(plan, robots=robots), may_shift=False)
            colorings = shifted.colorings(inquiry.body, inquiry.budget)
            points = tuple(robot.at for robot in robots)
            if any(claim.among(colorings, points, inquiry.body, inquiry.budget)):
                yield shifted


def _harmful_shifts(inquiry: Inquiry, swarm: Lineup) -> Iterator[Point]:
    from lumiswarm.analysis.tracing.domains import Plane
    from lumiswarm.analysis.tracing.looks import answer_of
    from lumiswarm.analysis.tracing.sweeping import sweep

    def ask(x: Number, y: Number) -> Hashable:
        return answer_of(inquiry.body, x, swarm.moved(Frame(), Point(x, y)).facts)

    at_goal, _ = swarm.facts(inquiry.body)
    try:
        swept = sweep(ask, Plane(), inquiry.budget)
    except Untraceable:
        return
    for case in swept.cases:
        if case.witness and case.answer not in ((True, False), (at_goal, False)):
            yield Point(*case.witness)
