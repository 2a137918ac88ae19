"""What an algorithm is held to: its declaration, with whatever a command's options override.

`verify` and `synthesize` search within a claim. `assumptions` says how a given run goes beyond a
declaration, and `success` what a run must achieve.
"""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations_with_replacement, islice, permutations, product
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

MOST_COLORINGS = 2000
"""So many are asked about before a start counts as outside the claim: all, for six robots with
three colours."""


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
    on_line: bool
    """Whether it is only about starts on one line."""
    has_faults: bool

    @property
    def has_one_delta(self) -> bool:
        """Whether a bound on the stops, which speaks for every small δ, is ruled out."""
        return bool(self.is_rigid or self.delta or self.model.knows_delta)

    @property
    def first_colors(self) -> tuple[str, ...]:
        """Those that a robot may start with."""
        return self.algorithm.colors if self.any_colors else self.algorithm.colors[:1]

    @property
    def has_transitions_on_a_line(self) -> bool:
        """No proof covers those."""
        return any(each.on_line is not False for each in self.algorithm.transitions)

    def is_settled_by(self, proved: Container[int | None]) -> bool:
        """Whether proofs for these numbers of robots leave nothing open. None is any number."""
        least, most = self.robots.least, self.robots.most
        has_each = most is not None and all(count in proved for count in range(least, most + 1))
        return (has_each or None in proved) and not self.has_transitions_on_a_line

    def colorings(
        self,
        points: Sequence[Point],
        body: Body,
        budget: Budget,
        faulty: Faulty | None = None,
    ) -> Iterator[Coloring]:
        """All that robots on these points may start with, but for the order of those that are on
        one point and have the same fault. Raises `RuleFailure`."""
        kinds = [(at, *(r in each for each in faulty or ())) for r, at in enumerate(points)]
        return self.among(self.unlike_colorings(kinds), points, body, budget)

    def unlike_colorings(self, kinds: Sequence[Hashable]) -> Iterator[Coloring]:
        """Each multiset of colours, for each kind of robot."""
        groups = _by_kind(kinds)
        robots = list(chain.from_iterable(groups))
        for colors in _multisets([len(group) for group in groups], self.first_colors):
            yield tuple(color for _, color in sorted(zip(robots, colors, strict=True)))

    def likely_colorings(self, points: Sequence[Point]) -> Iterator[Coloring]:
        """Candidates where all may be too many: one colour, each colour in turn, one robot in
        another colour, each multiset, and then the rest."""
        colors, count = self.first_colors, len(points)
        every = chain(
            ((color,) * count for color in colors),
            [tuple(colors[robot % len(colors)] for robot in range(count))],
            (
                tuple(other if robot == odd else usual for robot in range(count))
                for odd, (usual, other) in product(range(count), permutations(colors, 2))
            ),
            combinations_with_replacement(colors, count),
            self.unlike_colorings(points),
        )
        return islice(_each_once(every), MOST_COLORINGS)

    def among(
        self, candidates: Iterable[Coloring], points: Sequence[Point], body: Body, budget: Budget
    ) -> Iterator[Coloring]:
        """Those that the algorithm's `starts` accepts. Raises `RuleFailure`."""
        for colors in candidates:
            if self.any_colors and self.algorithm.starts:
                budget.spend()
            if body.is_meant_for(tuple(zip(points, colors, strict=True))):
                yield colors

    def faulty_robots(self, points: Sequence[Point]) -> Iterator[Faulty]:
        """Each choice of as many as the algorithm bears, and of which of them lie. One robot is
        always correct, and robots on one point count as alike."""
        most_liars, most_crashes = self.algorithm.max_byzantine, self.algorithm.max_crashes
        if not most_liars + most_crashes:
            return
        stacks = _by_kind(points)
        faults = min(most_liars + most_crashes, len(points) - 1)
        for liars in reversed(range(max(0, faults - most_crashes), min(most_liars, faults) + 1)):
            for byzantine in _picks(stacks, liars):
                rest = [[robot for robot in stack if robot not in byzantine] for stack in stacks]
                yield from (Faulty(byzantine, each) for each in _picks(rest, faults - liars))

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
        )


def _by_kind(kinds: Sequence[Hashable]) -> list[list[int]]:
    groups = defaultdict[Hashable, list[int]](list)
    for robot, kind in enumerate(kinds):
        groups[kind].append(robot)
    return list(groups.values())


def _multisets(sizes: Sequence[int], colors: Sequence[str]) -> Iterator[Coloring]:
    """One of each size, end to end. `product` would list each factor first, however long."""
    if not sizes:
        yield ()
        return
    for first in combinations_with_replacement(colors, sizes[0]):
        yield from (first + rest for rest in _multisets(sizes[1:], colors))


def _picks(stacks: Sequence[Sequence[int]], count: int) -> Iterator[tuple[int, ...]]:
    """Each way to take so many robots, where those of a stack are alike."""
    if not count:
        yield ()
    elif count <= sum(map(len, stacks)):
        for taken in reversed(range(min(count, len(stacks[0])) + 1)):
            yield from ((*stacks[0][:taken], *rest) for rest in _picks(stacks[1:], count - taken))


def _each_once(colorings: Iterable[Coloring]) -> Iterator[Coloring]:
    seen = set()
    for colors in colorings:
        if colors not in seen:
            seen.add(colors)
            yield colors
