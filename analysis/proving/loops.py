"""Where in the graph a run could stay for ever, and which steps it cannot take for ever.

A run that never ends keeps, from some moment on, to one strongly connected component. If it has
only so many stops, that is a component of the steps without stops, and it must be gathered.

If it has stops without end, its *extent*, from its first term to its last, is always at least δ:
the extent never grows, and each stop needs δ of it. A *ranking* gives each state a sum of its gaps
with weights of zero or more. If it never rises, then a step on which it falls by a fixed share of
the extent, or of the way to a stop, is taken only so many times.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from operator import mul
from typing import NamedTuple, TypeAlias

from lumiswarm.analysis.proving.cones import Ray
from lumiswarm.analysis.proving.steps import LOOKS, Step, StepKind
from lumiswarm.analysis.search.engine.graph import cyclic_components
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.plane.numbers import Number

Ranking: TypeAlias = Mapping[int, Sequence[Number]]
"""By the number of a state: a weight for each of its gaps. Those that are left out are zero."""


class StepEdge(NamedTuple):
    source: int
    target: int
    step: Step

    def rays(self) -> Iterator[tuple[Ray, Ray, int]]:
        """The gaps of the source, those of the target, and a length that is at least δ."""
        step = self.step
        for before, after, way in step.changes:
            length = way if step.kind is StepKind.STOP else sum(before)
            yield before, after[::-1] if step.renaming.is_mirrored else after, length


Component: TypeAlias = list[StepEdge]


class Rises(Exception):
    def __init__(self, edge: StepEdge) -> None:
        self.edge = edge


def failing_without_stops(
    edges: Sequence[StepEdge], is_fair: bool, budget: Budget
) -> Component | None:
    unstopped = [edge for edge in edges if edge.step.kind is not StepKind.STOP]
    for component in _lasting(unstopped, is_fair, budget):
        if not all(edge.step.after.is_gathered for edge in component):
            return component
    return None


def with_endless_stops(edges: Sequence[StepEdge], is_fair: bool, budget: Budget) -> list[Component]:
    components = _lasting(edges, is_fair, budget)
    return [each for each in components if any(edge.step.kind is StepKind.STOP for edge in each)]


def not_ended_by(ranking: Ranking, component: Component, budget: Budget) -> list[StepEdge]:
    """The edges that may still be taken for ever. Raises `Rises`.

    The ranking and the length are linear, so what holds on each ray holds on the whole step.
    """
    left = []
    for edge in component:
        budget.spend()
        old, new = ranking.get(edge.source, ()), ranking.get(edge.target, ())
        falls = True
        for before, after, length in edge.rays():
            drop = sum(map(mul, old, before)) - sum(map(mul, new, after))
            if drop < 0:
                raise Rises(edge)
            falls &= drop > 0 or length == 0
        if not falls:
            left.append(edge)
    return left


def _lasting(edges: Sequence[StepEdge], is_fair: bool, budget: Budget) -> Iterator[Component]:
    """The components in which the scheduler may let a run stay."""
    ends = dict.fromkeys(state for edge in edges for state in (edge.source, edge.target))
    nodes = {state: node for node, state in enumerate(ends)}
    targets: list[list[int]] = [[] for _ in nodes]
    for source, target, _ in edges:
        targets[nodes[source]].append(nodes[target])
    found = enumerate(cyclic_components(targets, len(nodes), budget))
    home = {node: number for number, members in found for node in members}
    components = defaultdict[int, Component](list)
    for edge in edges:
        if (number := home.get(nodes[edge.source], -1)) == home.get(nodes[edge.target]):
            components[number].append(edge)
    for component in components.values():
        budget.spend()
        changes_something = any(edge.step.kind is not StepKind.IDLE for edge in component)
        if (changes_something and not is_fair) or _lets_everyone_look(component):
            yield component


def _lets_everyone_look(component: Component) -> bool:
    """Robots are renamed on the way. A *thread* is all the (state, number) that one robot can pass
    through, so each thread needs a Look."""
    joined: dict[Hashable, Hashable] = {}

    def thread(member: Hashable) -> Hashable:
        while (above := joined.setdefault(member, member)) != member:
            joined[member] = joined[above]  # which halves the way for the next time
            member = joined[member]
        return member

    for source, target, step in component:
        for new, old in enumerate(step.renaming.old_numbers):
            joined[thread((source, old))] = thread((target, new))
    looking = {thread((source, step.robot)) for source, _, step in component if step.kind in LOOKS}
    source, _, step = component[0]
    return all(thread((source, robot)) in looking for robot in range(len(step.after.robots)))
