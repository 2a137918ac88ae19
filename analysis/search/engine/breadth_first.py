"""One breadth-first search, so that the first failure found is a short one.

With a budget of stops it goes in layers: all states that need no stop, then those that need one,
and so on. A state is kept in the first layer that reaches it, since there it has most stops left.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.search.engine.fair_loops import find_fair_loop
from lumiswarm.analysis.search.engine.graph import Graph, cyclic_components
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.schedule import turns_along, turns_of_loop
from lumiswarm.analysis.search.explore.steps.space import Acts, BadState, Space
from lumiswarm.world.basics.budget import Budget

_FOR_ONE_UNIT = 8


class Suspect(NamedTuple):
    """A schedule that seems to fail."""

    run: ScheduledRun
    is_one_of_many: bool = False
    """Whether it is one lap of a loop that goes on whatever the coins show."""


class Search:
    def __init__(self, space: Space, budget: Budget, most_cost: int = 0) -> None:
        self.graph = Graph()
        self.space = space
        self.is_done = False
        self._budget = budget
        self._most_cost = most_cost
        self._most_states = 0
        self._layers = [0]
        """The first node of each."""
        self._unsettled = 0
        """No loop is left to find before this node."""
        self._cleared: set[tuple[int, int]] = set()
        self._starts: dict[int, tuple[ScheduledRun, State]] = {}
        self._work = self._grow()

    def advance(self, most_states: int) -> Suspect | None:
        """Goes on until it has more states, or all."""
        self._most_states = most_states
        return next(self._work, None) or self.loop()  # a failing rule may have no end of states

    def loop(self) -> Suspect | None:
        """A fair loop among the states that have been seen."""
        graph, space = self.graph, self.space
        suspects = []
        for part in cyclic_components(
            graph.targets, len(graph.states), self._budget, self._unsettled
        ):
            missing = [node for node in part if space.misses_goal(graph.states[node])]
            if missing and (min(missing), len(part)) not in self._cleared:
                suspects.append((min(missing), part))
        for entry, part in sorted(suspects):
            lead, start, way, state = self._way_to(entry)
            inside = {graph.states[node] for node in part}
            if loop := find_fair_loop(space, state, inside.__contains__, self._budget):
                turns, before = turns_of_loop(space, start, way + loop.way_in, loop.lap)
                plan = replace(lead.plan, loop_from=len(lead.turns) + before)
                return Suspect(ScheduledRun(plan, lead.turns + turns), loop.is_one_of_many)
            self._cleared.add((entry, len(part)))
        return None

    def _grow(self) -> Iterator[Suspect | None]:
        """Yields a suspect, or None whenever it has as many states as it may have."""
        graph, space, layers = self.graph, self.space, self._layers
        for lead, state in space.starts():
            self._budget.spend()
            self._starts.setdefault(graph.add(space.form(state), -1), (lead, state))
            while len(graph.states) > self._most_states:
                yield None
        while True:
            while (node := len(graph.targets)) < len(graph.states):
                yield from self._expand(node, 0)
            if len(layers) > self._most_cost:
                break
            if suspect := self.loop():
                yield suspect
            self._unsettled = len(graph.states)
            layers.append(len(graph.states))
            for cost in range(1, min(space.most_cost, len(layers) - 1) + 1):
                for node in range(layers[-cost - 1], layers[-cost]):
                    yield from self._expand(node, cost)
        self.is_done = True

    def _expand(self, node: int, cost: int) -> Iterator[Suspect | None]:
        graph, form, budget = self.graph, self.space.form, self._budget
        states, nodes, targets = graph.states, graph.nodes, []
        budget.spend()
        try:
            for after, _ in self.space.edges(states[node], cost):
                after = form(after)
                targets.append(nodes.get(after) or graph.add(after, node))
                if not len(targets) % _FOR_ONE_UNIT:
                    budget.spend()
                    while len(states) > self._most_states:
                        yield None
        except BadState:
            yield self._suspect_at(node, cost)
        if not cost:
            graph.targets.append(tuple(targets))
        while len(states) > self._most_states:
            yield None

    def _suspect_at(self, node: int, cost: int) -> Suspect:
        lead, start, way, state = self._way_to(node)
        try:
            for _ in self.space.edges(state, cost):
                self._budget.spend()
        except BadState as bad:
            way.append(bad.acts)
        turns = chain(lead.turns, *turns_along(self.space, start, way))
        return Suspect(ScheduledRun(lead.plan, tuple(turns)))

    def _way_to(self, node: int) -> tuple[ScheduledRun, State, list[Acts], State]:
        """A start, the way from it, and the state at its end, with robots in the start's order."""
        space = self.space
        first, *rest = self.graph.ancestry(node)
        lead, start = self._starts[first]
        state = space.in_order(start)[0]
        costs, way = range(min(self._most_cost, space.most_cost) + 1), []
        for following in map(self.graph.states.__getitem__, rest):
            edges = (edge for cost in costs for edge in space.edges(state, cost))
            after, acts = next(edge for edge in edges if space.form(edge[0]) == following)
            state = space.in_order(after)[0]
            way.append(acts)
        return lead, start, way, state
