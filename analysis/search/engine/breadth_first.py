"""One breadth-first search, so that the first failure found is a short one.

Where edges have costs it goes in layers: all states that cost nothing, then those that cost one,
and so on. A state is kept in the first layer that reaches it, where it has most left to spend.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from lumiswarm.analysis.search.engine.fair_loops import find_fair_loop
from lumiswarm.analysis.search.engine.graph import NO_PARENT, Graph, cyclic_components
from lumiswarm.analysis.search.engine.system import BadState, BrokenSymmetry, L, S, System
from lumiswarm.world.basics.budget import Budget

O = TypeVar("O")  # noqa: E741

_EDGES_FOR_ONE_UNIT = 8  # of work: so many take about as long as a Look


class Lasso(NamedTuple, Generic[O, S, L]):
    """A path from a start into a loop, or to a bad state. Its actors keep the start's numbers."""

    origin: O
    """What came with the start."""
    start: S
    stem: list[L]
    lap: list[L]
    """Empty if the stem ends badly. It holds each outcome of each toss in it."""


class Search(Generic[O, S, L]):
    """It can be paused, so that several can share the work."""

    def __init__(
        self,
        system: System[S, L],
        starts: Iterable[tuple[O, S]],
        budget: Budget,
        most_cost: int = 0,
    ) -> None:
        """`most_cost` is that of a whole path."""
        self.graph = Graph[S]()
        self.is_done = False
        self._system = system
        self._budget = budget
        self._most_cost = most_cost
        self._most_states = 0
        self._pause_at = math.inf
        self._layers = [0]
        """The first node of each."""
        self._cleared: set[tuple[int, int]] = set()
        """The components with no fair loop, by a node and their size: one may yet grow."""
        self._starts: dict[int, tuple[O, S]] = {}
        self._work = self._grow(starts)

    def advance(self, most_states: int, work: float = math.inf) -> Lasso[O, S, L] | None:
        """Goes on until it has a failure, all states, more than so many, or has done that work."""
        self._most_states, self._pause_at = most_states, self._budget.spent + work
        # A system that fails may have no end of states, so loops are looked for at each pause.
        return next(self._work, None) or self.loop()

    def loop(self) -> Lasso[O, S, L] | None:
        """A fair loop among the states that have been seen. Earlier layers have none."""
        graph, system = self.graph, self._system
        candidates = []
        for part in cyclic_components(
            graph.targets, len(graph.states), self._budget, first=self._layers[-1]
        ):
            missing = [node for node in part if system.misses_goal(graph.states[node])]
            entry = min(missing or part)
            if (entry, len(part)) in self._cleared:
                continue
            if missing or self._has_restless_edge(part):
                candidates.append((entry, part))
            else:
                self._cleared.add((entry, len(part)))
        for entry, part in sorted(candidates):
            path, state = self._path_to(entry)
            inside = {graph.states[node] for node in part}
            if loop := find_fair_loop(system, state, inside, self._budget):
                stem = path.stem + loop.way_in
                return path._replace(stem=stem, lap=loop.lap)
            self._cleared.add((entry, len(part)))
        return None

    def _has_restless_edge(self, part: list[int]) -> bool:
        """A quick look, which saves unfolding a part in which nothing can be wrong."""
        system = self._system
        edges = (edge for node in part for edge in system.successors(self.graph.states[node], 0))
        return any(system.is_restless(label) for _, label in edges)

    def _grow(self, starts: Iterable[tuple[O, S]]) -> Iterator[Lasso[O, S, L] | None]:
        """Yields a failure, or None whenever it has to pause."""
        graph, system, layers = self.graph, self._system, self._layers
        for origin, state in starts:
            self._budget.spend()
            self._starts.setdefault(graph.add(system.canonical(state), NO_PARENT), (origin, state))
            yield from self._wait_for_room()
        while True:
            while (node := len(graph.targets)) < len(graph.states):
                yield from self._expand(node, 0)
            if len(layers) > self._most_cost:
                break
            if lasso := self.loop():
                yield lasso
            layers.append(len(graph.states))
            # The new layer is reached from the one before at cost 1, from the last but one at 2, …
            for cost in range(1, min(system.most_cost, len(layers) - 1) + 1):
                for node in range(layers[-cost - 1], layers[-cost]):
                    yield from self._expand(node, cost)
        self.is_done = True

    def _expand(self, node: int, cost: int) -> Iterator[Lasso[O, S, L] | None]:
        graph, canonical = self.graph, self._system.canonical
        targets = []
        self._budget.spend()
        try:
            for after, _ in self._system.successors(graph.states[node], cost):
                after = canonical(after)
                targets.append(graph.add(after, node))
                if not len(targets) % _EDGES_FOR_ONE_UNIT:  # one state may have millions
                    self._budget.spend()
                    yield from self._wait_for_room()
        except BadState:
            yield self._path_to_bad(node, cost)
        if not cost:
            graph.targets.append(tuple(targets))
        yield from self._wait_for_room()

    def _wait_for_room(self) -> Iterator[None]:
        while len(self.graph.states) > self._most_states or self._budget.spent > self._pause_at:
            yield None

    def _path_to_bad(self, node: int, cost: int) -> Lasso[O, S, L]:
        path, state = self._path_to(node)
        try:
            for _ in self._system.successors(state, cost):  # again, with the path's actors
                self._budget.spend()
        except BadState as bad:
            if bad.label is not None:
                path.stem.append(bad.label)
        return path

    def _path_to(self, node: int) -> tuple[Lasso[O, S, L], S]:
        """With the state at its end. The graph keeps no labels, which would double its size, so
        each edge is found again."""
        system = self._system
        first, *rest = self.graph.ancestry(node)
        origin, start = self._starts[first]
        state, stem = system.canonical_in_order(start), []
        costs = range(min(self._most_cost, system.most_cost) + 1)
        for wanted in map(self.graph.states.__getitem__, rest):
            edges = (edge for cost in costs for edge in system.successors(state, cost))
            edge = next((edge for edge in edges if system.canonical(edge[0]) == wanted), None)
            if edge is None:
                raise BrokenSymmetry
            after, label = edge
            state = system.canonical_in_order(after)
            stem.append(label)
        return Lasso(origin, start, stem, []), state
