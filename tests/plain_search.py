"""A search with no short cut, to hold the product's against: real coordinates, each robot in its
own frame, a fresh view for every Look, and every Look, Compute and pause a step."""

from fractions import Fraction
from itertools import combinations, product

from lumiswarm.agents import ORIGIN, Point, View, midpoint
from lumiswarm.analysis.schedules.playback import turns_of
from lumiswarm.world.model import laws
from lumiswarm.world.model.sight import board_for, with_luck
from lumiswarm.world.plane.geometry import along, on_segment
from lumiswarm.world.plane.hull import convex_hull
from lumiswarm.world.trace.reader import TraceReader

CRASHED = "crashed"


class Plain:
    """A state is each robot's (`laws.Robot`, what it decided at its Look), and the stops left.
    A step is (the states that coins may lead to, the robots that act)."""

    def __init__(
        self, algorithm, start, frames, delta, scheduler, most_states, stops=None, may_crash=()
    ):
        self.algorithm, self.frames, self.delta = algorithm, frames, delta
        self.scheduler, self.has_budget, self.may_crash = scheduler, stops is not None, may_crash
        robots = tuple((laws.Robot(Point(*at), color), None) for at, color in start)
        self.states = [(robots, stops)]
        self.edges = {}
        seen = set(self.states)
        for state in self.states:
            if len(seen) > most_states:
                break
            self.edges[state] = list(self.paid_steps(*state))
            for after in (after for outcomes, _ in self.edges[state] for after in outcomes):
                if after not in seen:
                    seen.add(after)
                    self.states.append(after)

    @property
    def is_complete(self):
        return len(self.edges) == len(self.states)

    def verdict(self):
        """None if the states that were seen do not settle it."""
        invariants = self.algorithm.invariants.values()
        configurations = set(map(configuration, self.states))
        if not all(holds(robots) for robots in configurations for holds in invariants):
            return "fails"
        for state, steps in self.edges.items():
            changes = ((in_order(state), in_order(after)) for each, _ in steps for after in each)
            for before, after in changes:
                transitions = self.algorithm.transitions if before != after else ()
                if not all(each.is_lemma or each.holds(before, after) for each in transitions):
                    return "fails"
        for component in end_components(self.edges):
            acting = set().union(*(who for steps in component.values() for _, who in steps))
            robots, _ = next(iter(component))
            live = {index for index, (_, mind) in enumerate(robots) if mind != CRASHED}
            moves = len({tuple(robot.at for robot, _ in state[0]) for state in component}) > 1
            if acting >= live and (moves or not all(map(self.is_at_goal, component))):
                return "fails"
        return "passed" if self.is_complete else None

    def is_at_goal(self, state):
        counts_all = not self.algorithm.max_crashes
        counted = [own for own in state[0] if counts_all or own[1] != CRASHED]
        return self.algorithm.goal.holds(configuration([counted]))

    def paid_steps(self, robots, stops):
        for outcomes in self.steps(robots):
            left = (
                stops - sum(len(c) > 2 for c in outcomes[0].values()) if self.has_budget else None
            )
            if left is None or left >= 0:
                yield [(changed(robots, each), left) for each in outcomes], set(outcomes[0])

    def steps(self, robots):
        """For each, its outcomes: {robot: its new part of the state}. A third item marks a stop."""
        live = [index for index, (_, mind) in enumerate(robots) if mind != CRASHED]
        idle = [index for index in live if robots[index][0].step == "look"]
        thinking = [index for index in live if robots[index][0].step == "compute"]
        is_stepwise = self.scheduler in ("async", "cm-atomic", "move-atomic")
        if thinking and not is_stepwise:
            yield from ([ends] for ends in self.closings(robots, thinking))
            return
        for index in live:
            if index in self.may_crash:
                yield [{index: crashed(robots[index][0])}]
            if is_stepwise or robots[index][0].step == "move":
                yield from ([{index: own} for own in s] for s in self.own_steps(robots, index))
        sizes = {"central": [1], "fsync": [len(live)]}.get(self.scheduler, range(1, 9))
        for active in () if is_stepwise else (s for s in subsets(idle) if len(s) in sizes):
            looks = product(*(self.looks(robots, index) for index in active))
            outcomes = [dict(zip(active, each, strict=True)) for each in looks]
            if len(outcomes) > 1:
                yield outcomes
            else:
                yield from ([ends] for ends in self.closings(changed(robots, *outcomes), active))

    def closings(self, robots, active):
        for ends in product(*(self.rest_of_round(robots, index) for index in active)):
            yield dict(zip(active, ends, strict=True))

    def rest_of_round(self, robots, index):
        robot = laws.compute(robots[index][0], *robots[index][1], self.algorithm.colors)
        if not robot.target or self.scheduler == "lc-atomic":
            return [(robot, None)]
        moves = self.moves(robots, index, robot)
        on_the_way = [robot, *(move[0] for move in moves if move[0].step == "move")]
        crashes = map(crashed, on_the_way) if index in self.may_crash else ()
        return [*(move for move in moves if move[0].step == "look"), *crashes]

    def own_steps(self, robots, index):
        robot, decided = robots[index]
        if robot.step == "compute":
            return [[(laws.compute(robot, *decided, self.algorithm.colors), None)]]
        if robot.step == "move":
            return [[move] for move in self.moves(robots, index, robot)]
        movers = [other for other, _ in robots if other.step == "move"]
        is_held_up = {
            "cm-atomic": movers,
            "move-atomic": [other for other in movers if other.at != other.origin],
        }
        return [] if is_held_up.get(self.scheduler) else [self.looks(robots, index)]

    def looks(self, robots, index):
        """A rule may toss one coin of two sides."""
        robot, frame = robots[index][0], self.frames[index]
        model = self.algorithm.model
        board = board_for(model, self.delta, self.algorithm.colors, [r[:2] for r, _ in robots])
        decided = {}
        for side in range(1 + model.randomized):
            sight = with_luck(board.sight(index, robot.color), (side,))
            action = self.algorithm(View(sight, frame))
            decided[action.color or robot.color, frame.to_world(action.to or ORIGIN, robot.at)] = 1
        return [(laws.look(robot), each) for each in decided]

    def moves(self, robots, index, robot):
        origin, target = robot.origin, robot.target
        marks = {midpoint(origin, target)}
        if robot.at == origin:
            others = {other.at for i, (other, _) in enumerate(robots) if i != index}
            outer = convex_hull(others).vertices
            marks |= others | {midpoint(*pair) for pair in combinations(outer, 2)}
        ahead = {p for p in marks - {robot.at, target} if on_segment(p, robot.at, target)}
        delta = 0 if self.has_budget else self.delta
        stops = {p for p in {*ahead, robot.at} - {origin} if laws.may_stop(robot, p, delta)}
        if not stops & {robot.at, midpoint(origin, target)} and not self.has_budget:
            late = (along(origin, target, 1 - Fraction(1, 2**k)) for k in range(2, 40))
            stops.add(next((p for p in late if laws.may_stop(robot, p, delta)), target))
        return [
            (laws.move(robot, target, True, delta), None),
            *((laws.move(robot, p, False, delta), None) for p in sorted(ahead)),
            *((laws.move(robot, p, True, delta), None, "stop") for p in sorted(stops - {target})),
        ]


def crashed(robot):
    return laws.crash(robot), CRASHED


def changed(robots, changes):
    return tuple(changes.get(index, own)[:2] for index, own in enumerate(robots))


def subsets(items):
    return [chosen for size in range(1, len(items) + 1) for chosen in combinations(items, size)]


def in_order(state):
    return tuple((robot.at, robot.color) for robot, _ in state[0])


def configuration(state):
    return tuple(sorted(in_order(state)))


def end_components(edges):
    """The parts that an adversary can keep to whatever the coins show, each with its steps."""
    targets = {s: [after for each, _ in steps for after in each] for s, steps in edges.items()}
    for part in components(targets):
        kept = {s: [step for step in edges[s] if part.issuperset(step[0])] for s in part}
        is_leaky = any(
            not part.isdisjoint(step[0]) and step not in kept[s] for s in part for step in edges[s]
        )
        if is_leaky:
            yield from end_components(kept)
        elif any(kept.values()):
            yield kept


def components(edges):
    """The strongly connected components, by Kosaraju's two passes."""
    order, seen = [], set()
    for root in edges:
        stack = [(root, False)]
        while stack:
            node, is_finished = stack.pop()
            if is_finished:
                order.append(node)
            elif node in edges and node not in seen:
                seen.add(node)
                stack += [(node, True), *((after, False) for after in edges[node])]
    sources = {}
    for node, steps in edges.items():
        for after in steps:
            sources.setdefault(after, []).append(node)
    for root in reversed(order):
        component, stack = set(), [root]
        while stack:
            if (node := stack.pop()) in seen:
                seen.remove(node)
                component.add(node)
                stack += sources.get(node, [])
        if component:
            yield component


def stands_where_plain_cannot(folder, delta):
    """Whether a counterexample has a stop that δ asked for, or any place that tracing found."""
    with TraceReader.open(folder) as trace:
        moves = [turn for turn in turns_of(trace.plan, list(trace)) if turn.step == "move"]
    is_stopped = any(turn.done and turn.fraction != 1 for turn in moves)
    return bool(delta and is_stopped) or any(2 * turn.fraction not in (1, 2) for turn in moves)
