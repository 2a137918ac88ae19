"""What an algorithm promises to reach, and the goals that come ready."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from itertools import combinations
from typing import Final, TypeAlias

from lumiswarm.world.model.board import Configuration
from lumiswarm.world.plane.geometry import Point, collinear, mean, squared_distance
from lumiswarm.world.plane.hull import convex_hull
from lumiswarm.world.plane.numbers import Number

Predicate: TypeAlias = Callable[[Configuration], bool]

SHIFT: Final = "shift"
TURN: Final = "turn"
SCALE: Final = "scale"
MIRROR: Final = "mirror"
SIMILARITY = frozenset({SHIFT, TURN, SCALE, MIRROR})
UNNAMED = "goal-reached"
"""The name of a goal that is a lambda."""


@dataclass(frozen=True)
class Goal:
    name: str
    """The verdict of a run that reaches it."""
    holds: Predicate
    reads_colors: bool = True
    _: KW_ONLY
    invariant_under: frozenset[str] = frozenset()
    """Which of "shift", "turn", "scale" and "mirror" never change the answer. It is believed."""
    robots: int | None = None
    """If only so many robots can reach it."""
    at_rest: bool = True
    """Whether the robots must also stop for good. If not, they may move on, as a flock does."""
    is_approximate: bool = False
    """Whether it is enough, and ends the run, that the robots once come within the run's ε."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "invariant_under", similarities(self.invariant_under))
        if type(self.at_rest) is not bool:
            raise ValueError(f"at_rest must be true or false, not {self.at_rest!r}")

    @property
    def reached(self) -> str:
        """For "the swarm is not …"."""
        return "at the goal" if self.name == UNNAMED else self.name


def similarities(given: str | Iterable[str]) -> frozenset[str]:
    names = frozenset([given] if isinstance(given, str) else given)
    if not names <= SIMILARITY:
        raise ValueError(f"invariant_under takes any of {', '.join(sorted(SIMILARITY))}")
    return names


def are_within(points: Sequence[Point], distance: Number) -> bool:
    """Whether no two of the points are further apart than that."""
    most = distance * distance
    if any(squared_distance(points[0], point) > most for point in points):
        return False
    corners = convex_hull(set(points)).vertices
    return all(squared_distance(p, q) <= most for p, q in combinations(corners, 2))


def _gathered(robots: Configuration) -> bool:
    return bool(robots) and all(point == robots[0][0] for point, _ in robots)


def _on_line(robots: Configuration) -> bool:
    return collinear(list({point for point, _ in robots}))


def _mutually_visible(robots: Configuration) -> bool:
    points = [point for point, _ in robots]
    if len(set(points)) < len(points):
        return False
    for index, (x, y) in enumerate(points):
        later = points[index + 1 :]
        if len({(q.y - y) / (q.x - x) if q.x != x else None for q in later}) < len(later):
            return False
    return True


_ready = partial(Goal, reads_colors=False, invariant_under=SIMILARITY)

GATHERED = _ready("gathered", _gathered)
ON_LINE = _ready("on-line", _on_line)
CONVERGED = _ready(
    "converged", _gathered, invariant_under=SIMILARITY - {SCALE}, is_approximate=True
)
MUTUALLY_VISIBLE = _ready("mutually-visible", _mutually_visible)
NAMED = {goal.name: goal for goal in (GATHERED, ON_LINE, CONVERGED, MUTUALLY_VISIBLE)}


def pattern(points: Iterable[Point | tuple[Number, Number]], *, mirrored: bool = True) -> Goal:
    """The goal "formed": the robots stand on a shifted, turned and scaled copy of the points.

    A point that is given twice needs two robots. The mirror image counts too, if `mirrored`.
    """
    try:
        wanted = [Point(*point) for point in points]
    except TypeError as error:
        raise ValueError(f"a pattern is a list of exact points (x, y): {error}") from None
    if not wanted:
        raise ValueError("a pattern needs at least one point")
    hands = [wanted, [Point(p.x, -p.y) for p in wanted]] if mirrored else [wanted]
    shapes = [_shape(hand, _farthest(hand)[0]) for hand in hands]
    kept_by = SIMILARITY if mirrored else SIMILARITY - {MIRROR}
    return _ready("formed", partial(_forms, shapes), invariant_under=kept_by, robots=len(wanted))


def _forms(shapes: list[Counter[Point]], robots: Configuration) -> bool:
    points = [point for point, _ in robots]
    if len(points) != shapes[0].total() or len(set(points)) != len(shapes[0]):
        return False
    return any(_shape(points, anchor) in shapes for anchor in _farthest(points))


def _farthest(points: Sequence[Point]) -> list[Point]:
    """From their mean. A similarity takes these of one set to those of the other."""
    center = mean(points)
    distances = {point: squared_distance(point, center) for point in points}
    most = max(distances.values())
    return [point for point, distance in distances.items() if distance == most]


def _shape(points: Sequence[Point], anchor: Point) -> Counter[Point]:
    """The points, shifted, turned and scaled so that their mean is (0, 0) and the anchor (1, 0)."""
    center = mean(points)
    a, b = anchor - center
    size = a * a + b * b or 1
    offsets = (point - center for point in points)
    return Counter(Point(x * a + y * b, y * a - x * b) / size for x, y in offsets)
