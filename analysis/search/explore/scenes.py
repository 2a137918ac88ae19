"""What depends only on where the robots are and what they show: the goal, and each decision."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lumiswarm.agents.declaring.goals import SIMILARITY
from lumiswarm.agents.robot.body import ImpureRule, RuleFailure
from lumiswarm.analysis.check.lemmas import TWO_PHASES, shows_three_phases
from lumiswarm.analysis.claim.success import at_goal, broken_invariant
from lumiswarm.analysis.search.explore.frames import Depends, Failure, Frames, Outcome, Toss
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.situations import (
    ANY_SCALE,
    BYZANTINE,
    CRASHED,
    NOWHERE,
    Deed,
    Situations,
    State,
)
from lumiswarm.analysis.search.explore.symmetry import Shortcuts, Symmetry
from lumiswarm.world.model.board import Board
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.collisions import collision_at_start
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import ORIGIN, Point, turn
from lumiswarm.world.plane.similarity import probe_frames

_FAR = 10**30
_VANTAGE_POINTS = (Point(-7, 3), Point(_FAR, -_FAR), Point(-_FAR, _FAR))


class Options(NamedTuple):
    """What one robot may decide at a Look."""

    deeds: tuple[Deed, ...] = ()
    """Those that change something, and need no luck."""
    may_idle: bool = True
    at_a_glance: bool = True
    """Whether they follow from the swarm's colours and `is_line` alone."""
    failure: Failure | None = None
    tosses: tuple[tuple[tuple[Deed, Coins], ...], ...] = ()
    """For each way of tossing coins, all that may come of it."""


_NO_CYCLE = Options()


class Scene:
    __slots__ = ("at_goal", "board", "is_broken", "is_line", "options", "robots", "scale")

    def __init__(self, robots: tuple[int, ...], scale: int, board: Board) -> None:
        self.robots = robots
        """As situations at rest."""
        self.scale = scale
        self.board = board
        self.is_line = board.layout.is_line
        self.at_goal = self.is_broken = False
        self.options: dict[int, Options] = {}


class Scenes:
    def __init__(self, question: Question, frames: Frames, shortcuts: Shortcuts) -> None:
        plan, algorithm = frames.plan, frames.body.algorithm
        self.plan = plan
        self.frames = frames
        self.shortcuts = shortcuts
        self.budget = frames.budget
        self.delta = plan.delta if question.stops is None else None
        self.table = Situations(plan.max_bits)
        self.symmetry = Symmetry(self.table, shortcuts, self.delta)
        self.lemmas = question.lemmas(algorithm)
        self.judges_every_point = bool(algorithm.invariants)
        self._body = frames.body
        self._scenes: dict[tuple[int, tuple[int, ...]], Scene] = {}
        self._at_a_glance: dict[tuple[str, tuple[str, ...], bool], Options] = {}
        self._shares_sight = plan.model.shares_palette
        self._has_spread = False
        self._probes = []
        if algorithm.has_own_predicates and algorithm.invariant_under != SIMILARITY:
            hands = (False, True) if shortcuts.place else ()
            self._probes = [f for hand in hands for f in probe_frames(plan.max_bits, hand)]

    def showing(self, scale: int, robots: tuple[int, ...]) -> Scene:
        if self.shortcuts.forgets_scale:
            scale = ANY_SCALE
        scene = self._scenes.get((scale, robots))
        if scene is None:
            scene = self._scenes[scale, robots] = self._new_scene(scale, robots)
        return scene

    def options(self, scene: Scene, at_rest: int) -> Options:
        options = scene.options.get(at_rest)
        if options is None:
            options = scene.options[at_rest] = self._look(scene, at_rest)
        return options

    def has_converged(self, state: State) -> bool:
        """With all that the robots head for."""
        table, numbers = self.table, state[1:]
        decided = {
            index: self._to_size(state[0], table.points[to])
            for index, number in enumerate(numbers)
            for _, to in table.all[number].deeds
            if to != NOWHERE
        }
        plan, crashed = self._faults(numbers)
        return at_goal(plan, self._body, self._robots(state[0], numbers), crashed, decided)

    def refuse_if_size_was_lost(self) -> None:
        """Before a `holds`. A swarm that leaves its hull may outgrow δ again."""
        if self._has_spread and self.symmetry.has_forgotten_scale:
            raise Depends("", smallness=False)

    def _look(self, scene: Scene, at_rest: int) -> Options:
        role, _, color = self.table.all[at_rest][:3]
        if role.kind in (CRASHED, BYZANTINE):
            return _NO_CYCLE
        glance = color, scene.board.snapshot.palette, scene.is_line
        if options := self._at_a_glance.get(glance):
            return options
        sight = scene.board.sight(scene.robots.index(at_rest), color)
        deeds, tosses, may_idle, failure = [], [], False, None
        for choice in self.frames.choices(sight, role.frame):
            if isinstance(choice, Failure):
                failure = choice
            elif isinstance(choice, Toss):
                outcomes = choice.coins.items()
                tosses.append(tuple((self._deed(scene, color, o), coins) for o, coins in outcomes))
            elif (deed := self._deed(scene, color, choice)) == (color, NOWHERE):
                may_idle = True
            else:
                deeds.append(deed)
        at_a_glance = self._shares_sight and self.frames.needs_no_frame(sight)
        options = Options(tuple(deeds), may_idle, at_a_glance, failure, tuple(tosses))
        if at_a_glance:
            self._at_a_glance[glance] = options
        return options

    def _deed(self, scene: Scene, color: str, outcome: Outcome) -> Deed:
        new_color, to = outcome
        if to is None:
            return new_color or color, NOWHERE
        if self.delta is not None and not self._has_spread:
            self._has_spread = not _is_within(to, scene.board)
        if scene.scale != ANY_SCALE:
            to = self.table.scales[scene.scale].to_world(to, ORIGIN)
        return new_color or color, self.table.point(to)

    def _new_scene(self, scale: int, numbers: tuple[int, ...]) -> Scene:
        self.budget.spend()
        robots = self._robots(scale, numbers)
        scene = Scene(numbers, scale, self.plan.board(tuple(robot[:2] for robot in robots)))
        facts = self._facts_anywhere if self._probes else self._facts
        scene.at_goal, scene.is_broken = facts(numbers, robots)
        if TWO_PHASES in self.lemmas:
            scene.is_broken |= shows_three_phases(self._body.algorithm, scene.board.snapshot)
        return scene

    def _facts_anywhere(self, numbers: tuple[int, ...], robots: list[Robot]) -> tuple[bool, bool]:
        places = [
            [Robot(frame.to_local(robot.at, here), robot.color) for robot in robots]
            for frame, here in zip(self._probes, _VANTAGE_POINTS * 3, strict=False)
        ]
        try:
            found = {self._facts(numbers, each) for each in [robots, *places]}
        except ImpureRule:
            raise
        except RuleFailure:
            found = set()  # if it fails where the robots really are, that will show
        if len(found) != 1:
            message = "The goal or an invariant depends on the swarm's place, direction or size."
            raise Depends(message, place=False)
        return found.pop()

    def _facts(self, numbers: tuple[int, ...], robots: list[Robot]) -> tuple[bool, bool]:
        plan, crashed = self._faults(numbers)
        is_broken = self.judges_every_point and broken_invariant(plan, self._body, robots)
        has_met = plan.model.collision_free and collision_at_start(robots, plan.byzantine)
        return at_goal(plan, self._body, robots, crashed), bool(is_broken or has_met)

    def _faults(self, numbers: Sequence[int]) -> tuple[Plan, frozenset[int]]:
        """The plan, and who has crashed, for robots in this order."""
        plan = self.plan
        if not plan.byzantine and not plan.may_crash:
            return plan, frozenset()
        byzantine, crashed = (self.table.of_kind(numbers, kind) for kind in (BYZANTINE, CRASHED))
        return replace(plan, byzantine=byzantine), crashed

    def _robots(self, scale: int, numbers: Sequence[int]) -> list[Robot]:
        robots = list(map(self.table.robot, numbers))
        if scale == ANY_SCALE:
            return robots
        return [
            r._replace(
                at=self._to_size(scale, r.at), target=r.target and self._to_size(scale, r.target)
            )
            for r in robots
        ]

    def _to_size(self, scale: int, point: Point) -> Point:
        return self.table.scales[scale].to_local(point, ORIGIN)


def _is_within(point: Point, board: Board) -> bool:
    """Within the hull."""
    layout = board.layout
    if layout.is_line:
        low, high = layout.ends
        return low <= point <= high and not turn(low, high, point)
    return point in layout.points or all(turn(*edge, point) <= 0 for edge in layout.hull.edges)
