"""Bisection cannot see `abs(x - 7) < 1 / 1000`, since the code takes one path on both sides.

So a comparison that has always had one answer is *pursued*: one robot at a time is nudged, and each
nudge that narrows the gap is kept. If a robot gets the other answer and no harm is done, all robots
are to get it, and their frames are nudged too.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf, ulp
from random import Random
from typing import TypeAlias

from gmpy2 import mpq

from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.tracing.gaps import Gap, Operation
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.geometry import ORIGIN, Point, extent
from lumiswarm.world.plane.numbers import ONE, Number

_FIRST_STARTS = 20  # only show which comparisons go both ways by themselves
_MOST_PURSUITS = 6  # of one comparison, each from another start
_MOST_NUDGES = 250
_MOST_IN_VAIN = 16  # in a row, of each robot and way
_BOLDER, _SHYER, _BOLDEST = 2.0, 0.7, 8.0
_MOVE, _TURN, _SCALE = "move", "turn", "scale"

_Widths: TypeAlias = list[float]
"""The narrowest first, so that one gap is closed after the other."""


class Pursuit:
    def __init__(self, claim: Claim, rng: Random) -> None:
        self._claim, self._rng = claim, rng
        self._answers = defaultdict[Operation, set[bool]](set)
        self._pursuits = Counter[Operation]()
        self._starts = 0

    def pursue(self, plan: Plan, gaps_from: Callable[[Plan], Sequence[Gap] | None]) -> bool:
        """False if nothing is left to pursue. `gaps_from` plays, and gives None to end it."""
        met = dict[Operation, None]()
        for comparison, answer, _ in gaps_from(plan) or ():
            met[comparison] = None
            if not self._pursuits[comparison]:  # later starts lie near what that has found
                self._answers[comparison].add(answer)
        self._starts += 1
        if self._starts <= _FIRST_STARTS:
            return True
        one_sided = (each for each in met if len(self._answers[each]) == 1)
        pursued = min(one_sided, key=self._pursuits.__getitem__, default=None)
        if pursued is None or self._pursuits[pursued] == _MOST_PURSUITS:
            return False
        self._pursuits[pursued] += 1
        (usual,) = self._answers[pursued]

        def widths(robots: int, plan: Plan) -> _Widths | None:
            """For one robot the least of the run, and for all the first of each."""
            if (gaps := gaps_from(plan)) is None:
                return None
            own = [gap for gap in gaps if gap.comparison == pursued][
                : robots if robots > 1 else None
            ]
            found = sorted(max(gap.width, ulp(0)) if gap.answer == usual else 0 for gap in own)
            return [*found, *[inf] * robots][:robots]

        if flipped := self._closing(plan, partial(widths, 1), [_MOVE]):
            model = self._claim.model
            ways = [_TURN] * (not model.fixes_rotation) + [_SCALE] * (not model.fixes_scale)
            self._closing(flipped, partial(widths, len(plan.robots)), ways or [_MOVE])
        return True

    def _closing(
        self, plan: Plan, width_from: Callable[[Plan], _Widths | None], ways: Sequence[str]
    ) -> Plan | None:
        """A start near this one with no gap left, if it finds one."""
        narrowest = width_from(plan)
        nudges = list(product(range(len(plan.robots)), ways))
        strides, in_vain = dict.fromkeys(nudges, 0.5), dict.fromkeys(nudges, 0)
        for _ in range(_MOST_NUDGES):
            if not (narrowest and any(narrowest)) or min(in_vain.values()) >= _MOST_IN_VAIN:
                break
            (nudge,) = self._rng.choices(nudges, [(1 + in_vain[each]) ** -2 for each in nudges])
            (robot, way), robots = nudge, list(plan.robots)
            robots[robot] = self._nudged(plan, robots[robot], way, strides[nudge])
            width = width_from(other := replace(plan, robots=tuple(robots)))
            is_worse = width is not None and width > narrowest
            strides[nudge] = min(strides[nudge] * (_SHYER if is_worse else _BOLDER), _BOLDEST)
            in_vain[nudge] += 1
            if width is None or width < narrowest:
                plan, narrowest, in_vain[nudge] = other, width, 0
        return plan if narrowest and not any(narrowest) else None

    def _nudged(self, plan: Plan, robot: Member, way: str, stride: float) -> Member:
        def draw(size: Number = ONE) -> Number:
            return mpq(f"{self._rng.gauss(0, stride) * float(size):.2g}")

        if way == _TURN:
            half = draw()  # the tangent of half the angle, so that the unit stays
            turn = Point(1 - half * half, 2 * half) / (1 + half * half)
            return replace(robot, frame=robot.frame.times(*turn))
        if way == _SCALE:
            return replace(robot, frame=robot.frame.times(abs(1 + draw()) or ONE, 0))
        points = [each.at for each in plan.robots]
        if self._claim.on_line and (across := max(points) - min(points)) != ORIGIN:
            along = across / extent(points)
            return replace(robot, at=robot.at + along * draw(extent(points)))
        size = extent(points) or ONE
        return replace(robot, at=robot.at + Point(draw(size), draw(size)))
