"""An *arrangement* is where the robots are and what they show, without what they are about to do.

Many states share one. So the goal, the invariants and each robot's decision are worked out for the
arrangement, once.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from lumiswarm.agents.declaring.goals import SIMILARITY
from lumiswarm.agents.robot.body import ImpureRule, RuleFailure
from lumiswarm.analysis.check.lemmas import TWO_PHASES, shows_three_phases
from lumiswarm.analysis.claim.success import at_goal, broken_invariant, invariants_of
from lumiswarm.analysis.search.explore.frames.asking import Effect, FailedLook, Frames, Toss
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.analysis.search.explore.states.symmetry import Symmetry
from lumiswarm.analysis.search.explore.states.table import (
    ANY_SCALE,
    BYZANTINE,
    CRASHED,
    NOWHERE,
    Intent,
    State,
    StateTable,
)
from lumiswarm.world.model.board import Board
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.collisions import collision_at_start
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import ORIGIN, Point, turn
from lumiswarm.world.plane.similarity import probe_frames

_FAR = 10**30  # beyond any place that a goal is likely to name
_VANTAGE_POINTS = (Point(-7, 3), Point(_FAR, -_FAR), Point(-_FAR, _FAR))


class LookOptions(NamedTuple):
    """What one robot may decide at a Look."""

    intents: tuple[Intent, ...] = ()
    """Those that change something, and need no luck."""
    may_idle: bool = True
    at_a_glance: bool = True
    """Whether they follow from the swarm's colours and `is_line` alone."""
    failure: FailedLook | None = None
    tosses: tuple[tuple[tuple[Intent, Coins], ...], ...] = ()
    """For each way of tossing coins, all that may come of it."""


_NO_CYCLE = LookOptions()


class Arrangement:
    __slots__ = ("at_goal", "board", "is_broken", "is_line", "options", "robots", "scale")

    def __init__(self, robots: tuple[int, ...], scale: int, board: Board) -> None:
        self.robots = robots
        """Their states, as idle robots."""
        self.scale = scale
        self.board = board
        self.is_line = board.layout.is_line
        self.at_goal = self.is_broken = False
        self.options: dict[int, LookOptions] = {}


class Arrangements:
    def __init__(self, question: Question, frames: Frames, reductions: Reductions) -> None:
        plan, algorithm = frames.plan, frames.body.algorithm
        self.plan = plan
        self.frames = frames
        self.reductions = reductions
        self.budget = frames.budget
        self.delta = plan.delta if question.stops is None else None
        self.table = StateTable(plan.max_bits)
        self.symmetry = Symmetry(self.table, reductions, self.delta)
        self.lemmas = question.lemmas(algorithm)
        self.judges_every_point = bool(invariants_of(algorithm))
        self._body = frames.body
        self._arrangements: dict[tuple[int, tuple[int, ...]], Arrangement] = {}
        self._at_a_glance: dict[tuple[str, tuple[str, ...], bool], LookOptions] = {}
        self._shares_sight = plan.model.shares_palette
        self._has_spread = False
        self._probes = []
        if algorithm.has_own_predicates and algorithm.invariant_under != SIMILARITY:
            hands = (False, True) if reductions.place else ()
            self._probes = [f for hand in hands for f in probe_frames(plan.max_bits, hand)]

    def showing(self, scale: int, robots: tuple[int, ...]) -> Arrangement:
        if self.reductions.forgets_scale:
            scale = ANY_SCALE
        arrangement = self._arrangements.get((scale, robots))
        if arrangement is None:
            arrangement = self._arrangements[scale, robots] = self._new_arrangement(scale, robots)
        return arrangement

    def options(self, arrangement: Arrangement, as_idle: int) -> LookOptions:
        options = arrangement.options.get(as_idle)
        if options is None:
            options = arrangement.options[as_idle] = self._look(arrangement, as_idle)
        return options

    def has_converged(self, state: State) -> bool:
        """With all that the robots head for."""
        table, numbers = self.table, state[1:]
        decided = {
            index: self._to_size(state[0], table.points[to])
            for index, number in enumerate(numbers)
            for _, to in table.all[number].intents
            if to != NOWHERE
        }
        plan, crashed = self._faults(numbers)
        return at_goal(plan, self._body, self._robots(state[0], numbers), crashed, decided)

    def refuse_if_size_was_lost(self) -> None:
        """Before a `holds`. A swarm that leaves its hull may outgrow δ again."""
        if self._has_spread and self.symmetry.has_forgotten_scale:
            raise UnsoundReduction("", smallness=False)

    def _look(self, arrangement: Arrangement, as_idle: int) -> LookOptions:
        role, _, color = self.table.all[as_idle][:3]
        if role.kind in (CRASHED, BYZANTINE):
            return _NO_CYCLE
        glance = color, arrangement.board.snapshot.palette, arrangement.is_line
        if options := self._at_a_glance.get(glance):
            return options
        sight = arrangement.board.sight(arrangement.robots.index(as_idle), color)
        intents, tosses, may_idle, failure = [], [], False, None
        for choice in self.frames.choices(sight, role.frame):
            if isinstance(choice, FailedLook):
                failure = choice
            elif isinstance(choice, Toss):
                outcomes = choice.coins.items()
                tosses.append(
                    tuple((self._intent(arrangement, color, o), coins) for o, coins in outcomes)
                )
            elif (intent := self._intent(arrangement, color, choice)) == (color, NOWHERE):
                may_idle = True
            else:
                intents.append(intent)
        at_a_glance = self._shares_sight and self.frames.needs_no_frame(sight)
        options = LookOptions(tuple(intents), may_idle, at_a_glance, failure, tuple(tosses))
        if at_a_glance:
            self._at_a_glance[glance] = options
        return options

    def _intent(self, arrangement: Arrangement, color: str, outcome: Effect) -> Intent:
        new_color, to = outcome
        if to is None:
            return new_color or color, NOWHERE
        if self.delta is not None and not self._has_spread:
            self._has_spread = not _is_within(to, arrangement.board)
        if arrangement.scale != ANY_SCALE:
            to = self.table.scales[arrangement.scale].to_world(to, ORIGIN)
        return new_color or color, self.table.point(to)

    def _new_arrangement(self, scale: int, numbers: tuple[int, ...]) -> Arrangement:
        self.budget.spend()
        robots = self._robots(scale, numbers)
        arrangement = Arrangement(
            numbers, scale, self.plan.board(tuple(robot[:2] for robot in robots))
        )
        facts = self._facts_anywhere if self._probes else self._facts
        arrangement.at_goal, arrangement.is_broken = facts(numbers, robots)
        if TWO_PHASES in self.lemmas:
            arrangement.is_broken |= shows_three_phases(
                self._body.algorithm, arrangement.board.snapshot
            )
        return arrangement

    def _facts_anywhere(self, numbers: tuple[int, ...], robots: list[Robot]) -> tuple[bool, bool]:
        places = [
            [Robot(frame.to_local(robot.at, here), robot.color) for robot in robots]
            for frame, here in zip(self._probes, cycle(_VANTAGE_POINTS))
        ]
        try:
            found = {self._facts(numbers, each) for each in [robots, *places]}
        except ImpureRule:
            raise
        except RuleFailure:
            found = set()  # if it fails where the robots really are, that will show
        if len(found) != 1:
            message = "The goal or an invariant depends on the swarm's place, direction or size."
            raise UnsoundReduction(message, place=False)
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
