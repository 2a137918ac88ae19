"""A *slide* is a start with one free number t, and a short schedule to play from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from gmpy2 import mpq

from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.schedules.turns import Turn, Turns
from lumiswarm.world.model.frames import fitted
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.frame import Frame, draw_frames
from lumiswarm.world.plane.geometry import ORIGIN, Point, extent
from lumiswarm.world.plane.numbers import ONE, Number, bounds
from lumiswarm.world.plane.rounding import exact_root, root_below

_SIZES = [mpq(10) ** power for power in (1, 2, 3, 0, 1, 2, -1, 4, -3, 6)]
_AXES = Point(1, 0), Point(0, 1), Point(-1, 0), Point(0, -1)
_DIRECTIONS = *_AXES, Point(3, 4) / 5, Point(1, -1)
_LAPS = 4
_RATIONAL_BITS = 32  # of a polygon's corners, once they are jiggled
_MOST_LAPS_FOR_COLORS = 64  # a rule may count down before it does anything
_SLOPES = [Point(x, y) / 5 for x, y in ((5, 0), (4, 3), (3, 4), (0, 5), (-3, 4), (-4, 3))]
_LINKS = ONE, ONE, ONE, mpq(1, 2), mpq(1, 10)
_PAUSE = mpq(1, 2)
_STOPS = ONE, mpq(1, 2), mpq(1, 4), mpq(7, 8)


@dataclass(frozen=True)
class Slide:
    plan: Plan
    """At t = 0."""
    ways: tuple[Point, ...]
    """How far each robot goes for one unit of t."""
    reach: Number
    """The largest t."""
    laps: tuple[Turns, ...]

    def at(self, t: Number) -> Plan:
        moved = zip(self.plan.robots, self.ways, strict=True)
        robots = tuple(replace(robot, at=robot.at + way * t) for robot, way in moved)
        return replace(self.plan, robots=robots)


@dataclass(frozen=True)
class Slides:
    like: Plan
    """It has the number of robots, the scheduler and the faults."""
    claim: Claim
    epsilon: Number | None
    """If the claim is about this ε alone."""
    rng: Random

    def drawn(self, lengths: Sequence[Number], places: Sequence[Point], near: Plan | None) -> Slide:
        """Of any size and place, or half of the time of one that the code's numbers suggest. Or
        else from the start that it is to be `near`."""
        rng, count = self.rng, len(self.like.robots)
        size = rng.choice(lengths if lengths and rng.random() < 0.5 else _SIZES)
        is_flat = self.claim.on_line or rng.random() < 0.4
        direction = rng.choice(_DIRECTIONS) if is_flat else None
        points = self._points(size, direction)
        if rng.random() < 0.4:
            place = rng.choice([*places, self._named_point([*lengths, size])])
            shift = place - (rng.choice(points) + rng.choice(points)) / 2
            points = [point + shift for point in points]
        if near:
            points = [robot.at for robot in near.robots]
            across = (max(points) - min(points)) / (extent(points) or ONE)
            direction = across * rng.choice((1, -1)) if is_flat else None
        if rng.random() < 0.15:
            ways = [rng.choice(_AXES)] * count
        else:
            ways = [ORIGIN] * count
            ways[rng.randrange(count)] = direction or rng.choice(_AXES)
        plan, reach = self.plan_from(points, size), size * rng.choice((1, 1, 10, mpq(1, 10)))
        return Slide(plan, tuple(ways), reach, self.laps())

    def jiggling(self, points: Sequence[Point]) -> Slide:
        """Every robot goes its own way, of up to the extent for each unit of t."""
        points = [Point(*(bounds(x, _RATIONAL_BITS)[0] for x in point)) for point in points]
        rng, size = self.rng, extent(points) or ONE
        along = (
            [max(points) - min(points)] if self.claim.on_line else [d * size for d in _DIRECTIONS]
        )
        ways = tuple(rng.choice(along) * rng.randint(-10, 10) / 10 for _ in points)
        return Slide(self.plan_from(points, size), ways, ONE, self.laps())

    def plan_from(self, points: Sequence[Point], size: Number) -> Plan:
        claim, rng = self.claim, self.rng
        colors = rng.sample(claim.first_colors, rng.randint(1, len(claim.first_colors)))
        frames = draw_frames(len(points), rng, shared_chirality=claim.shares_chirality)
        if rng.random() < 0.5:  # along the world's axes, a round number stays round
            turns = rng.choice((_AXES[:1], _AXES))
            frames = [Frame(*rng.choice(turns), frame.mirrored) for frame in frames]
        robots = (
            replace(robot, at=at, color=rng.choice(colors), frame=fitted(claim.model, frame))
            for robot, at, frame in zip(self.like.robots, points, frames, strict=True)
        )
        return replace(
            self.like,
            robots=tuple(robots),
            delta=None if claim.is_rigid else claim.delta or size / rng.choice((2, 10, 100)),
            epsilon=self.epsilon or (self.like.epsilon and size / 1000),
            seed=rng.getrandbits(32),
        )

    def laps(self) -> tuple[Turns, ...]:
        """Rounds, which every wider scheduler allows too. A player bends what δ does not allow."""
        plan, rng = self.like, self.rng
        stops = _STOPS if not self.claim.is_rigid and rng.random() < 0.4 else _STOPS[:1]
        pauses = SCHEDULERS[plan.scheduler].shows_moves and rng.random() < 0.3
        is_plain, laps = rng.random() < 0.5, []
        turns = [Turn(robot, CRASH) for robot in sorted(plan.may_crash) if rng.random() < 0.5]
        for _ in range(_LAPS + min(len(plan.colors), _MOST_LAPS_FOR_COLORS)):
            for group in self._groups(is_plain):
                turns += (Turn(robot, step) for step in (LOOK, COMPUTE) for robot in group)
                turns += (Turn(robot, MOVE, _PAUSE, done=False) for robot in group if pauses)
                turns += (Turn(robot, MOVE, rng.choice(stops)) for robot in group)
            laps.append(tuple(turns))
            turns = []
        return tuple(laps)

    def _named_point(self, lengths: Sequence[Number]) -> Point:
        rng = self.rng
        return Point(*(rng.choice([0, 1, *lengths]) * rng.choice((1, -1)) for _ in "xy"))

    def _groups(self, is_plain: bool) -> Iterator[list[int]]:
        """Everybody once."""
        scheduler, count = SCHEDULERS[self.like.scheduler], len(self.like.robots)
        sizes = scheduler.group_sizes(count) if scheduler.is_lock_step else range(1, count + 1)
        left = list(range(count)) if is_plain else self.rng.sample(range(count), count)
        while left:
            size = sizes[-1] if is_plain else self.rng.choice(sizes)
            yield left[:size]
            left = left[size:]

    def _points(self, size: Number, direction: Point | None) -> list[Point]:
        """On a grid, so that ties and round distances are common. Or each linked to another."""
        rng, count = self.rng, len(self.like.robots)
        if rng.random() < (0.2 if self.claim.algorithm.needs_connected else 0.7):
            parts = rng.choice((1, 2, 4, 10, 100, 100))
            cells = (Point(rng.randint(0, parts), rng.randint(0, parts)) for _ in range(count))
            return [(direction * at.x if direction else at) * size / parts for at in cells]
        points = [ORIGIN]
        while len(points) < count:
            way = (direction or rng.choice(_SLOPES)) * rng.choice((1, -1))
            points.append(rng.choice(points) + way * size * rng.choice(_LINKS))
        return points


def lengths_among(numbers: Sequence[Number]) -> Iterator[Number]:
    """Lengths are mostly compared by their squares. The smallest whole numbers are counts."""
    for number in numbers:
        if number not in (0, 1, 2):
            yield from (number, exact_root(number) or root_below(number, 8))
