"""All that a proof keeps of where robots are: their order on the line.

A robot has a *place*, and an *end*, at which its move will really finish. The *terms* of n robots
are their places, then their ends, and last the midpoint of the two outer places. A *cell* gives
each term its rank among them, from 0. The positions that have these ranks form an open cone.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple, TypeAlias

from lumiswarm.analysis.proving.cones import Cone, Ray, inside, shortest, split
from lumiswarm.world.plane.numbers import Number

Cell: TypeAlias = tuple[int, ...]
Linear: TypeAlias = tuple[Number, ...]
"""A position that is linear in the terms, by its value on each ray of a cell."""


class GapChange(NamedTuple):
    """What a step makes of one ray. The gaps are those from each rank to the next."""

    gaps_before: Ray
    gaps_after: Ray
    way: int
    """From the robot's old place to its new place or end."""


class Piece(NamedTuple):
    """Some of the ways in which a step can go, which all lead to one cell. They form a cone."""

    cell: Cell
    changes: tuple[GapChange, ...]


def ranks(values: Sequence[Number]) -> tuple[int, ...]:
    return tuple(map(sorted(set(values)).index, values))


def cell_of(places: Sequence[Number], ends: Sequence[Number]) -> Cell:
    return ranks([*(2 * x for x in (*places, *ends)), min(places) + max(places)])


def places_in(terms: Ray) -> Ray:
    return terms[: len(terms) // 2]


def cells_at_rest(robots: int) -> Iterator[Cell]:
    """All in which no robot moves, and the robots are numbered along the line."""
    possible = range(robots + 1)
    for places, middle in product(combinations_with_replacement(possible, robots), possible):
        cell = (*places, *places, middle)
        if ranks(cell) == cell and (places[0] < middle < places[-1] or not any(cell)):
            yield cell


def rays_of(cell: Cell) -> list[Ray]:
    """Each opens one gap beyond the outer places, or else one gap on each side of the midpoint."""
    low, middle, high = min(places_in(cell)), cell[-1], max(places_in(cell))
    beyond = [(gap,) for gap in range(max(cell)) if not low <= gap < high]
    within = product(range(low, middle), range(middle, high))
    return [tuple(sum(rank > gap for gap in gaps) for rank in cell) for gaps in (*beyond, *within)]


def pieces(cell: Cell, term: int, near: Linear, far: Linear) -> list[Piece]:
    """All that can follow if a place or an end gets a new value strictly between `near` and `far`,
    or just that value if the two are the same. Neither may pass the other within the cell."""
    size, robots = len(cell), len(cell) // 2
    others = {cell[other]: other for other in range(size - 1) if other != term}.values()
    # From here on a ray has the old terms, the new value, and then the new midpoint.
    new_value, new_middle = size, size + 1
    after = [new_value if each == term else each for each in range(size - 1)] + [new_middle]

    found = []
    for part in _split_all(_with_new_value(cell, near, far), new_value, list(others)):
        cone = {_with_middle(ray, after[:robots]): walls for ray, walls in part.items()}
        for piece in _split_all(cone, new_middle, [new_value, *others]):
            point = inside(piece, size + 2)
            following = ranks([point[k] for k in after])
            old, new = _one_of_each_rank(cell), [after[k] for k in _one_of_each_rank(following)]
            changes = (
                GapChange(
                    _gaps(ray, old), _gaps(ray, new), abs(ray[new_value] - ray[term % robots])
                )
                for ray in piece
            )
            found.append(Piece(following, tuple(changes)))
    return found


def _with_new_value(cell: Cell, near: Linear, far: Linear) -> Cone:
    cone, in_order = {}, _one_of_each_rank(cell)
    for ray, *bounds in zip(rays_of(cell), near, far, strict=True):
        for value in bounds:
            walls = [*(value == bound for bound in bounds), *(not g for g in _gaps(ray, in_order))]
            scale = int(value.denominator)
            whole = shortest([*(scale * x for x in ray), int(scale * value)])
            cone[whole] = sum(is_in << bit for bit, is_in in enumerate(walls))
    return cone


def _with_middle(ray: Ray, places: Sequence[int]) -> Ray:
    """It is linear on a cone throughout which those places have one order."""
    values = [ray[place] for place in places]
    return shortest([*(2 * x for x in ray), min(values) + max(values)])


def _split_all(cone: Cone, term: int, others: Sequence[int]) -> list[Cone]:
    parts = [cone]
    for other in others:
        parts = [part for each in parts for part in split(each, term, other)]
    return parts


def _one_of_each_rank(cell: Cell) -> list[int]:
    return list(map(cell.index, range(max(cell) + 1)))


def _gaps(ray: Ray, in_order: Sequence[int]) -> Ray:
    return tuple([ray[high] - ray[low] for low, high in pairwise(in_order)])
