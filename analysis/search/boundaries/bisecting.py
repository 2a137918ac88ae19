"""Mistakes hide where code changes its mind: between two cases, or at the edge of `starts`.

So short runs are played from both ends of a slide. If they take the code along different paths, the
slide is bisected. The simplest fraction comes first, so that an edge at 50 is met exactly.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TypeAlias

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.assumptions import out_of_reach
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.schedules.turns import Turns
from lumiswarm.analysis.search.boundaries.pursuit import Pursuit
from lumiswarm.analysis.search.boundaries.slides import Slide, Slides, lengths_among
from lumiswarm.analysis.search.hard_starts import Points, Start
from lumiswarm.analysis.tracing.gaps import Gap
from lumiswarm.analysis.tracing.paths import PathBody
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.printing import muted
from lumiswarm.world.model.outcome import ERROR, STUCK, VIOLATED
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import ORIGIN, Point, collinear, extent
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, bits
from lumiswarm.world.trace.writer import TraceWriter

_HALVINGS = 16  # finds a gap of a ten-thousandth of the reach
# It ends after so much work with no new path. Code that names a length or a place gets more.
_PATIENCE, _PATIENCE_WITH_NUMBERS = 1000, 8000
_SLIDES_TO_PURSUE = 20  # in a row with nothing to pursue, and it ends
_JIGGLES = mpq(1, 200), mpq(1, 10**5)  # a shape that is nearly special is often forgotten
_UNITS = [mpq(10) ** power for power in (1, 0, -1, -2, -3)]
_FAR = 64  # times δ
_COMES_BACK = -1
"""A path of its own, since a lap can end where an earlier one began without any branch."""

Course: TypeAlias = tuple[frozenset[int], ...]
"""The paths of `starts`, and then those of each lap."""


class Bisection:
    def __init__(self, slides: Slides, body: Body, work: int, within: Budget) -> None:
        """It does so much `work` to bisect, and as much again to pursue comparisons."""
        self.runs = 0
        self._slides = slides
        self._claim = slides.claim
        self._body = PathBody(body)
        self._work, self._budget = work, Budget(within=within)
        self._simplest: dict[int, Plan] = {}
        """For each path: the start with the shortest numbers that leads there."""
        self._usual: set[int] = set()
        self._last_news = 0
        self._failed: ScheduledRun | None = None

    def suspects(self, usual: Iterable[Points]) -> Iterator[ScheduledRun]:
        """Runs that end badly, unchecked. `usual` are starts that are searched anyway."""
        with self._body:
            for stage in (self._bisections(usual), self._pursuits()):
                self._budget.allow(self._work)
                with self._budget.until_spent():
                    for slide in stage:
                        if self._failed:
                            yield self._plainest(self._failed, slide.laps)
                            self._failed = None

    def _bisections(self, usual: Iterable[Points]) -> Iterator[Slide]:
        usual = list(usual)
        for points in usual:
            plan = self._slides.plan_from(points, extent(points) or ONE)
            self._course(plan, self._slides.laps())
        self._usual, self._failed = set(self._simplest), None
        for points, share in product(usual, _JIGGLES):
            slide = self._slides.jiggling(points)
            self._course(slide.at(share), slide.laps)
            yield slide
        while self._budget.spent < self._last_news + self._patience():
            self._bisect(slide := self._next_slide())
            yield slide

    def _pursuits(self) -> Iterator[Slide]:
        pursuit, in_vain = Pursuit(self._claim, self._slides.rng), 0
        while in_vain < _SLIDES_TO_PURSUE:
            slide = self._next_slide()
            has_pursued = pursuit.pursue(slide.plan, partial(self._gaps, slide.laps))
            in_vain = 0 if has_pursued else in_vain + 1
            yield slide

    def leads(self) -> list[Start]:
        """Starts that take the code where the usual ones do not. They deserve a search."""
        plans = (plan for path, plan in self._simplest.items() if path not in self._usual)
        return list(dict.fromkeys(map(self._as_start, plans)))

    def _as_start(self, plan: Plan) -> Start:
        points = tuple(robot.at for robot in plan.robots)
        delta = plan.delta if self._claim.has_one_delta else None
        is_far = bool(delta and extent(points) > _FAR * delta)
        return Start("where the code acts otherwise", points, delta, is_far)

    def _lengths(self) -> list[Number]:
        lengths = [*lengths_among([*self._body.numbers])]
        radius = self._claim.model.visibility
        return lengths + [radius] * (1 + len(lengths)) if radius else lengths

    def _patience(self) -> int:
        return (
            _PATIENCE_WITH_NUMBERS if self._lengths() or len(self._body.places) > 1 else _PATIENCE
        )

    def _next_slide(self) -> Slide:
        # Where two conditions must meet, the start that met the first is the best to go on from.
        latest = [plan for path, plan in self._simplest.items() if path not in self._usual][-2:]
        near = self._slides.rng.choice([*latest, None, None])
        return self._slides.drawn(self._lengths(), [*self._body.places], near)

    def _bisect(self, slide: Slide) -> None:
        low, high = ZERO, slide.reach
        at_low, at_high = (self._course(slide.at(t), slide.laps) for t in (low, high))
        for _ in range(_HALVINGS):
            if at_low == at_high or self._failed:
                return
            quarter = (high - low) / 4
            middle = simplest_within(low + quarter, high - quarter)
            course = self._course(slide.at(middle), slide.laps)
            if course == at_low or (course != at_high and self._slides.rng.random() < 0.5):
                low, at_low = middle, course
            else:
                high, at_high = middle, course

    def _gaps(self, laps: Iterable[Turns], plan: Plan) -> list[Gap] | None:
        """None once a run has failed."""
        if self._failed:
            return None
        gaps = self._body.gaps = []
        self._course(plan, laps)
        self._body.gaps = None
        return None if self._failed else gaps

    def _plainest(self, failed: ScheduledRun, laps: Iterable[Turns]) -> ScheduledRun:
        """With round numbers, if it fails with those too."""
        robots = failed.plan.robots
        for unit, origin in product(_UNITS, (robots[0].at, ORIGIN)):
            points = (Point(*(round(x / unit) * unit for x in each.at - origin)) for each in robots)
            moved = (replace(robot, at=at) for robot, at in zip(robots, points, strict=True))
            self._failed = None
            self._course(replace(failed.plan, robots=tuple(moved)), laps)
            if self._failed:
                return self._failed
        return failed

    @muted()
    def _course(self, plan: Plan, laps: Iterable[Turns]) -> Course:
        body = self._body
        self._budget.spend()
        if not self._is_claimed(plan):
            return (body.paths_taken(),)
        self.runs += 1
        course = [body.paths_taken()]
        playback = Playback(plan, body, TraceWriter(None), Judge(plan, body, ends_at_epsilon=False))
        earlier = []
        for lap in laps:
            if not playback.is_over:
                for _ in plan.robots:
                    self._budget.spend()
                earlier.append(_configuration(playback))
                playback.play(lap)
                is_back = not playback.is_over and _configuration(playback) in earlier
                course.append(body.paths_taken() | {_COMES_BACK} if is_back else body.paths_taken())
        self._note(plan, frozenset().union(*course))
        if playback.outcome and playback.outcome.verdict in (STUCK, VIOLATED, ERROR):
            self._failed = ScheduledRun(plan, tuple(playback.turns))
        return tuple(course)

    def _note(self, plan: Plan, paths: frozenset[int]) -> None:
        length = _length_of(plan)
        for path in sorted(paths):
            if path not in self._simplest:
                self._last_news = self._budget.spent
            if path not in self._simplest or length < _length_of(self._simplest[path]):
                self._simplest[path] = plan

    def _is_claimed(self, plan: Plan) -> bool:
        claim, points = self._claim, [robot.at for robot in plan.robots]
        if (claim.needs_distinct or claim.model.collision_free) and len({*points}) < len(points):
            return False
        if claim.on_line and not collinear([*{*points}]):
            return False
        if claim.algorithm.needs_connected and out_of_reach(points, claim.model.visibility):
            return False
        try:
            return self._body.is_meant_for(tuple((each.at, each.color) for each in plan.robots))
        except RuleFailure:  # so it does not say that the start is one of its own
            return False


def _configuration(playback: Playback) -> list[tuple[Point, str]]:
    return sorted((robot.at, robot.color) for robot in playback.referee.robots)


def _length_of(plan: Plan) -> int:
    return sum(bits(x) for robot in plan.robots for x in robot.at)


def simplest_within(low: Number, high: Number) -> Number:
    """The fraction with the least denominator, for 0 < low < high."""
    whole = low.numerator // low.denominator
    if whole == low or whole + 1 <= high:
        return low if whole == low else ZERO + whole + 1
    return whole + 1 / simplest_within(1 / (high - whole), 1 / (low - whole))
