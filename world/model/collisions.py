"""When robots collide, for algorithms that promise that they never do.

* Two robots are on one point.
* A robot passes through a point on which another stands.
* Two robots are moving at the same time, and what is left of their paths has a point in common.
  Speeds are the adversary's, so it could bring both to that point at once.

A Byzantine robot can jump onto anybody, so its collisions do not count. A crashed one's do.
"""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from lumiswarm.world.model.laws import Robot
from lumiswarm.world.plane.geometry import Point, along, on_segment, turn

MEET, PASS, CROSS = "meet", "pass", "cross"


class Collision(NamedTuple):
    kind: str
    robot: int
    other: int
    at: Point

    def told(self, label: Callable[[int], str]) -> str:
        one, other = label(self.robot), label(self.other)
        if self.kind == MEET:
            return f"a collision: {one} and {other} are both on {self.at}"
        if self.kind == PASS:
            return f"a collision: {one} passes through {other} at {self.at}"
        return f"a collision: {one} and {other} move at once, on paths that cross at {self.at}"


def collision_at_start(robots: Sequence[Robot], byzantine: Container[int] = ()) -> Collision | None:
    first_on: dict[Point, int] = {}
    for index, robot in enumerate(robots):
        if index not in byzantine and first_on.setdefault(robot.at, index) != index:
            return Collision(MEET, first_on[robot.at], index, robot.at)
    return None


def collision(
    robots: Sequence[Robot], index: int, before: Robot, byzantine: Container[int] = ()
) -> Collision | None:
    """What the step that took robot `index` from `before` to `robots[index]` has run into."""
    robot = robots[index]
    sets_out = before.target is None and robot.target is not None
    if not sets_out and robot.at == before.at:
        return None
    for number, other in enumerate(robots):
        if number == index or number in byzantine:
            continue
        if not sets_out:
            if on_segment(other.at, before.at, robot.at):
                return Collision(MEET if other.at == robot.at else PASS, index, number, other.at)
        elif robot.target and other.target:
            common = _common_point(robot.at, robot.target, other.at, other.target)
            if common is not None:
                return Collision(CROSS, index, number, common)
    return None


def _common_point(a: Point, b: Point, c: Point, d: Point) -> Point | None:
    """Some point of both closed segments, ab and cd."""
    if max(a, b) < min(c, d) or max(c, d) < min(a, b):
        return None
    for end, segment in ((b, (c, d)), (d, (a, b)), (a, (c, d)), (c, (a, b))):
        if on_segment(end, *segment):
            return end
    from_a, from_b = turn(c, d, a), turn(c, d, b)
    if from_a * from_b < 0 and turn(a, b, c) * turn(a, b, d) < 0:
        return along(a, b, from_a / (from_a - from_b))
    return None
