"""The starts, sizes, colours and faults that lie within an algorithm's claim."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, combinations, islice, permutations, product
from random import Random
from typing import Any

from gmpy2 import mpq

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.swarm_size import SwarmSize, swarm_size
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.assumptions import (
    CONNECTED,
    DISTINCT,
    LINE,
    broken_assumptions,
)
from lumiswarm.analysis.search.hard_starts import (
    Start,
    cramped_start,
    grid_starts,
    hard_starts,
    squared_reach,
)
from lumiswarm.launch.options.declared import OPTIONS, flag_of
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.model import model_in_force
from lumiswarm.launch.options.settings import Settings, make_settings
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.schedulers import require_scheduler
from lumiswarm.world.plane.geometry import Point, extent
from lumiswarm.world.plane.numbers import ONE, Number
from lumiswarm.world.plane.rounding import root_below, rounded_down

_GRID_SIDES = {1: 2, 2: 3, 3: 4, 4: 3, 5: 3}
_SHAPES = ("random", "clusters", "line", "stacks", "circle", "grid")
_OF_A_START = frozenset({LINE, CONNECTED, DISTINCT})
_EPSILONS_ACROSS = 4
_MOST_DRAWS = 60
MOST_SETS_OF_FAULTY = 4

Colors = list[str]


class StartsToTry:
    def __init__(self, algorithm: Algorithm, settings: Settings) -> None:
        self.algorithm = algorithm
        self.settings = settings
        self.model = model_in_force(algorithm, settings)
        self.refusal: InputError | None = None
        """Why the first start that was of no use was not."""
        self.budget = Budget()
        """Its clock is heeded for each start that is looked at."""
        self._chosen: dict[int, list[Start]] = {}

    @property
    def is_rigid(self) -> bool:
        return bool(self.settings.rigid or (self.algorithm.needs_rigid and not self.settings.delta))

    @property
    def has_one_delta(self) -> bool:
        """Whether a budget of stops, which speaks for every small δ, is ruled out."""
        return bool(self.is_rigid or self.settings.delta or self.model.knows_delta)

    def chosen(self, count: int) -> list[Start]:
        """The hard starts, and then those on a grid."""
        if count not in self._chosen:
            starts = hard_starts(count, _polygon)
            if side := _GRID_SIDES.get(count):
                on_grid = grid_starts(count, side, turns=not self.model.fixes_rotation)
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

    def colors(self, start: Start, rng: Random) -> Colors:
        """Drawn, for an algorithm that may start in any."""
        declared = self.algorithm.colors
        draws = ([rng.choice(declared) for _ in start.points] for _ in range(_MOST_DRAWS))
        found = self._first_meant(start, chain(draws, self._plain_colors(start)))
        assert found, "a start is of use only if there are such colours"
        return found

    def delta(self, start: Start, parts: int) -> dict[str, Any]:
        """The option that lets a move across the start be stopped so many times."""
        if self.is_rigid or self.settings.delta:
            return {}
        return {"delta": rounded_down((extent(start.points) or ONE) / parts, 8)}

    def epsilon(self, start: Start) -> dict[str, Any]:
        """Converging robots pass through ever new states, so a search gets a wide ε."""
        if not self.algorithm.goal.is_approximate or self.settings.epsilon:
            return {}
        return {"epsilon": rounded_down((extent(start.points) or ONE) / _EPSILONS_ACROSS, 8)}

    def faults(self, start: Start) -> list[dict[str, Any]]:
        """Sets of options, each with as many faulty robots as the algorithm says that it bears."""
        liars, frail = self.algorithm.max_byzantine, self.algorithm.max_crashes
        if self.settings.crash or self.settings.byzantine or not liars + frail:
            return [{}]
        count = len(start.points)
        liars = min(liars, count - 1)
        sets = combinations(range(count), min(liars + frail, count - 1))
        unlike = {tuple(start.points[robot] for robot in faulty): faulty for faulty in sets}
        return [
            {"byzantine": faulty[:liars], "crash": dict.fromkeys(faulty[liars:], 0)}
            for faulty in islice(unlike.values(), MOST_SETS_OF_FAULTY)
        ]

    def _usable(self, starts: Iterable[Start], first: int = 0) -> Iterator[Start]:
        for index, start in enumerate(starts, first):
            factor = self._factor(start, index)
            sized = start._replace(points=tuple(point * factor for point in start.points))
            self.budget.heed_clock()
            if self.model.collision_free and len(set(sized.points)) < len(sized.points):
                continue
            if not self._first_meant(sized, self._plain_colors(sized)):
                continue
            options = {"start": list(sized.points), **self.faults(sized)[0]}
            try:
                plan = prepare(self.settings.but(**options), "explore").plan
            except InputError as error:
                self.refusal = self.refusal or error
                continue
            if _OF_A_START.isdisjoint(broken_assumptions(self.algorithm, plan)):
                yield sized

    def _plain_colors(self, start: Start) -> Iterator[Colors]:
        """All in one colour, and then with one robot in another."""
        declared, robots = self.algorithm.colors, range(len(start.points))
        declared = declared if self.algorithm.any_colors else declared[:1]
        yield from ([color] * len(robots) for color in declared)
        for (usual, other), odd in product(permutations(declared, 2), robots):
            yield [other if robot == odd else usual for robot in robots]

    def _first_meant(self, start: Start, choices: Iterable[Colors]) -> Colors | None:
        """The first that the algorithm's `starts` accepts."""
        try:
            with Body(self.algorithm, self.settings.rule_timeout) as body:
                for colors in choices:
                    if body.is_meant_for(tuple(zip(start.points, colors, strict=True))):
                        return colors
        except RuleFailure as failure:
            raise InputError(f"{self.algorithm.name}: {failure}") from None
        return None

    def _factor(self, start: Start, index: int) -> Number:
        """Where robots know a length, starts come in several sizes."""
        radius, reach = self.model.visibility, squared_reach(start.points)
        if radius is not None and reach:
            shares = (1, mpq(1, 2), 1, mpq(1, 8), 1 if self.algorithm.needs_connected else 2)
            return root_below(radius * radius / reach, 6) * shares[index % len(shares)]
        return (ONE, mpq(1, 16), mpq(1, 4))[index % 3] if self.model.common_unit else ONE


def starts_to_try(command: str, scheduler: str | None, options: Mapping[str, Any]) -> StartsToTry:
    """For a command that picks its own starts. Raises `InputError`."""
    for name in options:
        if name in ("start", "scenario") or (name in OPTIONS and not OPTIONS[name].in_search):
            raise InputError(
                f"{command} picks starts and adversaries itself; leave {flag_of(name)} out"
            )
    require_scheduler(scheduler)
    settings = make_settings(options)
    algorithm = load_algorithm(settings.algorithm, settings.lift)
    has_one_hand = algorithm.needs_chirality or model_in_force(algorithm, settings).axes == "both"
    chirality = settings.chirality or ("shared" if has_one_hand else "mixed")
    return StartsToTry(algorithm, settings.but(seed=settings.seed or 0, chirality=chirality))


def asked_size(algorithm: Algorithm, robots: object) -> SwarmSize:
    if robots is None:
        return swarm_size(algorithm.goal.robots or algorithm.robots)
    return swarm_size(robots, "--robots:")


def _polygon(corners: int) -> list[Point]:
    points = [robot.at for robot in make_start("polygon", corners, 0)]
    return [point * 8 / points[0].x for point in points]
