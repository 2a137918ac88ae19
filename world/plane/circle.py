"""Circles. A radius is squared, and a point on a circle is always reached through a chord."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.plane.distinct import distinct
from lumiswarm.world.plane.geometry import (
    ORIGIN,
    Point,
    along,
    cross,
    dot,
    midpoint,
    perpendicular,
    squared_distance,
)
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, exact
from lumiswarm.world.plane.rough import Disc, Rough
from lumiswarm.world.plane.rounding import root_above, root_below, rounded_down


@dataclass(frozen=True)
class Circle:
    center: Point
    squared_radius: Number
    points: tuple[Point, ...] = ()
    """Points known to be on it. For an enclosing circle, all such among those given, sorted."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", Point(*self.center))
        object.__setattr__(self, "squared_radius", exact(self.squared_radius))
        if self.squared_radius < 0:
            raise ValueError(f"a squared radius cannot be negative, and {self.squared_radius} is")

    def encloses(self, point: Point) -> bool:
        """Whether the point is inside the circle or on it."""
        return self._disc.holds(point)

    @cached_property
    def _disc(self) -> Disc:
        return Disc(self.center, self.squared_radius)

    def __getstate__(self) -> object:
        """A saved rule that refers to it must be the same before and after a run."""
        return {name: value for name, value in vars(self).items() if name != "_disc"}

    def passes_through(self, point: Point) -> bool:
        return bool(squared_distance(point, self.center) == self.squared_radius)

    def second_intersection(self, on_circle: Point, through: Point) -> Point:
        """The other end of the chord from `on_circle` through `through`. A tangent has only one."""
        if not self.passes_through(on_circle):
            raise ValueError(f"a chord begins on the circle, and {on_circle} is not on it")
        way = through - on_circle
        if way == ORIGIN:
            raise ValueError(f"a chord needs two different points, and both are {through}")
        return along(on_circle, through, 2 * dot(self.center - on_circle, way) / dot(way, way))

    def point_between(self, first: Point, second: Point) -> Point:
        """A point of an enclosing circle that lies, from its centre, strictly between two
        directions. `second` is counter-clockwise of `first`, by less than half a turn."""
        if cross(first, second) <= 0:
            raise ValueError(f"{second} is not counter-clockwise of {first} by under half a turn")
        behind = [point for point in self.points if dot(point - self.center, first) <= 0]
        if not behind or not self.squared_radius:
            raise ValueError("point_between needs the smallest circle around two or more points")
        start = min(behind, key=lambda p: (dot(p - self.center, first), cross(p, first)))
        sideways = perpendicular(self.center - start)
        low, high = -2 * ONE, 2 * ONE
        while True:  # bisects the chord's slope, which so has no more digits than it needs
            slope = (low + high) / 2
            end = self.second_intersection(start, self.center + sideways * slope)
            if cross(first, end - self.center) <= 0:
                low = slope
            elif cross(end - self.center, second) <= 0:
                high = slope
            else:
                return end

    def fraction_inside(self, step: Point) -> Number:
        """How much of a step from `ORIGIN` stays in the circle or on it: 1, or a short fraction
        that is rounded down. It is 0 only if the step leaves at once."""
        if not self.encloses(ORIGIN):
            raise ValueError("the step begins outside the circle")
        if self.encloses(step):
            return ONE
        # The fraction is ahead + √(ahead² + room). Both forms below add numbers of one sign.
        ahead = dot(self.center, step) / dot(step, step)
        room = (self.squared_radius - dot(self.center, self.center)) / dot(step, step)
        if ahead >= 0:
            return rounded_down(ahead + root_below(ahead * ahead + room))
        return rounded_down(room / (root_above(ahead * ahead + room) - ahead))


def smallest_enclosing_circle(points: Iterable[Point]) -> Circle:
    ordered = list(distinct(p if type(p) is Point else Point(*p) for p in points))
    if not ordered:
        raise ValueError("a smallest enclosing circle needs at least one point")
    circle = Circle(ordered[0], ZERO, (ordered[0],))
    rough = Rough(ordered)
    while True:  # takes in the farthest point; the radius grows each time, so this ends
        far = rough.maybe_farthest(circle.center)
        distances = [squared_distance(point, circle.center) for point in far]
        if (most := max(distances)) <= circle.squared_radius:
            on_it = (point for point, away in zip(far, distances, strict=True) if away == most)
            return Circle(circle.center, most, tuple(on_it))
        wider = _circles_through(far[distances.index(most)], circle.points)
        circle = min(
            (each for each in wider if _encloses_all(each, circle.points)),
            key=lambda each: each.squared_radius,
        )


def _encloses_all(circle: Circle, points: Iterable[Point]) -> bool:
    own = set(map(id, circle.points))  # each would be a close call
    return all(id(point) in own or circle.encloses(point) for point in points)


def _circles_through(new: Point, held: tuple[Point, ...]) -> Iterator[Circle]:
    for point in held:
        yield Circle(midpoint(new, point), squared_distance(new, point) / 4, (new, point))
    for p, q in combinations(held, 2):
        u, v = p - new, q - new
        if twice_area := cross(u, v):
            offset = perpendicular(u * dot(v, v) - v * dot(u, u)) / (2 * twice_area)
            yield Circle(new + offset, dot(offset, offset), (new, p, q))
