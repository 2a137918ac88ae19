"""Proves that nobody will ever move again, although lights keep changing.

Both proofs fix the positions and try the rule on more mixes of colours than can really happen under
ASYNC. So a proof that succeeds is sound, and one that fails only means that the run goes on.

Every outcome of a rule's coins counts as possible. `by_mixes` holds in every model: a view shows
which colours are on a point, whether one's own is doubled, and at most the point's whole count.
`by_palettes` also needs that:

* every robot sees every light, so that all share one palette;
* a view cannot tell *where* colours are, or that one is doubled, without reading `Snapshot.lights`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod
from typing import Any, NamedTuple, TypeAlias

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.model.assumptions import PAPERS, Model
from lumiswarm.world.model.board import Configuration, Layout, Snapshot
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

_MAX_MIXES = 5000
_MAX_CROWDS = 20_000


class StillRobot(NamedTuple):
    """A robot that is not moving."""

    at: Point
    color: str
    next_color: str
    """What it will show after the Compute that it owes; its colour, if it owes none."""
    frame: Frame | None
    """None if it is faulty, and so stays as it is."""
    counts: bool = True
    """For the goal."""


_Colors: TypeAlias = dict[Point, set[str]]
_Crowd: TypeAlias = frozenset[tuple[str, str]]
"""Each (colour, next colour) that some live robot has, without saying who or how many."""


class _Unproved(Exception):
    pass


class StillSwarm:
    """Robots that keep their places, and what they would do at each mix of colours."""

    def __init__(
        self,
        body: Body,
        robots: Sequence[StillRobot],
        model: Model = PAPERS,
        delta: Number | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.body = body
        self.robots = robots
        self.model = model
        self.budget = budget or Budget()
        self._delta = delta
        self._counts = Counter(robot.at for robot in robots)
        self._frames: dict[Point, list[Frame]] = {point: [] for point in self._counts}
        # A single point looks the same in every frame, unless a length comes with it.
        one_will_do = len(self._counts) == 1 and not model.fixes_scale
        for robot in robots:
            if robot.frame is not None and not (one_will_do and self._frames[robot.at]):
                self._frames[robot.at].append(robot.frame)

    def decisions(self, mix: Configuration) -> Iterator[tuple[Point, str, str]]:
        """Each (point, colour, new colour). Raises `_Unproved` if somebody would move."""
        whole = self._filled_up(mix) if self.model.counts_robots else mix
        board = board_for(self.model, self._delta, self.body.algorithm.colors, whole)
        for (point, color), index in {pair: i for i, pair in enumerate(mix)}.items():
            sight = board.sight(index, color)
            for frame in self._frames[point]:
                self.budget.spend()
                for _, (new_color, to, _) in self.body.outcomes(sight, frame):
                    if to is not None:
                        raise _Unproved
                    yield point, color, new_color

    def _filled_up(self, mix: Configuration) -> Configuration:
        """A mix leaves robots out only where it doubles a colour, and more of that show nothing."""
        missing = self._counts - Counter(point for point, _ in mix)
        doubled = {point: color for (point, color), n in Counter(mix).items() if n > 1}
        return (*mix, *((point, doubled[point]) for point in missing.elements()))


def by_mixes(swarm: StillSwarm) -> bool | None:
    """True if the goal will always hold, False if it never will, None if that is not proved.

    Collects the colours that can ever show on each point, and tries every mix of them.
    """
    body, robots = swarm.body, swarm.robots
    possible = _by_point(robots, [{robot.color, robot.next_color} for robot in robots])
    try:
        while True:
            known = sum(map(len, possible.values()))
            for mix in _mixes(body, robots, possible):
                for point, _, new_color in swarm.decisions(mix):
                    if new_color not in possible[point]:
                        possible[point].add(new_color)
                        _sizes(body, robots, possible)  # so as to give up early
            if known == sum(map(len, possible.values())):
                return _always(body, _for_the_goal(body, robots, possible))
    except (_Unproved, RuleFailure, OutOfBudget):  # perhaps on a mix that cannot happen
        return None


def by_palettes(swarm: StillSwarm) -> bool | None:
    """As `by_mixes`, but follows which colours can show together, and tries only those.

    Where the rule does not ask where the colours are, one call answers for every mix with that
    palette. So the size of the swarm hardly matters.
    """
    if not swarm.model.shares_palette:
        return None
    may_show = [{robot.color, robot.next_color} for robot in swarm.robots]
    lights = _Lights(swarm, may_show)
    try:
        while True:
            known = sum(map(len, may_show))
            palettes = lights.reachable_palettes()
            if known == sum(map(len, may_show)):
                return _always(swarm.body, lights.for_the_goal(palettes))
    except (_Unproved, RuleFailure, OutOfBudget):
        return None


def _always(body: Body, mixes: Iterable[Configuration]) -> bool | None:
    at_goal = {not mix or body.at_goal(mix) for mix in mixes}
    return at_goal.pop() if len(at_goal) == 1 else None


def _for_the_goal(
    body: Body, robots: Sequence[StillRobot], possible: _Colors
) -> Iterable[Configuration]:
    counted = [robot for robot in robots if robot.counts]
    if not body.algorithm.goal.reads_colors:
        return [tuple((robot.at, robot.color) for robot in counted)]
    return _mixes(body, counted, {robot.at: possible[robot.at] for robot in counted})


class _Lights:
    """Follows all that the lights can do, and adds to `may_show`, each robot's colours."""

    def __init__(self, swarm: StillSwarm, may_show: list[set[str]]) -> None:
        self._swarm = swarm
        self._body = swarm.body
        self._robots = swarm.robots
        self._may_show = may_show
        self._layout = Layout(tuple(dict.fromkeys(robot.at for robot in swarm.robots)))
        self._answers: dict[tuple[int, str, frozenset[str]], str] = {}

    def reachable_palettes(self) -> list[frozenset[str]]:
        frozen = frozenset(robot.color for robot in self._robots if robot.frame is None)
        start = frozenset((r.color, r.next_color) for r in self._robots if r.frame is not None)
        seen, waiting = {start}, [start]
        changes: dict[frozenset[str], set[tuple[str, str]]] = {}
        while waiting:
            crowd = waiting.pop()
            palette = frozen.union(color for color, _ in crowd)
            if palette not in changes:
                changes[palette] = self._changes_under(palette)
            for after in _one_step_from(crowd, changes[palette]):
                if after not in seen:
                    seen.add(after)
                    waiting.append(after)
            if len(seen) > _MAX_CROWDS:
                raise _Unproved
        return list(changes)

    def for_the_goal(self, palettes: Iterable[frozenset[str]]) -> Iterator[Configuration]:
        body, robots = self._body, self._robots
        if not (body.algorithm.goal.reads_colors and all(robot.counts for robot in robots)):
            yield from _for_the_goal(body, robots, _by_point(robots, self._may_show))
            return
        for palette in palettes:
            yield from self._mixes_showing(palette)

    def _changes_under(self, palette: frozenset[str]) -> set[tuple[str, str]]:
        steps = self._steps_by_palette_alone(palette) if self._swarm.model.has_papers_look else None
        if steps is None:
            mixes = self._mixes_showing(palette)
            steps = {step for mix in mixes for step in self._swarm.decisions(mix)}
        on_point: dict[Point, list[tuple[str, str]]] = {}
        for point, old, new in steps:
            on_point.setdefault(point, []).append((old, new))
        for robot, colors in zip(self._robots, self._may_show, strict=True):
            if robot.frame is not None:
                colors.update([new for old, new in on_point.get(robot.at, ()) if old in colors])
        return {(old, new) for _, old, new in steps}

    def _steps_by_palette_alone(
        self, palette: frozenset[str]
    ) -> set[tuple[Point, str, str]] | None:
        """None if the rule asks where the colours are."""
        declared, layout = self._body.algorithm.colors, self._layout
        everywhere = (1 << len(layout.points)) - 1
        lights: Any = _Tripwire([everywhere * (color in palette) for color in declared])
        snapshot = Snapshot(layout, declared, lights, tuple(c for c in declared if c in palette))
        steps = set()
        for index, robot in enumerate(self._robots):
            if robot.frame is None:
                continue
            for color in sorted(self._may_show[index] & palette):
                if (index, color, palette) not in self._answers:
                    self._swarm.budget.spend()
                    try:
                        sight = snapshot, layout.index[robot.at], color, False
                        new_color, to, _ = self._body.decide(sight, robot.frame)
                    except RuleFailure:
                        return None
                    if lights.was_read:
                        return None
                    if to is not None:
                        raise _Unproved
                    self._answers[index, color, palette] = new_color
                steps.add((robot.at, color, self._answers[index, color, palette]))
        return steps

    def _mixes_showing(self, palette: frozenset[str]) -> list[Configuration]:
        possible = _by_point(self._robots, [colors & palette for colors in self._may_show])
        mixes = _mixes(self._body, self._robots, possible)
        return [mix for mix in mixes if {color for _, color in mix} == palette]


class _Tripwire:
    """Stands in for a snapshot's lights, and notes any use of them."""

    def __init__(self, lights: list[int]) -> None:
        self.was_read = False
        self._lights = lights

    def __getitem__(self, index: int) -> int:
        self.was_read = True
        return self._lights[index]


def _one_step_from(crowd: _Crowd, changes: set[tuple[str, str]]) -> Iterator[_Crowd]:
    """One robot Looks or Computes. It may or may not have been the last of its kind."""
    for kind in crowd:
        color, due = kind
        for new in [c for c in changes if c[0] == color] if color == due else [(due, due)]:
            yield crowd | {new}
            yield crowd - {kind} | {new}


def _by_point(robots: Sequence[StillRobot], colors: Sequence[set[str]]) -> _Colors:
    possible: _Colors = {}
    for robot, own in zip(robots, colors, strict=True):
        possible.setdefault(robot.at, set()).update(own)
    return possible


def _sizes(body: Body, robots: Sequence[StillRobot], possible: _Colors) -> dict[Point, int]:
    """How many robots on each point can matter. Raises `_Unproved` if the mixes are too many."""
    sizes = dict.fromkeys(possible, 0)
    for robot in robots:
        if body.algorithm.goal.reads_colors or sizes[robot.at] <= len(possible[robot.at]):
            sizes[robot.at] += 1
    if prod(comb(n + len(possible[p]) - 1, n) for p, n in sizes.items()) > _MAX_MIXES:
        raise _Unproved
    return sizes


def _mixes(body: Body, robots: Sequence[StillRobot], possible: _Colors) -> Iterator[Configuration]:
    sizes = _sizes(body, robots, possible)
    each = (combinations_with_replacement(sorted(possible[p]), n) for p, n in sizes.items())
    for choice in product(*each):
        yield tuple((p, color) for p, colors in zip(sizes, choice, strict=True) for color in colors)
