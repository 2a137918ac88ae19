"""Picks starts within a claim, for the commands that are given none."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product
from random import Random
from typing import Any

from gmpy2 import mpq

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.assumptions import (
    CONNECTED,
    DISTINCT,
    broken_assumptions,
)
from lumiswarm.analysis.claim.claim import Claim, Coloring
from lumiswarm.analysis.search.boundaries.bisecting import Bisection
from lumiswarm.analysis.search.hard_starts import (
    Points,
    Start,
    cramped_start,
    forked_starts,
    grid_starts,
    hard_starts,
    lopsided_starts,
    squared_reach,
    stretched_chains,
)
from lumiswarm.launch.commands.searching import prepare_slides
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import Point, collinear, extent
from lumiswarm.world.plane.numbers import ONE, Number
from lumiswarm.world.plane.rounding import root_below, rounded_down

_GRID_SIDES = {1: 2, 2: 3, 3: 4, 4: 3, 5: 3}  # by the robots; a larger grid has thousands of shapes
_SHAPES = ("random", "clusters", "line", "stacks", "circle", "grid")
_OF_A_START = frozenset({CONNECTED, DISTINCT})
_EPSILONS_ACROSS = 4  # two halvings, which is as deep as most searches can go
_MOST_DRAWS = 60  # a claim that refuses so many is hardly meant for drawn starts
MOST_SETS_OF_FAULTY = 12  # each is a search of its own; these are all for four robots and two
_LOPSIDED_AFTER = 4  # so many plainer starts come first
_USUAL_STARTS = 12  # the lines, the stacks and the regular shapes come this early
_WORK_TO_BISECT = 5000  # for each rule, where the caller does not bisect by itself
_MOST_TRACED_ROBOTS, _TRACED_SHAPES = 5, 3
_WORK_TO_TRACE = 4000  # for each shape of three robots or more
_WORK_TO_TRACE_A_PAIR = 200_000  # enough for every colouring of any ordinary rule
_MOST_LEADS, _MOST_LEADS_FOR_A_PAIR = 16, 100


class StartsToTry:
    def __init__(
        self,
        claim: Claim,
        settings: Settings,
        rules: Sequence[Algorithm] = (),
        suspects: Sequence[Start] = (),
    ) -> None:
        """`rules` are bisected in place of the algorithm, if that has holes. `suspects` are
        chosen first."""
        self.claim = claim
        self.settings = settings
        self.refusal: InputError | None = None
        """Why the first start that was of no use was not."""
        self.budget = Budget()
        """Its clock is heeded for each start that is looked at."""
        self._rules = rules or [claim.algorithm]
        self.suspects = suspects
        self._chosen: dict[int, list[Start]] = {}
        self._leads: dict[int, list[Start]] = {}

    def chosen(self, count: int) -> list[Start]:
        """The hard starts, and then those on a grid."""
        if count not in self._chosen:
            starts = hard_starts(count, _polygon)
            starts[_LOPSIDED_AFTER:_LOPSIDED_AFTER] = lopsided_starts(count)
            if side := _GRID_SIDES.get(count):
                on_grid = grid_starts(count, side, turns=not self.claim.model.fixes_rotation)
                starts += Random(count).sample(on_grid, len(on_grid))
            suspects = [start for start in self.suspects if len(start.points) == count]
            sized = self._sized(starts, varies=count > 2)
            self._chosen[count] = list(self._usable(chain(suspects, sized)))
        return self._chosen[count]

    def fitted(self, count: int) -> list[Start]:
        """Those that suit the robots' range, or take the code where the chosen ones do not."""
        return [*self.stretched(count), *self.leads(count)]

    def forked(self, count: int) -> list[Start]:
        radius = self.claim.model.visibility
        return [] if radius is None else list(self._usable(forked_starts(count, radius)))

    def stretched(self, count: int) -> list[Start]:
        radius = self.claim.model.visibility
        if radius is None or count < 3:
            return []
        return list(self._usable(stretched_chains(count, radius)))

    def leads(self, count: int) -> list[Start]:
        if count not in self._leads:
            self.take_leads(count, chain(*(self._bisected(rule, count) for rule in self._rules)))
        return self._leads[count]

    def take_leads(self, count: int, found: Iterable[Start]) -> None:
        known = {start.points for start in (*self.stretched(count), *self.chosen(count))}
        found = chain(found, self._coincidences(count))
        new = {start.points: start for start in found if start.points not in known}
        most = _MOST_LEADS_FOR_A_PAIR if count == 2 else _MOST_LEADS
        self._leads[count] = list(islice(self._usable(new.values()), most))

    def for_bisection(self, count: int) -> tuple[dict[str, Any], tuple[Points, ...]]:
        """The options of any start of so many, and the starts that are searched anyway."""
        row = Start("", tuple(Point(x, 0) for x in range(count)))
        usual = tuple(start.points for start in self.chosen(count)[:_USUAL_STARTS])
        return {"start": list(row.points), **self.faults(row)[0]}, usual

    def drawn(self, count: int, rng: Random) -> Start | None:
        def draws() -> Iterator[Start]:
            for _ in range(_MOST_DRAWS):
                if rng.random() < 0.5 or count < 3:
                    yield cramped_start(count, rng)
                else:
                    robots = make_start(shape := rng.choice(_SHAPES), count, rng.getrandbits(32))
                    yield Start(f"the shape {shape}", tuple(robot.at for robot in robots))

        return next(self._usable(self._sized(draws(), rng.getrandbits(8))), None)

    def colors(self, start: Start, rng: Random) -> Coloring:
        """Drawn from those that the claim allows."""
        colors, count = self.claim.first_colors, len(start.points)

        def draw() -> Coloring:  # of some colours only, or a large swarm would always have all
            some = rng.sample(colors, rng.randint(1, len(colors)))
            return tuple(rng.choice(some) for _ in range(count))

        found = self._first_meant(start, (draw() for _ in range(_MOST_DRAWS)))
        if not found:
            likely = list(self.claim.likely_colorings(start.points))
            found = self._first_meant(start, rng.sample(likely, len(likely)))
        assert found, "a start is of use only if there are such colours"
        return found

    def delta(self, start: Start, parts: int, liars: Sequence[int] = ()) -> dict[str, Any]:
        """The option that lets a move across the start, but for the liars, be stopped so often."""
        if self.claim.is_rigid or self.claim.delta:
            return {}
        return {"delta": start.delta or rounded_down(_extent(start, liars) / parts, 8)}

    def epsilon(
        self, start: Start, liars: Sequence[int] = (), parts: int = _EPSILONS_ACROSS
    ) -> dict[str, Any]:
        """Converging robots pass through ever new states, so a search gets a wide ε."""
        if not self.claim.algorithm.goal.is_approximate or self.settings.epsilon:
            return {}
        return {"epsilon": rounded_down(_extent(start, liars) / parts, 8)}

    def faults(self, start: Start, rng: Random | None = None) -> list[dict[str, Any]]:
        """Sets of options, each with as many faulty robots as the algorithm says that it bears.
        They are the first few, or with `rng` any few."""
        if self.settings.crash or self.settings.byzantine:
            return [{}]
        order = list(range(len(start.points)))
        if rng and (self.claim.algorithm.max_byzantine or self.claim.algorithm.max_crashes):
            rng.shuffle(order)
        choices = self.claim.faulty_robots([start.points[robot] for robot in order])
        return [
            {"byzantine": tuple(order[r] for r in liars), "crash": {order[r]: 0 for r in crashing}}
            for liars, crashing in islice(choices, MOST_SETS_OF_FAULTY)
        ] or [{}]

    def _bisected(self, rule: Algorithm, count: int) -> list[Start]:
        options, usual = self.for_bisection(count)
        _, slides = prepare_slides(self.settings.but(**options), self.claim)
        with Body(rule, self.settings.rule_timeout) as body:
            bisection = Bisection(slides, body, _WORK_TO_BISECT, self.budget)
            deque(bisection.suspects(usual), maxlen=0)
        return bisection.leads()

    def _coincidences(self, count: int) -> Iterator[Start]:
        model, is_pair = self.claim.model, count == 2
        if not ((model.fixes_scale or model.fixes_rotation) and 2 <= count <= _MOST_TRACED_ROBOTS):
            return
        from lumiswarm.analysis.search.boundaries.coincidences import Coincidences  # python-flint

        shapes = hard_starts(count, _polygon)[: 1 if is_pair else _TRACED_SHAPES]
        for rule, shape in product(self._rules, shapes):
            work = _WORK_TO_TRACE_A_PAIR if is_pair else _WORK_TO_TRACE
            share = Budget(work=work, within=self.budget)
            with Body(rule, self.settings.rule_timeout) as body, share.until_spent():
                yield from Coincidences(self.claim, body, share).starts_like(shape)

    def _sized(
        self, starts: Iterable[Start], first: int = 0, *, varies: bool = True
    ) -> Iterator[Start]:
        for index, start in enumerate(starts, first):
            factor = self._factor(start, index if varies else 0)
            yield start._replace(points=tuple(point * factor for point in start.points))

    def _usable(self, starts: Iterable[Start]) -> Iterator[Start]:
        for start in starts:
            self.budget.heed_clock()
            if self.claim.model.collision_free and len(set(start.points)) < len(start.points):
                continue
            if self.claim.on_line and not collinear(list(set(start.points))):
                continue
            if not self._first_meant(start, self.claim.likely_colorings(start.points)):
                continue
            options = {"start": list(start.points), **self.faults(start)[0]}
            try:
                plan = prepare(self.settings.but(**options), "explore").plan
            except InputError as error:
                self.refusal = self.refusal or error
                continue
            timeout = self.settings.rule_timeout
            if _OF_A_START.isdisjoint(
                broken_assumptions(self.claim.algorithm, plan, timeout=timeout)
            ):
                yield start

    def _first_meant(self, start: Start, candidates: Iterable[Coloring]) -> Coloring | None:
        algorithm = self.claim.algorithm
        try:
            with Body(algorithm, self.settings.rule_timeout) as body:
                return next(self.claim.among(candidates, start.points, body, self.budget), None)
        except RuleFailure as failure:
            raise InputError(f"{algorithm.name}: {failure}") from None

    def _factor(self, start: Start, index: int) -> Number:
        """Where robots know a length, the shapes come in several sizes."""
        radius, reach = self.claim.model.visibility, squared_reach(start.points)
        if radius is not None and reach:
            shares = (1, mpq(1, 2), 1, mpq(1, 8), 1 if self.claim.algorithm.needs_connected else 2)
            return root_below(radius * radius / reach, 6) * shares[index % len(shares)]
        return (ONE, mpq(1, 16), mpq(1, 4))[index % 3] if self.claim.model.common_unit else ONE


def _extent(start: Start, liars: Sequence[int]) -> Number:
    """A liar that is far off says nothing of how close the others are."""
    others = [point for robot, point in enumerate(start.points) if robot not in liars]
    return extent(others) or extent(start.points) or ONE


def _polygon(corners: int) -> list[Point]:
    points = [robot.at for robot in make_start("polygon", corners, 0)]
    return [point * 8 / points[0].x for point in points]
