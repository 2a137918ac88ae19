"""Shows that robots will never rest, in a swarm of any size, where the rule reads only a glance.

A glance is the own colour, the colours seen and `is_line`. There are few, so all can be asked.
"""

from collections.abc import Iterator
from itertools import combinations, product

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.agents.seeing.reading import Reading
from lumiswarm.agents.seeing.view import View
from lumiswarm.analysis.claim.success import must_rest
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point


def never_rests(plan: Plan, body: Body, budget: Budget) -> bool:
    """Whether the goal needs rest, and a robot moves again and again whatever it sees."""
    stays: set[tuple[str, str]] = set()
    for color in plan.colors:
        for sight in _glances(plan, color):
            budget.spend()
            try:
                new_color, to, _ = body.decide(sight, Frame())
            except RuleFailure:  # perhaps no run shows this view
                return False
            body.algorithm(View(sight, Frame(), reading := Reading()))
            if not reading.is_a_glance:
                return False
            if to is None:
                stays.add((color, new_color))
    calm = set(plan.colors)  # those from which a robot may stay for so many cycles
    for _ in plan.colors:
        calm = {color for color, new_color in stays if new_color in calm}
    return must_rest(body.algorithm.goal) and not calm


def _glances(plan: Plan, own: str) -> Iterator[Sight]:
    near = plan.model.visibility or 1
    outlines = [ORIGIN], [Point(near, 0), Point(0, near)]
    for size, points in product(range(len(plan.colors) + 1), outlines):
        for colors in combinations(plan.colors, size):
            yield plan.board(((ORIGIN, own), *product(points, colors))).sight(0, own)
