"""Bisection cannot see `abs(x - 7) < 1 / 1000`, since the code takes one path on both sides.

So a comparison that has always had one answer is *pursued*: one robot at a time is nudged, and each
nudge that narrows the gap is kept. If a robot gets the other answer and no harm is done, all robots
are to get it, and their frames are nudged too.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf, ulp
from random import Random
from typing import TypeAlias

from gmpy2 import mpq

from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.tracing.gaps import Gap
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import ORIGIN, Point, extent
from lumiswarm.world.plane.numbers import ONE, Number, approximate

_FIRST_STARTS = 20  # only show which comparisons go both ways by themselves
_MOST_PURSUITS = 6  # of one comparison, each from another start
_MOST_NUDGES = 250
_MOST_IN_VAIN = 16  # in a row, of each robot and way
_BOLDER, _SHYER, _BOLDEST = 2.0, 0.7, 8.0
_FINEST = 1e-12  # code that uses floats is not to blame for sizes at which they overflow
_MOVE, _SHIFT, _TURN, _SCALE = "move", "shift", "turn", "scale"

_Widths: TypeAlias = list[float]
"""The narrowest first, so that one gap is closed after the other."""


class Pursuit:
    def __init__(self, claim: Claim, rng: Random) -> None:
        self._claim, self._rng = claim, rng
        self._answers = defaultdict[Hashable, set[bool]](set)
        self._pursuits = Counter[Hashable]()
        self._starts = 0

    def pursue(self, plan: Plan, gaps_from: Callable[[Plan], Sequence[Gap] | None]) -> bool:
        """False if nothing is left to pursue. `gaps_from` plays, and gives None to end it."""
        met = dict[Hashable, None]()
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
            own = [gap for gap in gaps if gap.comparison == pursued]
            own = own if robots == 1 else own[:robots]
            found = sorted(max(gap.width, ulp(0)) if gap.answer == usual else 0 for gap in own)
            return [*found, *[inf] * robots][:robots]

        if flipped := self._closing(plan, partial(widths, 1), [_MOVE, _SHIFT]):
            model = self._claim.model
            ways = [_TURN] * (not model.fixes_rotation) + [_SCALE] * (not model.fixes_scale)
            self._closing(flipped, partial(widths, len(plan.robots)), ways or [_MOVE])
        return True

    def _closing(
        self, plan: Plan, width_from: Callable[[Plan], _Widths | None], ways: Sequence[str]
    ) -> Plan | None:
        """A start near this one with no gap left, if it finds one."""
        narrowest = width_from(plan)
        nudges = [
            (r, way) for r, way in product(range(len(plan.robots)), ways) if way != _SHIFT or not r
        ]
        strides, in_vain = dict.fromkeys(nudges, 0.5), dict.fromkeys(nudges, 0)
        for _ in range(_MOST_NUDGES):
            if not (narrowest and any(narrowest)) or min(in_vain.values()) >= _MOST_IN_VAIN:
                break
            (nudge,) = self._rng.choices(nudges, [(1 + in_vain[each]) ** -2 for each in nudges])
            width = width_from(other := self._nudged(plan, *nudge, strides[nudge]))
            is_worse = width is not None and width > narrowest
            strides[nudge] = min(strides[nudge] * (_SHYER if is_worse else _BOLDER), _BOLDEST)
            in_vain[nudge] += 1
            if width is None or width < narrowest:
                plan, narrowest, in_vain[nudge] = other, width, 0
        return plan if narrowest and not any(narrowest) else None

    def _nudged(self, plan: Plan, robot: int, way: str, stride: float) -> Plan:
        def draw(size: Number = ONE) -> Number:
            spread = min(max(stride * approximate(size), _FINEST), 1 / _FINEST)
            return mpq(f"{self._rng.gauss(0, spread):.2g}")

        robots, points = list(plan.robots), [each.at for each in plan.robots]
        own, size, across = robots[robot], extent(points) or ONE, max(points) - min(points)
        if way == _SHIFT:
            far = max(size, *map(abs, points[0]))
            shift = Point(draw(far), draw(far))
            robots = [replace(each, at=each.at + shift) for each in robots]
        elif way == _TURN:
            half = draw()  # the tangent of half the angle, so that the unit stays
            turn = Point(1 - half * half, 2 * half) / (1 + half * half)
            robots[robot] = replace(own, frame=own.frame.times(*turn))
        elif way == _SCALE:
            robots[robot] = replace(own, frame=own.frame.times(abs(1 + draw()) or ONE, 0))
        elif self._claim.on_line and across != ORIGIN:
            robots[robot] = replace(own, at=own.at + across / size * draw(size))
        else:
            robots[robot] = replace(own, at=own.at + Point(draw(size), draw(size)))
        return replace(plan, robots=tuple(robots))
