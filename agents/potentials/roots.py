"""Sums of square roots, compared without rounding."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from math import sqrt

from gmpy2 import isqrt

from lumiswarm.world.plane.numbers import Number, approximate, bounds

_MAX_PRECISION = 2**16


class TooClose(Exception):
    """Two sums agree to every precision tried, though their terms differ."""

    def __str__(self) -> str:
        return "two potentials are too close to order"


class RootSum:
    """Σ count·√radicand. Its terms are read only when they are needed."""

    def __init__(self, terms: Iterable[tuple[Number, int]] = ()) -> None:
        self._unread = terms

    @cached_property
    def terms(self) -> Counter[Number]:
        terms: Counter[Number] = Counter()
        for radicand, count in self._unread:
            if radicand:
                terms[radicand] += count
        return terms

    def __float__(self) -> float:
        return float(sum(n * sqrt(approximate(radicand)) for radicand, n in self.terms.items()))

    def compare(self, other: "RootSum") -> int:
        """−1, 0 or 1. Equal terms cancel exactly; the rest is enclosed ever more tightly."""
        difference = self.terms.copy()
        difference.subtract(other.terms)
        terms = [(radicand, count) for radicand, count in difference.items() if count]
        precision = 64
        while precision <= _MAX_PRECISION:
            low = high = 0
            for radicand, count in terms:
                ends = [count * root for root in _scaled_root(radicand, precision)]
                low, high = low + min(ends), high + max(ends)
            if low > 0 or high < 0 or low == high:
                return int(low > 0) - int(high < 0)
            precision *= 4
        raise TooClose


def _scaled_root(radicand: Number, precision: int) -> tuple[int, int]:
    """Integers around 2^precision·√radicand."""
    low, high = (bound * 4**precision for bound in bounds(radicand, 2 * precision))
    root = isqrt(max(0, int(low)))
    return (root, root) if root * root == high else (root, isqrt(int(high)) + 1)
