"""An *arrangement* is where the robots are and what they show, without what they are about to do.

Many states share one. So the goal, the invariants and each robot's decision are worked out for the
arrangement, once.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from lumiswarm.agents.declaring.declaration import TWO_PHASES
from lumiswarm.agents.declaring.goals import SIMILARITY
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.robot.body import Effect
from lumiswarm.analysis.check.lemmas import shows_three_phases
from lumiswarm.analysis.claim.success import at_goal, invariants_of
from lumiswarm.analysis.claim.transitions import Change
from lumiswarm.analysis.search.explore.frames.asking import FailedLook, Frames, Toss
from lumiswarm.analysis.search.explore.inquiry import Minds
from lumiswarm.analysis.search.explore.states.changes import Changes
from lumiswarm.analysis.search.explore.states.predicates import Lineup, Predicates
from lumiswarm.analysis.search.explore.states.symmetry import Symmetry
from lumiswarm.analysis.search.explore.states.table import (
    ANY_SCALE,
    BYZANTINE,
    CRASHED,
    NOWHERE,
    Intent,
    Role,
    State,
    StateTable,
)
from lumiswarm.world.model.board import Board, Layout
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.geometry import ORIGIN, Point, turn
from lumiswarm.world.plane.numbers import bits

_ROUNDS_PAST_EPSILON = 3  # robots that meet and then part show it in two
_ROUNDS_IF_LENGTHS_MATTER = 64  # a gap that halves passes nineteen powers of ten
_ALL_IN_RANGE = 10**9  # for an arrangement with no scale, whose longest distance is about 1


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
    located: frozenset[str] = frozenset()
    """A robot of any other colour may move unnoticed, as long as the swarm's `outline` stays."""


_NO_CYCLE = LookOptions()


class Arrangement:
    __slots__ = (
        *("at_goal", "board", "is_broken", "is_line", "options"),
        *("places", "robots", "scale", "traces_moves"),
    )

    def __init__(self, robots: tuple[int, ...], scale: int, board: Board) -> None:
        self.robots = robots
        """Their states, as idle robots."""
        self.scale = scale
        self.board = board
        self.is_line = board.layout.is_line
        self.at_goal = self.is_broken = False
        self.options: dict[int, LookOptions] = {}
        self.traces_moves: bool | None = None
        self.places: dict[Hashable, Any] = {}
        """These two are filled in by `Places`."""


class Arrangements:
    def __init__(self, frames: Frames, *, is_reckless: bool = False) -> None:
        """If it `is_reckless`, no reduction is doubted."""
        plan, algorithm, question = frames.plan, frames.body.algorithm, frames.inquiry.question
        self.plan = plan
        self.frames = frames
        self.reductions = reductions = frames.reductions
        self.budget = frames.budget
        self.is_reckless = is_reckless
        self.delta = plan.delta if question.stops is None else None
        self.ignores_scale = reductions.forgets_scale and plan.model.visibility is None
        """Whether a state's scale bears only on its stops."""
        self.table = StateTable(plan.max_bits)
        self._small = min(filter(None, (self.delta, plan.model.visibility)), default=None)
        self.symmetry = Symmetry(self.table, reductions, self._small)
        self.lemmas = question.lemmas(algorithm)
        self.judges_every_point = bool(invariants_of(algorithm))
        self._body = frames.body
        is_unknown = algorithm.has_own_predicates and algorithm.invariant_under != SIMILARITY
        self._predicates = Predicates(frames.inquiry, reductions, is_unknown=is_unknown)
        self.changes = Changes(frames, question.transitions(algorithm), is_reckless=is_reckless)
        self._arrangements: dict[tuple[int, tuple[int, ...]], Arrangement] = {}
        self._at_a_glance: dict[tuple[str, tuple[str, ...], bool], LookOptions] = {}
        self._allowed: dict[Hashable, bool] = {}
        self._stays_close: dict[Hashable, bool] = {}
        self._shares_sight = plan.model.shares_palette
        self._has_spread = False

    @property
    def has_lost_its_size(self) -> bool:
        """A swarm that leaves its hull may outgrow δ or the range again."""
        return self._has_spread and self.symmetry.has_forgotten_scale

    def showing(self, scale: int, robots: tuple[int, ...]) -> Arrangement:
        if self.ignores_scale:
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

    def is_broken_here(self, swarm: Lineup) -> bool:
        return self._predicates.here(swarm)[1]

    def allows(self, state: State, after: State, transitions: tuple[Transition, ...]) -> bool:
        """Whether a step or round from this canonical state keeps them."""
        scale, as_idle = ANY_SCALE if self.ignores_scale else state[0], self.table.as_idle
        ways = sorted((as_idle[a], as_idle[b]) for a, b in zip(state[1:], after[1:], strict=True))
        key = transitions, scale, *ways
        if key not in self._allowed:
            old, new = (self.swarm(scale, numbers) for numbers in zip(*ways, strict=True))
            change = Change(new.plan, transitions, old.robots, new.robots)
            self._allowed[key] = self.changes.is_allowed(new._replace(change=change))
        return self._allowed[key]

    def has_converged(self, state: State) -> bool:
        """With all that the robots head for."""
        table, numbers = self.table, state[1:]
        decided = {
            index: self._to_size(state[0], table.points[to])
            for index, number in enumerate(numbers)
            for _, to in table.all[number].intents
            if to != NOWHERE
        }
        plan, robots, crashed, _ = self.swarm(state[0], numbers)
        return at_goal(plan, self._body, robots, crashed, decided)

    def has_converged_for_good(self, state: State) -> bool:
        """A sample: the robots finish their cycles, and stay within ε for a few plain rounds."""
        if not self.has_converged(state):
            return False
        table, (plan, robots, crashed, _) = self.table, self.swarm(state[0], state[1:])
        roles, ahead = [table.all[number].role for number in state[1:]], []
        for number, robot in zip(state[1:], robots, strict=True):
            color, to = min(table.all[number].intents, default=(robot.color, NOWHERE))
            at = (
                robot.target or robot.at
                if to == NOWHERE
                else self._to_size(state[0], table.points[to])
            )
            ahead.append(Robot(at, color))
        key = frozenset(Counter(zip(ahead, roles, strict=True)).items())
        if key not in self._stays_close:
            self._stays_close[key] = self._rounds_stay_close(Lineup(plan, ahead, crashed), roles)
        return self._stays_close[key]

    def swarm(self, scale: int, numbers: Sequence[int]) -> Lineup:
        """At its true size, if it has one."""
        plan, robots = self.plan, list(map(self.table.robot, numbers))
        if scale != ANY_SCALE:
            sized = partial(self._to_size, scale)
            robots = [
                r._replace(at=sized(r.at), target=r.target and sized(r.target)) for r in robots
            ]
        if not plan.byzantine and not plan.may_crash:
            return Lineup(plan, robots, frozenset())
        byzantine, crashed = (self.table.of_kind(numbers, kind) for kind in (BYZANTINE, CRASHED))
        return Lineup(replace(plan, byzantine=byzantine), robots, crashed)

    def board(self, scale: int, robots: Sequence[Robot]) -> Board:
        plan, model = self.plan, self.plan.model
        if scale == ANY_SCALE and model.visibility is not None:
            model = replace(model, visibility=_ALL_IN_RANGE)
        return board_for(model, plan.delta, plan.colors, [robot[:2] for robot in robots])

    def _rounds_stay_close(self, swarm: Lineup, roles: Sequence[Role]) -> bool:
        robots, frames = list(swarm.robots), self.frames
        live = [index for index, role in enumerate(roles) if role.kind not in (CRASHED, BYZANTINE)]
        for group in self._groups_past_epsilon(live, robots):
            board, before = self.plan.board(tuple(robot[:2] for robot in robots)), list(robots)
            for index in group:
                robot = before[index]
                sight = board.sight(index, robot.color)
                choice = frames.ask(sight, frames.frame(roles[index].frame))
                if isinstance(choice, FailedLook):
                    return False
                effects = list(choice.coins) if isinstance(choice, Toss) else [choice]
                for color, to in effects:
                    robots[index] = Robot(to or robot.at, color)
                    if to and not at_goal(
                        swarm.plan, self._body, before, swarm.crashed, {index: to}
                    ):
                        return False
        return at_goal(swarm.plan, self._body, robots, swarm.crashed)

    def _groups_past_epsilon(
        self, live: list[int], robots: Sequence[Robot]
    ) -> Iterator[Sequence[int]]:
        """A pair that minds a length may part only when it is far closer than ε."""
        inquiry, body = self.frames.inquiry, self._body
        lap = inquiry.question.scheduler.plain_lap(live)
        yield from lap * _ROUNDS_PAST_EPSILON
        if len(robots) != 2:
            return
        for _ in range(_ROUNDS_IF_LENGTHS_MATTER - _ROUNDS_PAST_EPSILON):
            minds_length = body.has_read_a_length or {*inquiry.pairs.values()} != {Minds.NOTHING}
            longest = max(bits(x) for robot in robots for x in robot.at)
            if not minds_length or longest > self.plan.max_bits:
                return
            yield from lap

    def _look(self, arrangement: Arrangement, as_idle: int) -> LookOptions:
        role, _, color = self.table.all[as_idle][:3]
        if role.kind in (CRASHED, BYZANTINE):
            return _NO_CYCLE
        glance = color, arrangement.board.snapshot.palette, arrangement.is_line
        if options := self._at_a_glance.get(glance):
            return options
        sight = arrangement.board.sight(arrangement.robots.index(as_idle), color)
        intents, tosses, may_idle, failure = [], [], False, None
        self._body.located.clear()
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
        # A robot with a frame of its own was perhaps asked in no other, where it may read more.
        is_known = at_a_glance or (self._shares_sight and self.reductions.any_frame)
        located = frozenset(self._body.located if is_known else self.plan.colors)
        options = LookOptions(
            tuple(intents), may_idle, at_a_glance, failure, tuple(tosses), located
        )
        if at_a_glance:
            self._at_a_glance[glance] = options
        return options

    def _intent(self, arrangement: Arrangement, color: str, outcome: Effect) -> Intent:
        new_color, to = outcome
        if to is None:
            return new_color or color, NOWHERE
        if self._small is not None and not self._has_spread:
            self._has_spread = not _is_within(to, arrangement.board)
        if arrangement.scale != ANY_SCALE:
            to = self.table.scales[arrangement.scale].to_world(to, ORIGIN)
        return new_color or color, self.table.point(to)

    def _new_arrangement(self, scale: int, numbers: tuple[int, ...]) -> Arrangement:
        self.budget.spend()
        swarm = self.swarm(scale, numbers)
        arrangement = Arrangement(numbers, scale, self.board(scale, swarm.robots))
        judge = self._predicates.here if self.is_reckless else self._predicates.facts
        arrangement.at_goal, arrangement.is_broken = judge(swarm)
        if TWO_PHASES in self.lemmas:
            arrangement.is_broken |= shows_three_phases(
                self._body.algorithm, arrangement.board.snapshot
            )
        return arrangement

    def _to_size(self, scale: int, point: Point) -> Point:
        return self.table.scales[scale].to_local(point, ORIGIN)


def outline(layout: Layout) -> tuple[bool, int]:
    """Whether the points are a line, and whether they are one, two or more."""
    return layout.is_line, min(len(layout.points), 3)


def _is_within(point: Point, board: Board) -> bool:
    """Within the hull."""
    layout = board.layout
    if layout.is_line:
        low, high = layout.ends
        return low <= point <= high and not turn(low, high, point)
    return point in layout.points or all(turn(*edge, point) <= 0 for edge in layout.hull.edges)
