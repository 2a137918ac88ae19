"""Looks inside one strongly connected component for a fair loop that misses the goal.

The main search lets robots swap places, which hides who acts. So the component is unfolded again
with robots told apart, and only then asked whether every one of them gets its turn. Where coins
are tossed, the loop must lie in an end component: a part that no toss can lead out of.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lumiswarm.analysis.search.engine.graph import Graph, cyclic_components
from lumiswarm.analysis.search.explore.states.table import State
from lumiswarm.analysis.search.explore.steps.space import Acts, Space
from lumiswarm.world.basics.budget import Budget

_OUTSIDE = -1

Edges = list[list[tuple[int, Acts]]]


class FairLoop(NamedTuple):
    way_in: list[Acts]
    lap: list[Acts]
    is_one_of_many: bool
    """Whether coins decide which lap is taken. None of them leads out."""


def find_fair_loop(
    space: Space, entry: State, is_inside: Callable[[State], bool], budget: Budget
) -> FairLoop | None:
    graph = Graph()
    graph.add(entry, -1)
    edges: Edges = []
    for node, state in enumerate(graph.states):
        edges.append([])
        for after, acts in space.edges(state, 0):
            budget.spend()
            inside = is_inside(space.form(after))
            edges[-1].append((graph.add(space.in_order(after)[0], node) if inside else -1, acts))
    for part, kept in _end_components(edges, budget):
        missing = [node for node in part if space.misses_goal(graph.states[node])]
        if missing and (lap := _fair_lap(space, graph.states, kept, min(missing))):
            tosses = any(step.toss for node in part for _, acts in kept[node] for _, step in acts)
            return FairLoop(_way(edges, 0, min(missing)), lap, tosses)
    return None


def _end_components(edges: Edges, budget: Budget) -> Iterator[tuple[list[int], Edges]]:
    """Each with the edges that keep to it whatever the coins show."""
    home = dict.fromkeys(range(len(edges)), 0)
    while True:
        kept = [_staying(own, home, home.get(node)) for node, own in enumerate(edges)]
        parts = list(cyclic_components([[t for t, _ in own] for own in kept], len(edges), budget))
        before, home = home, {node: index for index, part in enumerate(parts) for node in part}
        if len(home) == len(before) and len(parts) == len(set(before.values())):
            return ((part, kept) for part in sorted(parts, key=min))


def _staying(
    own: list[tuple[int, Acts]], home: dict[int, int], here: int | None
) -> list[tuple[int, Acts]]:
    risky = {_toss(acts) for target, acts in own if home.get(target, _OUTSIDE) != here} - {()}
    return [e for e in own if home.get(e[0], _OUTSIDE) == here and _toss(e[1]) not in risky]


def _toss(acts: Acts) -> tuple[object, ...]:
    """Equal for the edges between which only coins decide, and empty if there are none."""
    if not any(step.toss for _, step in acts):
        return ()
    return tuple((robot, -step.toss or step.after) for robot, step in acts)


def _fair_lap(space: Space, states: list[State], edges: Edges, start: int) -> list[Acts] | None:
    if not space.scheduler.is_fair:
        return _unfair_lap(space.owed_a_turn(states[start]), edges, start)

    def with_idling(node: int) -> list[tuple[int, Acts]]:
        return edges[node] + [(node, acts) for acts in space.idle_cycles(states[node])]

    waiting, node, lap = space.owed_a_turn(states[start]), start, list[Acts]()
    while waiting:
        found = _walk(with_idling, node, lambda _, acts: any(r in waiting for r, _ in acts))
        if found is None:
            return None
        node, walked = found
        waiting.difference_update(robot for acts in walked for robot, _ in acts)
        lap += walked
    lap += _way(edges, node, start)
    # A robot that acts needs no idle cycle, which would void the Look that it carries.
    acting = {robot for acts in lap for robot, step in acts if step.carried}
    return [acts for acts in lap if not (acts[0][1].is_idle and acts[0][0] in acting)]


def _unfair_lap(live: set[int], edges: Edges, start: int) -> list[Acts] | None:
    """Some robot that follows the rule must act: poses alone make no round."""
    found = _walk(edges.__getitem__, start, lambda _, acts: any(r in live for r, _ in acts))
    return found and [*found[1], *_way(edges, found[0], start)]


def _way(edges: Edges, start: int, end: int) -> list[Acts]:
    found = _walk(edges.__getitem__, start, lambda node, _: node == end) if start != end else None
    return found[1] if found else []


def _walk(
    edges_of: Callable[[int], list[tuple[int, Acts]]],
    start: int,
    wanted: Callable[[int, Acts], bool],
) -> tuple[int, list[Acts]] | None:
    """The shortest walk whose last edge is wanted, and where it ends."""
    ways: dict[int, list[Acts]] = {start: [], _OUTSIDE: []}
    queue = deque([start])
    while queue:
        node = queue.popleft()
        for target, acts in edges_of(node):
            if wanted(target, acts):
                return target, [*ways[node], acts]
            if target not in ways:
                ways[target] = [*ways[node], acts]
                queue.append(target)
    return None
