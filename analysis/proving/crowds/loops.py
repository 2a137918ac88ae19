"""Where in the graph of crowds a run could go on for ever. `docs/proving.md` has the arguments.

A *tail* is some states, kinds and edges, to which a run is supposed to keep from some moment on.
Each argument gives smaller tails, to one of which the run must then keep.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

from lumiswarm.analysis.proving.crowds.rows import Colors, Row
from lumiswarm.analysis.proving.crowds.steps import (
    NOWHERE,
    Crowd,
    CrowdStep,
    CrowdSteps,
    Deed,
    RobotKind,
    carried,
    destinations_of,
    is_enough,
)
from lumiswarm.analysis.search.engine.graph import cyclic_components
from lumiswarm.world.basics.budget import Budget

MIDPOINT, NEAREST_END = "midpoint", "nearest end"

Aim: TypeAlias = str | Colors
"""One of the two above, or the only point with these colours."""
Link: TypeAlias = tuple[int, int]


class CrowdEdge(NamedTuple):
    source: int
    target: int
    step: CrowdStep


class Tail(NamedTuple):
    states: Mapping[int, Crowd]
    edges: Sequence[CrowdEdge]

    @property
    def size(self) -> int:
        return len(self.edges) + sum(len(crowd.kinds) for crowd in self.states.values())


def is_dead_end(crowd: Crowd, steps: CrowdSteps) -> bool:
    """Whether robots that are apart may all do nothing, and so take no further step."""
    return crowd.may_look and not crowd.is_gathered and is_enough(steps.content(crowd), crowd.row)


def endless_loop(whole: Tail, steps: CrowdSteps, budget: Budget) -> Tail | None:
    """One that no argument ends, and in which the robots do not stay gathered."""
    waiting = [whole]
    while waiting:
        for tail in _strongly_connected(waiting.pop(), budget):
            is_gathered = all(crowd.is_gathered for crowd in tail.states.values())
            if is_gathered and all(edge.step.deed is Deed.COMPUTE for edge in tail.edges):
                continue
            robots = _Robots(tail, steps, budget)
            smaller = [robots.what_they_can_repeat()]
            if smaller[0].size == tail.size:
                unstopped = [edge for edge in tail.edges if edge.step.deed is not Deed.STOP]
                cases = (unstopped, *robots.ways_to_stay_wide())
                smaller = [Tail(tail.states, edges) for edges in cases]
                if any(len(each.edges) == len(tail.edges) for each in smaller):
                    return tail
            waiting += smaller
    return None


class _Robots:
    """A graph that one robot follows. Its nodes are the kinds of each state."""

    def __init__(self, tail: Tail, steps: CrowdSteps, budget: Budget) -> None:
        self._tail, self._budget, self._is_fair = tail, budget, steps.scheduler.is_fair
        self._kinds: list[RobotKind] = []
        self._nodes: dict[int, dict[RobotKind, int]] = {}
        for state, crowd in tail.states.items():
            kinds = sorted(crowd.kinds)
            self._nodes[state] = {kind: node for node, kind in enumerate(kinds, len(self._kinds))}
            self._kinds += kinds
        self._may_look = [
            (state, kind)
            for state, crowd in tail.states.items()
            for kind in self._nodes[state]
            if crowd.may_look and kind.is_idle
        ]
        self._looks = [
            (state, kind, made)
            for state, kind in self._may_look
            for made in steps.after_look(tail.states[state].row, kind)
            if made in self._nodes[state]
        ]
        self._acts = [self._links(edge, edge.step.actor, edge.step.becomes) for edge in tail.edges]
        self._waits = {
            passage: [link for kind in edge.step.others for link in self._links(edge, kind, kind)]
            for passage, edge in {_passage(edge): edge for edge in tail.edges}.items()
        }

    def what_they_can_repeat(self) -> Tail:
        """The first argument: each robot ends in one component, and Looks there if all must."""
        tail, nodes = self._tail, self._nodes
        looks = [(nodes[state][kind], nodes[state][made]) for state, kind, made in self._looks]
        links = chain(looks, *self._acts, *self._waits.values())
        home = _homes(len(self._kinds), links, self._budget)
        if self._is_fair:
            lasting = _within(looks, home)
        else:  # a robot may be left out for ever, but each round ends
            between_rounds = (nodes[state][kind] for state, kind in self._may_look)
            lasting = {home[node] for node in between_rounds if node in home}
        often_stopped = lasting & self._with_no_one_aim(looks, home)

        def arriving(links: list[Link], components: set[int]) -> frozenset[RobotKind]:
            inside = (new for old, new in links if home.get(old, -1) == home.get(new))
            return frozenset(self._kinds[node] for node in inside if home[node] in components)

        others = {passage: arriving(links, lasting) for passage, links in self._waits.items()}
        edges = []
        for edge, acts in zip(tail.edges, self._acts, strict=True):
            actors = arriving(acts, often_stopped if edge.step.deed is Deed.STOP else lasting)
            if actors and is_enough(actors | others[_passage(edge)], edge.step.after.row):
                edges.append(edge)
        states = {
            state: crowd._replace(
                kinds=frozenset(k for k, node in nodes[state].items() if home.get(node) in lasting)
            )
            for state, crowd in tail.states.items()
        }
        return Tail(states, edges)

    def _with_no_one_aim(self, looks: list[Link], home: Mapping[int, int]) -> set[int]:
        """The second: in any other component, each stop takes a robot nearer to a limit."""
        changes = {_change(edge.step) for edge in self._tail.edges}
        common: dict[int, set[Aim]] = {}
        for (state, _, made), link in zip(self._looks, looks, strict=True):
            if made.to != NOWHERE and _within([link], home):
                aims = {
                    aim for aim in _aims(self._tail.states[state], made) if _stays(aim, changes)
                }
                common[home[link[0]]] = common.get(home[link[0]], aims) & aims
        return {component for component, aims in common.items() if not aims}

    def ways_to_stay_wide(self) -> list[Sequence[CrowdEdge]]:
        """The third argument. With stops without end, somebody always stands at the limit of the
        left end, or heads there. Node n now says the first, and n + size the second."""
        tail, nodes, heads = self._tail, self._nodes, len(self._kinds)
        looks = []
        for state, kind, made in self._looks:
            here = nodes[state]
            looks.append((here[kind], here[made]))
            looks += [(here[k], here[made] + heads) for k in _lures(tail.states[state], made)]

        def linked(links: list[Link], shifts: Iterable[Link]) -> list[Link]:
            return [(old + a, new + b) for a, b in shifts for old, new in links]

        kept, reached = [(0, 0), (heads, heads)], [(heads, 0)]
        shifts = {Deed.COMPUTE: kept, Deed.PAUSE: kept + reached}
        acts = [
            linked(links, shifts.get(edge.step.deed, reached))
            for edge, links in zip(tail.edges, self._acts, strict=True)
        ]
        waits = {passage: linked(links, kept) for passage, links in self._waits.items()}
        home = _homes(2 * heads, chain(looks, *acts, *waits.values()), self._budget)
        waiting = {passage: _within(links, home) for passage, links in waits.items()}
        cases = defaultdict[int, list[int]](list)
        for number, (edge, links) in enumerate(zip(tail.edges, acts, strict=True)):
            for component in _within(links, home) | waiting[_passage(edge)]:
                cases[component].append(number)
        unlike = ([tail.edges[n] for n in case] for case in sorted(set(map(tuple, cases.values()))))
        return [edges for edges in unlike if any(edge.step.deed is Deed.STOP for edge in edges)]

    def _links(self, edge: CrowdEdge, kind: RobotKind, becomes: RobotKind) -> list[Link]:
        old, new = self._nodes[edge.source], self._nodes[edge.target]
        if kind not in old:
            return []
        after = carried(becomes, edge.step.goes, edge.step.after.row)
        return [(old[kind], new[each]) for each in after if each in new]


def _passage(edge: CrowdEdge) -> Hashable:
    """All that an edge means to those who do not act."""
    return edge.source, edge.target, edge.step.goes, edge.step.others


def _change(step: CrowdStep) -> tuple[str, str, bool]:
    return step.actor.color, step.becomes.color, step.deed is not Deed.COMPUTE


def _stays(aim: Aim, changes: Iterable[tuple[str, str, bool]]) -> bool:
    """The only point of some colours does, if nobody takes them, drops them or moves with them."""
    return isinstance(aim, str) or not any(
        (old in aim) != (new in aim) or (moves and new in aim) for old, new, moves in changes
    )


def _aims(crowd: Crowd, kind: RobotKind) -> set[Aim]:
    """All that is true of the destination of a kind that has just Looked."""
    row, (left, right) = crowd.row, crowd.row.ends
    aims: set[Aim] = {f.colors for f in row.facts if row.where(row.slots, f.colors) == [kind.to]}
    # While somebody heads beyond the ends, they are not those that converge.
    is_whole = all(left <= point <= right for point in destinations_of(crowd.kinds))
    if is_whole and row.middle[::2] == (left, right):
        middle = row.middle[1]
        if kind.to == middle:
            aims.add(MIDPOINT)
        if (kind.to == left and kind.slot <= middle) or (kind.to == right and kind.slot >= middle):
            aims.add(NEAREST_END)
    return aims


def _lures(crowd: Crowd, kind: RobotKind) -> Iterable[RobotKind]:
    """If its destination is at the limit of an end, then so is a robot of one of these kinds."""
    if kind.to == NOWHERE or MIDPOINT in _aims(crowd, kind):
        return ()
    if not (sure := list(_sure_colors(crowd.row, kind.to))):
        return crowd.kinds
    colors = min(sure, key=len)
    return [each for each in crowd.kinds if each.slot == kind.to and each.color in colors]


def _sure_colors(row: Row, point: int) -> Iterator[Colors]:
    """The point shows one colour of each."""
    return (fact.colors for fact in row.facts if row.where(fact.slots, fact.colors) == [point])


def _homes(size: int, links: Iterable[Link], budget: Budget) -> dict[int, int]:
    """The strongly connected component of each node that is on a cycle."""
    targets: list[list[int]] = [[] for _ in range(size)]
    for source, target in links:
        targets[source].append(target)
    components = cyclic_components(targets, size, budget)
    return {node: number for number, members in enumerate(components) for node in members}


def _within(links: Iterable[Link], home: Mapping[int, int]) -> set[int]:
    """The components that have one of these links inside them."""
    return {home[old] for old, new in links if old in home and home[old] == home.get(new)}


def _strongly_connected(tail: Tail, budget: Budget) -> list[Tail]:
    links = [(edge.source, edge.target) for edge in tail.edges]
    home = _homes(max(tail.states, default=0) + 1, links, budget)
    parts = defaultdict[int, list[CrowdEdge]](list)
    for edge, link in zip(tail.edges, links, strict=True):
        for component in _within([link], home):
            parts[component].append(edge)
    return [
        Tail({edge.source: tail.states[edge.source] for edge in edges}, edges)
        for edges in parts.values()
    ]
