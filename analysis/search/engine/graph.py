"""The part of the state graph that has been seen, in breadth-first order."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Generic

from lumiswarm.analysis.search.engine.system import S
from lumiswarm.world.basics.budget import Budget

NO_PARENT = -1
_NODES_FOR_ONE_UNIT = 4096  # of work: a visit costs next to nothing


class Graph(Generic[S]):
    def __init__(self) -> None:
        self.states: list[S] = []
        self.nodes: dict[S, int] = {}
        self.parents = array("i")
        self.targets: list[Sequence[int]] = []
        """Of the nodes that have been expanded, which are the first ones."""

    def add(self, state: S, parent: int) -> int:
        node = self.nodes.get(state)
        if node is None:
            node = self.nodes[state] = len(self.states)
            self.states.append(state)
            self.parents.append(parent)
        return node

    def ancestry(self, node: int) -> list[int]:
        """The nodes from a start down to this one."""
        line = [node]
        while self.parents[line[-1]] != NO_PARENT:
            line.append(self.parents[line[-1]])
        return line[::-1]


def cyclic_components(
    targets: Sequence[Sequence[int]], nodes: int, budget: Budget, first: int = 0
) -> Iterator[list[int]]:
    """The strongly connected components that hold an edge: Tarjan's, without recursion.

    Nodes before `first`, and those that have no `targets` yet, are left out.
    """
    size = len(targets)
    # When each node was first visited: 0 if not yet, and later than all once it has its component.
    finished = size + 1
    order = [finished] * first + [0] * (size - first) + [finished] * (nodes - size)
    low = [0] * size  # the earliest open node that each is known to reach
    open_nodes: list[int] = []
    count = 0
    for root in range(first, size):
        trail = [] if order[root] else [(root, iter(targets[root]))]
        while trail:
            node, following = trail[-1]
            if not order[node]:
                count += 1
                order[node] = low[node] = count
                open_nodes.append(node)
                if not count % _NODES_FOR_ONE_UNIT:
                    budget.spend()
            for target in following:
                if not (reached := order[target]):
                    trail.append((target, iter(targets[target])))
                    break
                if reached < low[node]:
                    low[node] = reached
            else:
                trail.pop()
                if low[node] < order[node]:
                    low[trail[-1][0]] = min(low[trail[-1][0]], low[node])
                    continue
                component = [open_nodes.pop()]
                while component[-1] != node:
                    component.append(open_nodes.pop())
                for member in component:
                    order[member] = finished
                if len(component) > 1 or node in targets[node]:
                    yield component
