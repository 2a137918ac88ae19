"""Gives one form to all states that a search may count as one.

The occupied points are laid with one of their longest distances on the unit segment. Of the ways to
do that, the one that gives the least numbers is taken. So similar states become equal, except for
their scale, which is kept for as long as it can matter.
"""

from itertools import combinations

from lumiswarm.analysis.search.explore.reductions import Reductions
from lumiswarm.analysis.search.explore.states.table import (
    ANY_SCALE,
    NOWHERE,
    Intent,
    State,
    StateTable,
)
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point, extent, squared_distance
from lumiswarm.world.plane.numbers import ONE, ZERO, Number
from lumiswarm.world.plane.similarity import unit_frame


class Similarity(dict[int, int]):
    """One similarity, from a robot state's number to the number of its image."""

    __slots__ = ("_a", "_b", "_points", "_scales", "_start", "_table")

    def __init__(self, table: StateTable, start: Point, a: Number = ONE, b: Number = ZERO) -> None:
        """It takes `start` to the origin, and then multiplies by a + bi."""
        self._table = table
        self._start, self._a, self._b = start, a, b
        self._points = {NOWHERE: NOWHERE}
        self._scales = {ANY_SCALE: ANY_SCALE}

    def point(self, number: int) -> int:
        image = self._points.get(number)
        if image is None:
            point, start, a, b = self._table.points[number], self._start, self._a, self._b
            x, y = point[0] - start[0], point[1] - start[1]
            moved = (a * x - b * y, b * x + a * y) if b else (a * x, a * y)
            image = self._points[number] = self._table.point(tuple.__new__(Point, moved))
        return image

    def intent(self, intent: Intent) -> Intent:
        return intent[0], self.point(intent[1])

    def back(self, image: Point) -> Point:
        return Frame(self._a, self._b).to_world(image, self._start)

    def scale(self, number: int) -> int:
        image = self._scales.get(number)
        if image is None:
            old = self._table.scales[number]
            new = Frame(self._a, self._b).to_world(Point(old.a, old.b), ORIGIN)  # old / self
            image = self._scales[number] = self._table.scale(Frame(*new))
        return image

    def __missing__(self, number: int) -> int:
        role, at, color, step, origin, target, intents = self._table.all[number]
        point = self.point
        if intents:
            intents = frozenset([(new, point(to)) for new, to in intents])
        if target != NOWHERE:
            origin, target = point(origin), point(target)
        image = self._table.number((role, point(at), color, step, origin, target, intents))
        self[number] = image
        return image


class Symmetry:
    def __init__(self, table: StateTable, reductions: Reductions, small: Number | None) -> None:
        """No size up to `small` differs from any other. None is no bound."""
        self._table = table
        self._reductions = reductions
        self._small = small
        self.has_forgotten_scale = False
        self._similarities: dict[tuple[int, int], Similarity] = {}
        self._shapes: dict[frozenset[int], list[Similarity]] = {}
        self._is_small: dict[tuple[int, frozenset[int]], bool] = {}
        self._may_be_small = {ANY_SCALE: False}
        self._distances: dict[tuple[int, int], Number] = {}

    def first_scale(self) -> int:
        is_free = self._reductions.forgets_scale and self._small is None
        return ANY_SCALE if is_free else self._table.scale(Frame())

    def placed(self, as_idle: tuple[int, ...]) -> tuple[tuple[int, ...], list[Similarity]]:
        """The form of a configuration, and the similarities that lead to it."""
        robot_states = self._table.all
        points = frozenset([robot_states[number].at for number in as_idle])
        similarities = self._shapes.get(points)
        if similarities is None:
            similarities = self._shapes[points] = self._shape(points)
        if len(similarities) == 1:
            return tuple(sorted(map(similarities[0].__getitem__, as_idle))), similarities
        forms = [tuple(sorted(map(similarity.__getitem__, as_idle))) for similarity in similarities]
        least = min(forms)
        return least, [
            each for each, form in zip(similarities, forms, strict=True) if form == least
        ]

    def around_a_point(self, state: State) -> tuple[int, list[Similarity]]:
        """Robots on one point have no size or direction, but their moves may."""
        points = self._table.points_in(state)
        similarities = self._shape(points, around=self._table.all[state[1]].at)
        has_size = len(points) > 1 or not self._reductions.shift
        return similarities[0].scale(state[0]) if has_size else self.first_scale(), similarities

    def without_needless_scale(self, state: State) -> State:
        scale = state[0]
        may_be_small = self._may_be_small.get(scale)
        if may_be_small is None:
            may_be_small = self._may_be_small[scale] = (
                self._reductions.forgets_scale
                and self._reductions.smallness
                and self._fits(scale, 1)
            )
        if not may_be_small:
            return state
        key = scale, self._table.points_in(state)
        is_small = self._is_small.get(key)
        if is_small is None:
            longest = max(map(self._distance, combinations(key[1], 2)), default=0)
            is_small = self._is_small[key] = self._fits(scale, longest)
            self.has_forgotten_scale |= is_small
        return (ANY_SCALE, *state[1:]) if is_small else state

    def _fits(self, scale: int, squared_length: Number) -> bool:
        small = self._small
        return small is None or squared_length * self._table.squared_scales[scale] <= small * small

    def _distance(self, pair: tuple[int, int]) -> Number:
        found = self._distances.get(pair)
        if found is None:
            points = self._table.points
            found = self._distances[pair] = squared_distance(points[pair[0]], points[pair[1]])
        return found

    def _shape(self, numbers: frozenset[int], around: int | None = None) -> list[Similarity]:
        similarities = self._candidates(numbers, around)
        if len(similarities) == 1:
            return similarities
        forms = [sorted(map(similarity.point, numbers)) for similarity in similarities]
        least = min(forms)
        return [
            similarity
            for similarity, form in zip(similarities, forms, strict=True)
            if form == least
        ]

    def _candidates(self, numbers: frozenset[int], around: int | None) -> list[Similarity]:
        table, points = self._table, self._table.points
        if not self._reductions.shift:
            return [self._similarity(table.point(ORIGIN))]
        if len(numbers) == 1:
            return [self._similarity(*numbers)]
        if not self._reductions.forgets_direction:
            first = min(numbers, key=points.__getitem__) if around is None else around
            size = extent(map(points.__getitem__, numbers))
            return [self._similarity(first, table.point(points[first] + Point(size, 0)))]
        pairs = [pair for pair in combinations(numbers, 2) if around is None or around in pair]
        lengths = list(map(self._distance, pairs))
        longest = max(lengths)
        return [
            self._similarity(*ends)
            for pair, length in zip(pairs, lengths, strict=True)
            if length == longest
            for ends in (pair, pair[::-1])
            if around in (None, ends[0])
        ]

    def _similarity(self, start: int, end: int = NOWHERE) -> Similarity:
        """It takes `start` to the origin, and `end` to (1, 0)."""
        similarity = self._similarities.get((start, end))
        if similarity is None:
            table = self._table
            if end == NOWHERE:
                similarity = Similarity(table, table.points[start])
            else:
                frame = unit_frame(table.points[start], table.points[end])
                similarity = Similarity(table, table.points[start], frame.a, frame.b)
            self._similarities[start, end] = similarity
        return similarity
