"""The one place where a model is applied to a Look. What it hides never leaves the board."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.board import Board, Knowledge, Layout, Sight, Spot, snapshot_of
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.grid import NearbyPoints
from lumiswarm.world.plane.numbers import Number
from lumiswarm.world.plane.rough import Rough

_INDEX = attrgetter("index")


def board_for(
    model: Model, delta: Number | None, colors: tuple[str, ...], robots: Iterable[tuple[Point, str]]
) -> Board:
    if model.has_papers_look:
        return Board(colors, robots)
    return _ModelBoard(model, delta, colors, robots)


def with_luck(sight: Sight, luck: Luck | None) -> Sight:
    """The same sight with its coins settled. It changes nothing where the model has no coins."""
    snapshot, index, color, twin = sight
    known = snapshot.known
    if known is None or not known.model.randomized:
        return sight
    return snapshot._replace(known=known._replace(luck=luck)), index, color, twin


class _ModelBoard(Board):
    def __init__(
        self,
        model: Model,
        delta: Number | None,
        colors: tuple[str, ...],
        robots: Iterable[tuple[Point, str]],
    ) -> None:
        self._model = model
        self._delta = delta if model.knows_delta else None
        self._grid = None if model.visibility is None else NearbyPoints(model.visibility)
        self._all_counts: tuple[int, ...] | None = None
        super().__init__(colors, robots)

    def sight(self, robot: int, color: str) -> Sight:
        model, spot, own = self._model, self._spot_of[robot], self._number[color]
        if model.hides_robots:
            points = self._visible_from(spot.point)
            spots = [self._spots[point] for point in points]
            layout, index = Layout(points), spots.index(spot)
            lights, counts = _lights_of(spots, len(self.colors)), self._counts(spots)
        else:
            if self._all_counts is None:
                self._all_counts = self._counts(sorted(self._spots.values(), key=_INDEX))
            layout, index = self.layout, spot.index
            lights, counts = list(self._lights), self._all_counts

        here, twin = 1 << index, spot.counts[own] > 1
        is_blind_to_stacks = model.multiplicity == "none"
        if model.lights == "internal":
            lights = [here if number == own else 0 for number in range(len(lights))]
            twin = spot.total > 1  # without their lights, all others are alike
        elif model.lights == "external":
            if is_blind_to_stacks:  # any light on its own point would give a stack away
                lights = [lit & ~here for lit in lights]
            elif not twin:
                lights[own] ^= here
            twin = False
        own_count = 0 if is_blind_to_stacks else self._as_seen(spot)
        known = Knowledge(model, self._delta, own_count, counts)
        snapshot = snapshot_of(layout, self.colors, lights, known)
        return snapshot, index, color, twin and not is_blind_to_stacks

    def _visible_from(self, here: Point) -> tuple[Point, ...]:
        points = self._grid.near(here) if self._grid else self._points
        # Sorted, because the board's own order tells of robots that are not seen.
        return tuple(sorted(_unobstructed(here, points) if self._model.obstructed else points))

    def _counts(self, spots: Iterable[Spot]) -> tuple[int, ...]:
        if self._model.multiplicity not in ("weak", "strong"):
            return ()
        totals = [spot.total for spot in spots]
        return tuple(totals if self._model.counts_robots else [min(total, 2) for total in totals])

    def _as_seen(self, spot: Spot) -> int:
        return spot.total if self._model.counts_robots else min(spot.total, 2)

    def _enter(self, point: Point, color: int) -> Spot:
        """Every move ends here, and only a move changes how many robots are on a point."""
        if self._grid and point not in self._spots:
            self._grid.add(point)
        self._all_counts = None
        self.version += self._model.counts_robots
        return super()._enter(point, color)

    def _vacate(self, empty: Spot) -> None:
        if self._grid:
            self._grid.remove(empty.point)
        super()._vacate(empty)


def _lights_of(spots: Sequence[Spot], colors: int) -> list[int]:
    return [
        sum(1 << index for index, spot in enumerate(spots) if spot.counts[color])
        for color in range(colors)
    ]


def _unobstructed(here: Point, points: Iterable[Point]) -> list[Point]:
    """`here`, and the nearest point on each ray from it."""
    others = [point for point in points if point is not here]
    doubtful = Rough(others).maybe_on_one_ray(here)
    clear = [point for index, point in enumerate(others) if index not in doubtful]
    nearest: dict[tuple[Number, Number], tuple[Number, Point]] = {}
    for point in map(others.__getitem__, sorted(doubtful)):
        x, y = point[0] - here[0], point[1] - here[1]
        if reach := max(abs(x), abs(y)):
            ray = x / reach, y / reach
            if ray not in nearest or reach < nearest[ray][0]:
                nearest[ray] = reach, point
    return [here, *clear, *(point for _, point in nearest.values())]
