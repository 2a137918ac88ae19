"""Looks inside one strongly connected component for a fair loop that is a failure.

The main search lets actors swap places, which hides who acts. So the component is unfolded again
with actors told apart, and only then asked whether every one of them gets its turn. Where there are
tosses, the loop must lie in an *end component*: a part that no toss can lead out of.
"""

from collections import deque
from collections.abc import Callable, Container, Iterator, Set
from itertools import chain
from typing import Generic, NamedTuple, TypeAlias

from lumiswarm.analysis.search.engine.graph import NO_PARENT, Graph, cyclic_components
from lumiswarm.analysis.search.engine.system import L, S, System
from lumiswarm.world.basics.budget import Budget

_OUTSIDE = -1

_Edges: TypeAlias = list[tuple[int, L]]
"""Of one node: each target with its label."""


class FairLoop(NamedTuple, Generic[L]):
    way_in: list[L]
    lap: list[L]


def find_fair_loop(
    system: System[S, L], entry: S, component: Container[S], budget: Budget
) -> FairLoop[L] | None:
    """`component` holds canonical states, and `entry` is one of them with its actors in order."""
    states, edges = _unfolded(system, entry, component, budget)
    choices = (_end_components(system, each, budget) for each in _simplest_first(system, edges))
    for part, kept in chain.from_iterable(choices):
        opening = _opening(system, states, kept, sorted(part))
        if opening and (lap := _fair_lap(system, states, kept, *opening)):
            detours = _other_outcomes(system, kept, opening[0], lap)
            return FairLoop(_way(edges, 0, opening[0]), lap + detours)
    return None


def _simplest_first(system: System[S, L], edges: list[_Edges[L]]) -> Iterator[list[_Edges[L]]]:
    """A lap holds all outcomes of its tosses, and one actor's are far fewer than those of many."""
    if any(system.toss(label) is not None for own in edges for _, label in own):
        yield [[edge for edge in own if len(set(system.actors(edge[1]))) == 1] for own in edges]
    yield edges


def _opening(
    system: System[S, L], states: list[S], edges: list[_Edges[L]], part: list[int]
) -> tuple[int, _Edges[L]] | None:
    """Where a lap must begin in order to fail, and the edge that it must take first, if any."""
    for node in part:
        if system.misses_goal(states[node]):
            return node, []
    restless = (
        (node, [edge]) for node in part for edge in edges[node] if system.is_restless(edge[1])
    )
    return next(restless, None)


def _unfolded(
    system: System[S, L], entry: S, component: Container[S], budget: Budget
) -> tuple[list[S], list[_Edges[L]]]:
    graph = Graph[S]()
    graph.add(entry, NO_PARENT)
    edges: list[_Edges[L]] = []
    for node, state in enumerate(graph.states):  # the list grows as it is read
        edges.append([])
        for after, label in system.successors(state, 0):
            budget.spend()
            target = _OUTSIDE
            if system.canonical(after) in component:
                target = graph.add(system.canonical_in_order(after), node)
            edges[node].append((target, label))
    return graph.states, edges


def _end_components(
    system: System[S, L], edges: list[_Edges[L]], budget: Budget
) -> Iterator[tuple[list[int], list[_Edges[L]]]]:
    """Each with the edges that keep to it whatever the tosses give.

    To drop the edges that may leave a part can split that part, so this repeats until none splits.
    """
    parts = [list(range(len(edges)))]
    while True:
        kept: list[_Edges[L]] = [[] for _ in edges]
        for part in parts:
            inside = set(part)
            for node in part:
                kept[node] = _staying(system, edges[node], inside)
        targets = [[target for target, _ in own] for own in kept]
        smaller = list(cyclic_components(targets, len(edges), budget))
        if sorted(map(len, smaller)) == sorted(map(len, parts)):
            return ((part, kept) for part in sorted(parts, key=min))
        parts = smaller


def _staying(system: System[S, L], edges: _Edges[L], part: Set[int]) -> _Edges[L]:
    """Those that stay in the part, and cannot have left it by another outcome of their toss."""
    leaving = {system.toss(label) for target, label in edges if target not in part}
    leaving.discard(None)
    return [
        (target, label)
        for target, label in edges
        if target in part and system.toss(label) not in leaving
    ]


def _fair_lap(
    system: System[S, L], states: list[S], edges: list[_Edges[L]], start: int, first: _Edges[L]
) -> list[L] | None:
    """Walks to the nearest turn of an actor that has had none, until all have, and then back."""
    waiting = set(system.owed_a_turn(states[start]))

    def edges_of(node: int) -> _Edges[L]:
        if not system.is_fair:  # there only a turn that changes something counts
            return edges[node]
        return edges[node] + [(node, label) for label in system.idle_steps(states[node])]

    def is_awaited(_: int, label: L) -> bool:
        return not waiting.isdisjoint(system.actors(label))

    node, lap = first[0][0] if first else start, [label for _, label in first]
    waiting.difference_update(*map(system.actors, lap))
    while waiting and (system.is_fair or not lap):
        found = _walk(edges_of, node, is_awaited)
        if found is None:
            return None
        node, walked = found
        waiting.difference_update(*map(system.actors, walked))
        lap += walked
    return lap + _way(edges, node, start)


def _other_outcomes(
    system: System[S, L], edges: list[_Edges[L]], start: int, lap: list[L]
) -> list[L]:
    """Goes on round until each toss on the way has had each of its outcomes. The whole lap then
    shows how to go on, whatever they give."""
    numbered = [
        [(target, (node, index)) for index, (target, _) in enumerate(own)]
        for node, own in enumerate(edges)
    ]
    taken: set[tuple[int, int]] = set()
    owed: set[tuple[int, int]] = set()

    def take(node: int, index: int) -> int:
        taken.add((node, index))
        target, label = edges[node][index]
        if (toss := system.toss(label)) is not None:
            tosses = (system.toss(other) for _, other in edges[node])
            owed.update((node, i) for i, each in enumerate(tosses) if each == toss)
        owed.difference_update(taken)
        return target

    node = start
    for label in lap:
        labels = [each for _, each in edges[node]]
        if label in labels:  # or else it is an idle step
            node = take(node, labels.index(label))
    detours: list[L] = []
    while owed or node != start:
        found = _walk(
            numbered.__getitem__, node, lambda to, edge: edge in owed if owed else to == start
        )
        assert found, "all are in one component"
        for source, index in found[1]:
            detours.append(edges[source][index][1])
            node = take(source, index)
    return detours


def _way(edges: list[_Edges[L]], start: int, end: int) -> list[L]:
    if start == end:
        return []
    found = _walk(edges.__getitem__, start, lambda node, _: node == end)
    assert found, "both are in one component"
    return found[1]


def _walk(
    edges_of: Callable[[int], _Edges[L]], start: int, is_wanted: Callable[[int, L], bool]
) -> tuple[int, list[L]] | None:
    """The shortest walk whose last edge is wanted, and where it ends."""
    ways: dict[int, list[L]] = {start: [], _OUTSIDE: []}
    queue = deque([start])
    while queue:
        node = queue.popleft()
        for target, label in edges_of(node):
            if is_wanted(target, label):
                return target, [*ways[node], label]
            if target not in ways:
                ways[target] = [*ways[node], label]
                queue.append(target)
    return None
