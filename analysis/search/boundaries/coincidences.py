"""The sizes and directions of a start at which the first Look, or `starts`, acts otherwise.

Bisection cannot find a test such as `x == 17 * y`, since the code acts alike on both sides of it.
So the start is multiplied by an unknown a + bi, and each way through the code gives a witness.
"""

from collections.abc import Hashable, Iterator

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.claim import Claim, Coloring
from lumiswarm.analysis.search.hard_starts import Points, Start, squared_reach
from lumiswarm.analysis.tracing.domains import Domain, Interval, Plane
from lumiswarm.analysis.tracing.looks import answer_of, as_if_moved, effects, like
from lumiswarm.analysis.tracing.sweeping import sweep
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point, extent
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable

_FAR = 64  # times δ, or the size that was traced


class Coincidences:
    def __init__(self, claim: Claim, body: Body, budget: Budget) -> None:
        self._claim = claim
        self._body = body
        self._budget = budget
        self._delta = claim.delta or (ONE if claim.model.knows_delta else None)

    def starts_like(self, start: Start) -> Iterator[Start]:
        """Under each colouring. They may be outside the claim. Raises `OutOfBudget`."""
        points = self._in_sight(start.points)
        for colors in self._claim.unlike_colorings(points):
            self._budget.spend()
            factors = self._witnesses(points, colors, Plane())
            if factors is None:
                factors = self._witnesses(points, colors, Interval()) or []
            for factor in factors:
                yield self._times(f"{start.name}, where the rule acts otherwise", points, *factor)

    def _in_sight(self, points: Points) -> Points:
        """About one unit across, or so small that every robot sees every other."""
        radius = self._claim.model.visibility
        factor = (ONE if radius is None else radius / 2) / (extent(points) or ONE)
        return tuple(point * factor for point in points)

    def _times(self, name: str, points: Points, a: Number, b: Number = ZERO) -> Start:
        moved = _multiplied(points, a, b)
        is_far = bool(self._delta and extent(moved) > _FAR * self._delta)
        return Start(name, moved, self._delta, is_far)

    def _witnesses(
        self, points: Points, colors: Coloring, domain: Domain
    ) -> list[tuple[Number, ...]] | None:
        """One for each answer comes first. None if it cannot be traced."""
        model, body = self._claim.model, self._body
        robots = list(zip(points, colors, strict=True))
        board = board_for(model, self._delta, body.algorithm.colors, robots)
        sights = [board.sight(robot, color) for robot, color in enumerate(colors)]
        reach = squared_reach(points)

        def ask(a: Number, b: Number = ZERO) -> Hashable:
            if model.visibility and reach * (a * a + b * b) > model.visibility**2:
                return "apart"
            start = tuple(zip(like(a, _multiplied(points, a, b)), colors, strict=True))
            is_meant = answer_of(body, a, lambda each: each.is_meant_for(start))
            if is_meant is not True:
                return is_meant
            frame = as_if_moved(Frame(), a, b)
            return tuple(effects(body, a, sight, frame) for sight in sights)

        try:
            found = sweep(ask, domain, self._budget)
        except Untraceable:
            return None
        except RuleFailure:  # it is impure, or has too many outcomes: the searches will say so
            return []
        witnesses = [*found.answers.values(), *(case.witness for case in found.cases)]
        return list(dict.fromkeys(filter(None, witnesses)))


def _multiplied(points: Points, a: Number, b: Number) -> tuple[Point, ...]:
    return tuple(Frame(a, b).to_local(point, ORIGIN) for point in points)
