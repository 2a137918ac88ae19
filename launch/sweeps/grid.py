"""Which runs a sweep is made of."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product, starmap
from typing import NamedTuple

MAX_RUNS = 1_000_000


class Key(NamedTuple):
    """One run of a sweep."""

    algorithm: str
    adversary: str
    robots: int
    seed: int

    def __str__(self) -> str:
        return f"{self.algorithm}, {self.adversary}, {self.robots} robots, seed {self.seed}"


@dataclass(frozen=True)
class Grid:
    algorithms: tuple[str, ...]
    adversaries: tuple[str, ...]
    sizes: tuple[int, ...]
    seeds: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.algorithms) * len(self.adversaries) * len(self.sizes) * len(self.seeds)

    def __iter__(self) -> Iterator[Key]:
        return starmap(Key, product(self.algorithms, self.adversaries, self.sizes, self.seeds))
