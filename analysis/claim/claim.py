"""What an algorithm is held to: its declaration, with whatever a command's options override.

`verify` and `synthesize` search within a claim. `assumptions` says how a given run goes beyond a
declaration, and `success` what a run must achieve.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations, product
from typing import NamedTuple, TypeAlias

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.agents.robot.body import Body
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

Coloring: TypeAlias = tuple[str, ...]
"""A colour for each robot."""


class Faulty(NamedTuple):
    byzantine: tuple[int, ...]
    crashing: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Claim:
    algorithm: Algorithm
    robots: SwarmSize
    scheduler: str
    model: Model
    any_colors: bool
    is_rigid: bool
    delta: Number | None
    """If it is about this δ alone."""
    shares_chirality: bool
    needs_distinct: bool

    @property
    def has_one_delta(self) -> bool:
        """Whether a bound on the stops, which speaks for every small δ, is ruled out."""
        return bool(self.is_rigid or self.delta or self.model.knows_delta)

    @property
    def first_colors(self) -> tuple[str, ...]:
        """Those that a robot may start with."""
        return self.algorithm.colors if self.any_colors else self.algorithm.colors[:1]

    def colorings(self, points: Sequence[Point], body: Body, budget: Budget) -> Iterator[Coloring]:
        """All that robots on these points may start with. Raises `RuleFailure`."""
        every = product(self.first_colors, repeat=len(points))
        return self.among(every, points, body, budget)

    def plain_colorings(self, count: int) -> Iterator[Coloring]:
        """Candidates where all are too many: one colour, and then one robot in another."""
        yield from ((color,) * count for color in self.first_colors)
        for (usual, other), odd in product(permutations(self.first_colors, 2), range(count)):
            yield tuple(other if robot == odd else usual for robot in range(count))

    def among(
        self, candidates: Iterable[Coloring], points: Sequence[Point], body: Body, budget: Budget
    ) -> Iterator[Coloring]:
        """Those that the algorithm's `starts` accepts. Raises `RuleFailure`."""
        for colors in candidates:
            if self.any_colors and self.algorithm.starts:
                budget.spend()
            if body.is_meant_for(tuple(zip(points, colors, strict=True))):
                yield colors

    def faulty_robots(self, points: Sequence[Point]) -> list[Faulty]:
        """Each choice of as many as the algorithm bears. Robots on one point count as alike."""
        most_liars, most_crashes = self.algorithm.max_byzantine, self.algorithm.max_crashes
        if not most_liars + most_crashes:
            return []
        but_one = len(points) - 1
        liars = min(most_liars, but_one)
        choices = combinations(range(len(points)), min(liars + most_crashes, but_one))
        unlike = {tuple(points[robot] for robot in chosen): chosen for chosen in choices}
        return [Faulty(chosen[:liars], chosen[liars:]) for chosen in unlike.values()]

    def as_declaration(self) -> Algorithm:
        """The algorithm as a user would declare it with this claim."""
        return replace(
            self.algorithm,
            robots=self.robots,
            scheduler=self.scheduler,
            model=self.model,
            any_colors=self.any_colors,
            needs_rigid=self.is_rigid,
            needs_chirality=self.shares_chirality and self.model.axes != "both",
            needs_distinct=self.needs_distinct,
            is_built_in=False,
            ignores_frame=False,
        )
