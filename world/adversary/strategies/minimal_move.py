from dataclasses import dataclass
from functools import reduce

from gmpy2 import gcd, isqrt, lcm, mpq

from lumiswarm.world.adversary.strategies.random_delays import RandomDelays
from lumiswarm.world.adversary.strategy import Stride, parameter
from lumiswarm.world.plane.geometry import Point, along, squared_distance
from lumiswarm.world.plane.numbers import MPQ, Number, bounds, coefficients
from lumiswarm.world.plane.rounding import exact_root


@dataclass
class MinimalMove(RandomDelays):
    """Stops every move as near to δ as exact numbers allow."""

    stop: float = parameter(1.0, "chance of stopping a move", most=1)
    precision: int = parameter(
        16, "an irrational stop overshoots by δ/2^precision at most", most=256
    )

    def stride(self, robot: int) -> Stride:
        state, delta = self.swarm.robots[robot], self.swarm.delta
        assert state.origin is not None and state.target is not None
        if delta is not None and state.at == state.origin and self.rng.random() < self.stop:
            at = first_stop(state.origin, state.target, delta, self.precision)
            return Stride(at, True)
        return Stride(state.target, True)


def first_stop(origin: Point, target: Point, delta: Number, precision: int) -> Point:
    squared_length = squared_distance(origin, target)
    if squared_length <= delta * delta:
        return target
    if type(squared_length) is MPQ and (length := exact_root(squared_length)):
        return along(origin, target, delta / length)

    # Count what is left of the move in a unit that depends only on its direction. Then stop after
    # stop on one line does not lengthen the numbers.
    parts = [part for number in origin - target for part in coefficients(number)]
    size = mpq(
        reduce(gcd, (p.numerator for p in parts)), reduce(lcm, (p.denominator for p in parts))
    )
    _, squared_unit = bounds(squared_length / (size * size * delta * delta), 64)
    steps_per_unit = 2 ** ((int(squared_unit).bit_length() + 1) // 2 + precision)
    step = 1 / (size * steps_per_unit)  # as a fraction of the move
    far_enough, too_short = 0, int(1 / step) + 1  # in steps back from the target
    if type(squared_length) is MPQ:  # a long move would take as many halvings as it has bits
        guess = int(1 / step - isqrt(int((delta / step) ** 2 / squared_length)))
        far_enough, too_short = max(0, guess - 2), min(too_short, guess + 2)
    while too_short - far_enough > 1:
        middle = (far_enough + too_short) // 2
        if (1 - middle * step) ** 2 * squared_length >= delta * delta:
            far_enough = middle
        else:
            too_short = middle
    return along(target, origin, far_enough * step)
