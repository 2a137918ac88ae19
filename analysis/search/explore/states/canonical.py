"""Brings a state into its canonical form: moved by `symmetry`, and with its robots sorted.

Sorting is sound because robots of one role run one rule, and no view or goal can tell them apart.

Where Looks are no steps, this is also where they happen: each idle robot adds what it would decide
now to the decisions that it carries, and its Compute later picks one.
"""

from typing import NamedTuple

from lumiswarm.analysis.search.explore.states.arrangements import Arrangement, Arrangements
from lumiswarm.analysis.search.explore.states.symmetry import Similarity
from lumiswarm.analysis.search.explore.states.table import ANY_SCALE, State
from lumiswarm.world.model.laws import LOOK, MOVE


class _Looking(dict[int, int]):
    """From a robot's state in one arrangement to the same with that arrangement's decisions."""

    __slots__ = ("_arrangement", "_arrangements")

    def __init__(self, arrangements: Arrangements, arrangement: Arrangement) -> None:
        self._arrangements, self._arrangement = arrangements, arrangement

    def __missing__(self, number: int) -> int:
        table, after = self._arrangements.table, number
        own = table.all[number]
        if own.step == LOOK:
            intents = self._arrangements.options(self._arrangement, table.as_idle[number]).intents
            if not own.intents.issuperset(intents):
                after = table.number((*own[:-1], own.intents.union(intents)))  # `_replace` is slow
        self[number] = after
        return after


class _Placement(NamedTuple):
    robots: tuple[int, ...]
    similarities: list[Similarity]
    is_point: bool
    arrangement: Arrangement | None
    """None where it depends on the scale."""


class CanonicalForms:
    def __init__(self, arrangements: Arrangements) -> None:
        self._arrangements = arrangements
        self._table = arrangements.table
        self._as_idle = arrangements.table.as_idle.__getitem__
        self._symmetry = arrangements.symmetry
        self._placements: dict[tuple[int, ...], _Placement] = {}
        self._lookings: dict[Arrangement, _Looking] = {}

    def arrangement(self, state: State) -> Arrangement:
        """Of a state that is canonical."""
        key = tuple(sorted(map(self._as_idle, state[1:])))
        return self._arrangements.showing(state[0], key)

    def arrangement_and_similarities(self, state: State) -> tuple[Arrangement, list[Similarity]]:
        """Of any state. Each of these takes it to the arrangement."""
        _, similarities, arrangement = self._similarities(state)
        return arrangement, similarities

    def plain(self, state: State) -> State:
        scale, similarities, _ = self._similarities(state)
        robots = state[1:]
        least = min([sorted(map(similarity.__getitem__, robots)) for similarity in similarities])
        return self._symmetry.without_needless_scale((scale, *least))

    def after_looks(self, state: State) -> State:
        scale, similarities, arrangement = self._similarities(state)
        look, robots = self._looking(arrangement).__getitem__, state[1:]
        if len(similarities) == 1:
            least = sorted(map(look, map(similarities[0].__getitem__, robots)))
        else:
            least = min(sorted(map(look, map(each.__getitem__, robots))) for each in similarities)
        if scale == ANY_SCALE:
            return (scale, *least)
        return self._symmetry.without_needless_scale((scale, *least))

    def has_a_mover(self, state: State) -> bool:
        robot_states = self._table.all
        return any(robot_states[number].step == MOVE for number in state[1:])

    def in_order(self, state: State, *, looks: bool) -> tuple[State, Similarity]:
        """Here robots do not swap, so that one can tell who acts."""
        scale, similarities, arrangement = self._similarities(state)
        images = [list(map(similarity.__getitem__, state[1:])) for similarity in similarities]
        if looks:
            images = [list(map(self._looking(arrangement).__getitem__, image)) for image in images]
        least = min(images)
        similarity = similarities[images.index(least)]
        return self._symmetry.without_needless_scale((scale, *least)), similarity

    def _looking(self, arrangement: Arrangement) -> _Looking:
        looking = self._lookings.get(arrangement)
        if looking is None:
            looking = self._lookings[arrangement] = _Looking(self._arrangements, arrangement)
        return looking

    def _similarities(self, state: State) -> tuple[int, list[Similarity], Arrangement]:
        key = tuple(sorted(map(self._as_idle, state[1:])))
        robots, similarities, is_point, arrangement = self._placements.get(key) or self._place(key)
        scale = state[0]
        if is_point:
            scale, similarities = self._symmetry.around_a_point(state)
        elif scale != ANY_SCALE:
            scale = similarities[0].scale(scale)
        return scale, similarities, arrangement or self._arrangements.showing(scale, robots)

    def _place(self, key: tuple[int, ...]) -> _Placement:
        robots, similarities = self._symmetry.placed(key)
        arrangements, robot_states = self._arrangements, self._table.all
        is_point = len({robot_states[number].at for number in key}) == 1
        arrangement = (
            arrangements.showing(ANY_SCALE, robots) if arrangements.ignores_scale else None
        )
        placement = self._placements[key] = _Placement(robots, similarities, is_point, arrangement)
        return placement
