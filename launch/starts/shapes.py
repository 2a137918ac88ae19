"""The shapes. A layout's keywords are its shape's options, as in `polygon:center=1,inside=2`."""

import re
from collections.abc import Callable
from math import gcd, isqrt
from random import Random

from gmpy2 import mpq

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.starts.limits import MAX_CORNERS, MAX_LABEL
from lumiswarm.world.basics.errors import InputError, shown, unknown
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.numbers import Number

_MAX_OPTION = 10**9
_SIDE = 1000
_RADIUS = _SIDE // 2
_USUAL_RANGE = mpq(100)
_SPACING = 75  # of a connected swarm, in hundredths of its range
_DIRECTIONS = [(1, 0)] + [(x, y) for x in range(-4, 5) for y in range(1, 5) if gcd(x, y) == 1]


def scattered(count: int, rng: Random, *, size: int | None = None) -> list[Point]:
    if size is None:
        return _distinct(count, lambda: _in_square(rng, _SIDE))
    return [_in_square(rng, size) for _ in range(count)]


def line(count: int, rng: Random, *, size: int | None = None) -> list[Point]:
    x, y = rng.choice(_DIRECTIONS)
    if size is None:
        steps = rng.sample(range(max(_SIDE // max(abs(x), y), 4 * count)), count)
    else:
        steps = [rng.randint(0, size) for _ in range(count)]
    return [Point(x * step, y * step) for step in steps]


def grid(count: int, rng: Random, *, columns: int | None = None) -> list[Point]:
    columns = columns or isqrt(count - 1) + 1
    points = [Point(100 * (cell % columns), 100 * (cell // columns)) for cell in range(count)]
    rng.shuffle(points)
    return points


def circle(count: int, rng: Random) -> list[Point]:
    steps = max(count, 25)

    def draw() -> Point:
        t = mpq(rng.randrange(-steps, steps), steps)  # the tangent of half the angle
        scale = rng.choice((-_RADIUS, _RADIUS)) / (1 + t * t)
        return Point((1 - t * t) * scale, 2 * t * scale)

    return _distinct(count, draw)


def clusters(
    count: int, rng: Random, *, groups: int | None = None, size: int | None = None
) -> list[Point]:
    groups = _share(count, groups, "groups")
    needed = -(-count // groups)
    size = size or max(50, 2 * isqrt(needed))
    if needed > (size + 1) ** 2:
        raise InputError(f"a cluster of size={size} has no room for {needed} robots")
    # Clusters take cells of a coarse grid, so the gaps between them are wider than they are.
    across = max(7, 2 * isqrt(groups))
    points = []
    for group, cell in enumerate(rng.sample(range(across**2), groups)):
        corner = Point(*divmod(cell, across)) * (3 * size)
        spots = rng.sample(range((size + 1) ** 2), len(range(group, count, groups)))
        points += [corner + Point(*divmod(spot, size + 1)) for spot in spots]
    return points


def stacks(count: int, rng: Random, *, points: int | None = None) -> list[Point]:
    if points is None:  # few enough that some point is shared
        points = min(3, max(1, count // 2))
    shared = scattered(_share(count, points, "points"), rng)
    return [shared[robot % points] for robot in range(count)]


def connected(count: int, rng: Random, *, range: Number = _USUAL_RANGE) -> list[Point]:
    """Each robot stands in sight of an earlier one. That is a recent one, so arms grow.

    The unit is a hundredth of the range. Steps are long, and each square of a grid holds only one
    robot, so that nobody sees many others.
    """
    placed, taken, misses = [(0, 0)], {(0, 0)}, 0
    while len(placed) < count:
        right, up = rng.randint(-100, 100), rng.randint(-100, 100)
        if not _SPACING**2 <= right**2 + up**2 <= 100**2:
            continue
        x, y = rng.choice(placed[-2 - misses :])  # when hemmed in, it branches off further back
        if (square := ((x + right) // _SPACING, (y + up) // _SPACING)) in taken:
            misses += 1
        else:
            placed.append((x + right, y + up))
            taken.add(square)
            misses = 0
    rng.shuffle(placed)
    return [Point(x, y) * range / 100 for x, y in placed]


def polygon(count: int, rng: Random, *, center: int = 0, inside: int = 0) -> list[Point]:
    corners = count - center - inside
    if not 3 <= corners <= MAX_CORNERS:
        raise InputError(
            f"an exact regular polygon has 3 to {MAX_CORNERS} corners, and {count} robots "
            + (f"with center={center} and inside={inside} leave" if center or inside else "make")
            + f" {max(corners, 0)}"
            + ("; the shape circle takes more" if corners > MAX_CORNERS else "")
        )
    from lumiswarm.world.plane.field import real_field

    cosine = real_field(4 * corners).cosine  # a quarter turn is `corners` steps, which gives sines
    points = [Point(cosine(4 * k), cosine(corners - 4 * k)) * _RADIUS for k in range(corners)]
    return points + [ORIGIN] * center + _distinct(inside, lambda: _well_inside(rng))


SHAPES: dict[str, Callable[..., list[Point]]] = {
    "random": scattered,
    "line": line,
    "grid": grid,
    "circle": circle,
    "clusters": clusters,
    "stacks": stacks,
    "connected": connected,
    "polygon": polygon,
}


def is_shape(source: object) -> bool:
    """Whether `source` names a shape, which the robot count and the seed reproduce."""
    return isinstance(source, str) and _name(source) in SHAPES


def make_shape(spec: str, count: int, rng: Random, visibility: Number | None) -> list[Point]:
    layout = SHAPES[_name(spec)]
    with within(_name(spec)):
        options = _options(spec.partition(":")[2], layout.__kwdefaults__ or {})
        if layout is connected and visibility is not None:
            options.setdefault("range", visibility)
        return layout(count, rng, **options)


def _name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


def _options(text: str, defaults: dict[str, int | None]) -> dict[str, int | Number]:
    options: dict[str, int | Number] = {}
    for item in filter(str.strip, text.split(",")):
        name, _, value = (part.strip() for part in item.lower().partition("="))
        name = name.replace("centre", "center")
        if name not in defaults:
            raise unknown("option", name[:MAX_LABEL], defaults)
        if name in options:
            raise InputError(f"{name} is given twice")
        least = 0 if defaults[name] == 0 else 1
        if name == "range":  # a model's range need not be whole
            options[name] = parse_number(value)
            if options[name] <= 0:
                raise InputError(f"range must be above zero, not {shown(value)}")
        elif re.fullmatch("[0-9]{1,10}", value) and least <= int(value) <= _MAX_OPTION:
            options[name] = int(value)
        else:
            wanted = f"a whole number from {least} to {_MAX_OPTION:,}"
            raise InputError(f"{name} takes {wanted}, as in {name}=2, not {shown(value)}")
    return options


def _well_inside(rng: Random) -> Point:
    """Off the centre, and within half the radius, which even a triangle holds."""
    reach = _RADIUS // 2
    while True:
        x, y = rng.randint(-reach, reach), rng.randint(-reach, reach)
        if 0 < x * x + y * y < reach * reach:
            return Point(x, y)


def _in_square(rng: Random, side: int) -> Point:
    return Point(rng.randint(0, side), rng.randint(0, side))


def _distinct(count: int, draw: Callable[[], Point]) -> list[Point]:
    points: dict[Point, None] = {}
    while len(points) < count:
        points[draw()] = None
    return list(points)


def _share(count: int, parts: int | None, option: str) -> int:
    if parts is not None and parts > count:
        raise InputError(f"{option}={parts} needs at least {parts} robots, not {count}")
    return parts or min(3, count)
