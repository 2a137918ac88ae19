"""A robot's private axes: its own rotation, unit of length and handedness."""

from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

from gmpy2 import mpq

from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.notation import read_number
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, exact

_new = tuple.__new__


@dataclass(frozen=True, slots=True)
class Frame:
    """Mirrors a vector in the x axis if `mirrored`, then multiplies it by a + bi."""

    a: Number = ONE
    b: Number = ZERO
    mirrored: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", exact(self.a))
        object.__setattr__(self, "b", exact(self.b))
        if not self.a and not self.b:
            raise ValueError("a frame's a and b cannot both be zero")

    def to_local(self, point: Point, here: Point) -> Point:
        """How a robot at `here` sees the world's `point`."""
        x = point[0] - here[0]
        y = here[1] - point[1] if self.mirrored else point[1] - here[1]
        a, b = self.a, self.b
        # An irrational factor goes first: `mpq` is slow to find that it cannot take one.
        return _new(Point, (x * a - y * b, x * b + y * a))

    def all_to_local(self, points: Iterable[Point], here: Point) -> list[Point]:
        """As `to_local` of each, without the cost of a call."""
        (x0, y0), a, b = here, self.a, self.b
        c, d = (b, -a) if self.mirrored else (-b, a)
        u, v = x0 * a + y0 * c, x0 * b + y0 * d  # shifting first would make longer numbers to turn
        return [_new(Point, (x * a + y * c - u, x * b + y * d - v)) for x, y in points]

    def to_world(self, point: Point, here: Point) -> Point:
        a, b = self.a, self.b
        scale = a * a + b * b
        x = (a * point[0] + b * point[1]) / scale
        y = (a * point[1] - b * point[0]) / scale
        return _new(Point, (here[0] + x, here[1] - y if self.mirrored else here[1] + y))

    @property
    def squared_scale(self) -> Number:
        """By what it multiplies a squared length."""
        return self.a * self.a + self.b * self.b

    def times(self, x: Number, y: Number) -> "Frame":
        """Turned and scaled by the factor x + yi."""
        return Frame(self.a * x - self.b * y, self.a * y + self.b * x, self.mirrored)

    @property
    def other_handed(self) -> "Frame":
        return Frame(self.a, self.b, not self.mirrored)

    def written(self) -> dict[str, object]:
        return {"a": str(self.a), "b": str(self.b), "mirrored": self.mirrored}


OWN_FRAME = Frame()
"""For points that are in the robot's own terms already, and in sorted order."""


def read_frame(written: object) -> Frame:
    if not isinstance(written, dict) or not isinstance(written.get("mirrored"), bool):
        raise ValueError('a frame is written {"a": "3", "b": "-4", "mirrored": false}')
    return Frame(read_number(written.get("a")), read_number(written.get("b")), written["mirrored"])


def draw_frames(count: int, rng: Random, *, shared_chirality: bool) -> list[Frame]:
    common = rng.random() < 0.5
    frames: list[Frame] = []
    while len(frames) < count:
        a, b, unit = rng.randint(-99, 99), rng.randint(-99, 99), rng.randint(8, 256)
        own = rng.random() < 0.5  # always drawn, so that chirality changes nothing else
        if 0 < a * a + b * b <= 99 * 99:  # a disc, so that no direction is favoured
            frames.append(Frame(mpq(a, unit), mpq(b, unit), common if shared_chirality else own))
    return frames
