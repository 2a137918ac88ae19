"""Telling when two states are one, up to translation, rotation and scale."""

from collections.abc import Sequence

from gmpy2 import mpq

from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

_LARGEST_PROBE_BITS = 4096


def extreme_unit(max_bits: int) -> Number:
    """A factor as large as any by which a run can grow or shrink."""
    return mpq(2) ** min(max_bits, _LARGEST_PROBE_BITS)


def unit_frame(start: Point, end: Point) -> Frame:
    """The frame in which a robot at `start` sees `end` at (1, 0)."""
    x, y = end - start
    size = x * x + y * y
    return Frame(x / size, -y / size)


def factor_between(before: Sequence[Point], after: Sequence[Point]) -> Frame | None:
    """If one similarity, without a mirror, takes each point to its partner: its turn and scale."""
    other = next((i for i, point in enumerate(before) if point != before[0]), None)
    if other is None:
        return Frame() if len(set(after)) == 1 else None
    if after[other] == after[0]:
        return None
    factor = unit_frame(before[0], before[other]).times(*after[other] - after[0])
    pairs = zip(before, after, strict=True)
    return factor if all(factor.to_local(p, before[0]) == q - after[0] for p, q in pairs) else None
