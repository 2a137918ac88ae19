"""Open convex cones, kept as their edges, so that cutting one needs no solver.

A *ray* is a vector of whole numbers. A cone is all sums of its rays with weights above zero. Each
ray comes with the *walls* that it lies in, as bits. This is the double description method.
"""

from collections.abc import Iterable
from itertools import product
from math import gcd
from typing import TypeAlias

Ray: TypeAlias = tuple[int, ...]
Cone: TypeAlias = dict[Ray, int]


def shortest(ray: Iterable[int]) -> Ray:
    numbers = tuple(ray)
    common = gcd(*numbers) or 1
    return tuple([number // common for number in numbers])


def inside(rays: Iterable[Ray], size: int) -> Ray:
    """One point of the cone. A cone without rays is the point zero."""
    return tuple(map(sum, zip(*rays, strict=True))) or (0,) * size


def split(cone: Cone, first: int, second: int) -> list[Cone]:
    """The parts in which one coordinate is below, equal to and above another."""
    below = [ray for ray in cone if ray[first] < ray[second]]
    above = [ray for ray in cone if ray[first] > ray[second]] if below else []
    if not above:
        return [cone]
    new_wall = 1 << max(cone.values()).bit_length()
    level = {ray: walls | new_wall for ray, walls in cone.items() if ray[first] == ray[second]}
    for low, high in product(below, above):
        shared = cone[low] & cone[high]
        # If a third ray lies in all the walls that these share, they are no neighbours, and the
        # ray between them is a sum of others.
        if sum(walls & shared == shared for walls in cone.values()) == 2:
            down, up = low[second] - low[first], high[first] - high[second]
            between = shortest(up * p + down * q for p, q in zip(low, high, strict=True))
            level[between] = shared | new_wall
    return [level | {ray: cone[ray] for ray in side} for side in (below, [], above)]
