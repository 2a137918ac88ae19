"""Decides whether a run is over, and how.

A run is over when nobody will ever move again. That is plain when every robot is at rest. When
lights keep changing it takes a proof: with the positions fixed, collect the colours that can ever
show on each point, and try every robot in every mix of them. That covers more than can really
happen, so a proof that succeeds is sound, and one that fails only means that the run goes on.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod

from lumiswarm.agents.body import Body, RuleFailure
from lumiswarm.world.board import Board, Configuration
from lumiswarm.world.frame import Frame
from lumiswarm.world.geometry import Point
from lumiswarm.world.laws import COMPUTE
from lumiswarm.world.outcome import ERROR, STUCK, VIOLATED, Outcome
from lumiswarm.world.plan import Plan
from lumiswarm.world.referee import Referee

_MAX_MIXES = 5000


class Judge:
    def __init__(self, plan: Plan, body: Body, *, invariants: bool = True) -> None:
        self.watches_every_change = invariants and bool(body.algorithm.invariants)
        self._plan = plan
        self._body = body

    def after_change(self, referee: Referee) -> Outcome | None:
        try:
            broken = self._body.broken_invariant(referee.configuration)
        except RuleFailure as failure:
            return Outcome(ERROR, str(failure))
        return Outcome(VIOLATED, f"the invariant {broken} is broken") if broken else None

    def final(self, referee: Referee) -> Outcome | None:
        if referee.is_at_rest:
            try:
                reached: bool | None = self._body.at_goal(referee.configuration)
            except RuleFailure as failure:
                return Outcome(ERROR, str(failure))
            why_not = "no robot can act"
        else:
            try:
                reached = self._goal_for_ever(referee)
            except RuleFailure:
                return None  # perhaps on a mix that cannot happen
            why_not = "no robot will ever move again, whatever the lights do"
        if reached is None:
            return None
        crashed = ", ".join(map(self._plan.label, sorted(referee.crashed)))
        note = f"crashed for good: {crashed}" if crashed else ""
        goal = self._body.algorithm.goal.name
        if reached:
            return Outcome(goal, note)
        return Outcome(STUCK, f"{why_not}, and the swarm is not {goal}" + (note and f"; {note}"))

    def _goal_for_ever(self, referee: Referee) -> bool | None:
        """True if the goal will always hold, False if it never will, None if that is not proved."""
        if referee.moving:
            return None
        possible: dict[Point, set[str]] = {}
        frames: dict[Point, list[Frame | None]] = {}
        for index, (robot, member) in enumerate(
            zip(referee.robots, self._plan.robots, strict=True)
        ):
            possible.setdefault(robot.at, set()).add(robot.color)
            frames.setdefault(robot.at, []).append(
                None if index in referee.crashed else member.frame
            )
            if robot.step == COMPUTE:
                color, to, _ = self._body.decide(referee.sights[index], member.frame)
                if to is not None:
                    return None
                possible[robot.at].add(color)

        # A simulator moves only when what it simulates does, and that has far fewer colours.
        algorithm = self._body.algorithm
        while algorithm.inner is not None:
            possible = {p: {algorithm.inner_color[c] for c in cs} for p, cs in possible.items()}
            algorithm = algorithm.inner
        if algorithm is self._body.algorithm:
            return _prove_still(self._body, possible, frames)
        with Body(algorithm) as inner:
            return _prove_still(inner, possible, frames)


def _prove_still(
    body: Body, possible: dict[Point, set[str]], frames: dict[Point, list[Frame | None]]
) -> bool | None:
    """Grows `possible` until no mix adds a colour to it. A None frame is a crashed robot's."""
    while True:
        # A view shows which colours are on a point and whether one's own is doubled, no more.
        sizes = {
            point: len(there)
            if body.algorithm.goal.reads_colors
            else min(len(there), len(possible[point]) + 1)
            for point, there in frames.items()
        }
        if prod(comb(n + len(possible[p]) - 1, n) for p, n in sizes.items()) > _MAX_MIXES:
            return None
        known = sum(map(len, possible.values()))
        at_goal = set()
        for mix in list(_mixes(possible, sizes)):
            at_goal.add(body.at_goal(mix))
            board = Board(body.algorithm.colors, mix)
            for (point, color), index in {pair: i for i, pair in enumerate(mix)}.items():
                for frame in _that_matter(frames[point], one_point=len(frames) == 1):
                    new_color, to, _ = body.decide(board.sight(index, color), frame)
                    if to is not None:
                        return None
                    possible[point].add(new_color)
        if known == sum(map(len, possible.values())):
            return at_goal.pop() if len(at_goal) == 1 else None


def _mixes(possible: dict[Point, set[str]], sizes: dict[Point, int]) -> Iterator[Configuration]:
    each = (combinations_with_replacement(sorted(possible[p]), n) for p, n in sizes.items())
    for choice in product(*each):
        yield tuple((p, color) for p, colors in zip(sizes, choice, strict=True) for color in colors)


def _that_matter(frames: Sequence[Frame | None], *, one_point: bool) -> list[Frame]:
    live = [frame for frame in frames if frame is not None]
    return live[:1] if one_point else live  # a single point looks the same in every frame
