"""Picks starts within a claim, for the commands that are given none."""

from collections.abc import Iterable, Iterator
from itertools import chain
from random import Random
from typing import Any

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.assumptions import (
    CONNECTED,
    DISTINCT,
    LINE,
    broken_assumptions,
)
from lumiswarm.analysis.claim.claim import Claim, Coloring
from lumiswarm.analysis.search.hard_starts import (
    Start,
    cramped_start,
    grid_starts,
    hard_starts,
    squared_reach,
)
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point, extent
from lumiswarm.world.plane.numbers import ONE, Number
from lumiswarm.world.plane.rounding import root_below, rounded_down

_GRID_SIDES = {1: 2, 2: 3, 3: 4, 4: 3, 5: 3}  # by the robots; a larger grid has thousands of shapes
_SHAPES = ("random", "clusters", "line", "stacks", "circle", "grid")
_OF_A_START = frozenset({LINE, CONNECTED, DISTINCT})
_EPSILONS_ACROSS = 4  # two halvings, which is as deep as most searches can go
_MOST_DRAWS = 60  # a claim that refuses so many is hardly meant for drawn starts
MOST_SETS_OF_FAULTY = 4  # each is a search of its own


class StartsToTry:
    def __init__(self, claim: Claim, settings: Settings) -> None:
        self.claim = claim
        self.settings = settings
        self.refusal: InputError | None = None
        """Why the first start that was of no use was not."""
        self.budget = Budget()
        """Its clock is heeded for each start that is looked at."""
        self._chosen: dict[int, list[Start]] = {}

    def chosen(self, count: int) -> list[Start]:
        """The hard starts, and then those on a grid."""
        if count not in self._chosen:
            starts = hard_starts(count, _polygon)
            if side := _GRID_SIDES.get(count):
                on_grid = grid_starts(count, side, turns=not self.claim.model.fixes_rotation)
                starts += Random(count).sample(on_grid, len(on_grid))
            self._chosen[count] = list(self._usable(starts))
        return self._chosen[count]

    def drawn(self, count: int, rng: Random) -> Start | None:
        def draws() -> Iterator[Start]:
            for _ in range(_MOST_DRAWS):
                if rng.random() < 0.5 or count < 3:
                    yield cramped_start(count, rng)
                else:
                    robots = make_start(shape := rng.choice(_SHAPES), count, rng.getrandbits(32))
                    yield Start(f"the shape {shape}", tuple(robot.at for robot in robots))

        return next(self._usable(draws(), rng.getrandbits(8)), None)

    def colors(self, start: Start, rng: Random) -> Coloring:
        """Drawn from those that the claim allows."""
        colors, count = self.claim.first_colors, len(start.points)
        draws = (tuple(rng.choice(colors) for _ in range(count)) for _ in range(_MOST_DRAWS))
        found = self._first_meant(start, chain(draws, self.claim.plain_colorings(count)))
        assert found, "a start is of use only if there are such colours"
        return found

    def delta(self, start: Start, parts: int) -> dict[str, Any]:
        """The option that lets a move across the start be stopped so many times."""
        if self.claim.is_rigid or self.claim.delta:
            return {}
        return {"delta": rounded_down((extent(start.points) or ONE) / parts, 8)}

    def epsilon(self, start: Start) -> dict[str, Any]:
        """Converging robots pass through ever new states, so a search gets a wide ε."""
        if not self.claim.algorithm.goal.is_approximate or self.settings.epsilon:
            return {}
        return {"epsilon": rounded_down((extent(start.points) or ONE) / _EPSILONS_ACROSS, 8)}

    def faults(self, start: Start) -> list[dict[str, Any]]:
        """Sets of options, each with as many faulty robots as the algorithm says that it bears."""
        is_given = self.settings.crash or self.settings.byzantine
        choices = [] if is_given else self.claim.faulty_robots(start.points)
        return [
            {"byzantine": byzantine, "crash": dict.fromkeys(crashing, 0)}
            for byzantine, crashing in choices[:MOST_SETS_OF_FAULTY]
        ] or [{}]

    def _usable(self, starts: Iterable[Start], first: int = 0) -> Iterator[Start]:
        for index, start in enumerate(starts, first):
            factor = self._factor(start, index)
            sized = start._replace(points=tuple(point * factor for point in start.points))
            self.budget.heed_clock()
            if self.claim.model.collision_free and len(set(sized.points)) < len(sized.points):
                continue
            if not self._first_meant(sized, self.claim.plain_colorings(len(sized.points))):
                continue
            options = {"start": list(sized.points), **self.faults(sized)[0]}
            try:
                plan = prepare(self.settings.but(**options), "explore").plan
            except InputError as error:
                self.refusal = self.refusal or error
                continue
            if _OF_A_START.isdisjoint(broken_assumptions(self.claim.algorithm, plan)):
                yield sized

    def _first_meant(self, start: Start, candidates: Iterable[Coloring]) -> Coloring | None:
        algorithm = self.claim.algorithm
        try:
            with Body(algorithm, self.settings.rule_timeout) as body:
                return next(self.claim.among(candidates, start.points, body, self.budget), None)
        except RuleFailure as failure:
            raise InputError(f"{algorithm.name}: {failure}") from None

    def _factor(self, start: Start, index: int) -> Number:
        """Where robots know a length, starts come in several sizes."""
        radius, reach = self.claim.model.visibility, squared_reach(start.points)
        if radius is not None and reach:
            shares = (1, mpq(1, 2), 1, mpq(1, 8), 1 if self.claim.algorithm.needs_connected else 2)
            return root_below(radius * radius / reach, 6) * shares[index % len(shares)]
        return (ONE, mpq(1, 16), mpq(1, 4))[index % 3] if self.claim.model.common_unit else ONE


def _polygon(corners: int) -> list[Point]:
    points = [robot.at for robot in make_start("polygon", corners, 0)]
    return [point * 8 / points[0].x for point in points]
