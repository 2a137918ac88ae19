"""Robots as a transition system for the engine: what all schedulers share.

Every step goes through `laws`. A rule is pure, so it is run at the Look, and a Look that would lead
to nothing is no step: the robot just counts as idle in that state.

A state is bad if it breaks an invariant, if the rule fails in it, or if it is a dead end: every
robot may idle, and the goal does not hold. `edges` says when an edge is bad.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from lumiswarm.agents.declaring.declaration import LINE_IS_KEPT
from lumiswarm.analysis.claim.success import must_rest
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun
from lumiswarm.analysis.schedules.turns import Player, Turn
from lumiswarm.analysis.search.engine.system import BadState
from lumiswarm.analysis.search.explore.states.arrangements import (
    Arrangement,
    Arrangements,
    LookOptions,
)
from lumiswarm.analysis.search.explore.states.canonical import CanonicalForms
from lumiswarm.analysis.search.explore.states.symmetry import Similarity
from lumiswarm.analysis.search.explore.states.table import (
    ANY_SCALE,
    BYZANTINE,
    CRASHED,
    MAY_CRASH,
    NO_INTENTS,
    NOWHERE,
    SOUND,
    Intent,
    Role,
    State,
)
from lumiswarm.analysis.search.explore.steps.edges import (
    COMPUTES,
    LOOKS,
    Acts,
    Edge,
    EdgeJudge,
    after_acts,
)
from lumiswarm.analysis.search.explore.steps.faults import FaultSteps
from lumiswarm.analysis.search.explore.steps.meetings import Meetings
from lumiswarm.analysis.search.explore.steps.midway import beginnings
from lumiswarm.analysis.search.explore.steps.moves import ANYONE, Marks, Moves, RobotStep, Telling
from lumiswarm.analysis.search.explore.steps.places import Places
from lumiswarm.world.model import laws
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE, Robot
from lumiswarm.world.model.schedulers import Group, Phase, Scheduler
from lumiswarm.world.plane.geometry import Point


class Lead(NamedTuple):
    """What comes before a start of the search, but for the question's own turns."""

    run: ScheduledRun
    is_mirrored: bool = False
    """Whether the search has the mirror image of that run's start."""


class Space:
    def __init__(
        self,
        arrangements: Arrangements,
        marks: Marks,
        *,
        stops: bool = True,
        narrower: Scheduler | None = None,
    ) -> None:
        """Without `stops` every move arrives, whatever δ is. A `narrower` scheduler takes the
        place of the question's."""
        question = arrangements.frames.inquiry.question
        self.arrangements = arrangements
        self.scheduler = scheduler = narrower or question.scheduler
        self.forms = CanonicalForms(arrangements)
        self.is_fair = scheduler.is_fair
        self.allowance = question.stops or 0
        """What a whole path may cost."""
        # A transition that is meant for single steps says nothing of whole rounds.
        self.judges_changes = scheduler.is_lock_step == question.scheduler.is_lock_step
        # Where nobody Looks at a robot on its way, an invariant or a transition still holds
        # there. A round, though, happens at once.
        is_judged = (
            arrangements.judges_every_point or arrangements.changes.of_edges
        ) and not scheduler.is_lock_step
        if not (scheduler.shows_moves or is_judged):
            marks = replace(marks, pauses=False)
        self.moves = Moves(arrangements.table, arrangements.delta if stops else None, marks)
        self._places = Places(arrangements, self.forms) if marks.landmarks else None
        self._judge = EdgeJudge(arrangements, self.forms, is_lock_step=scheduler.is_lock_step)
        self._meetings = Meetings(arrangements.table)
        self._waits_for_moves = Phase.AT_AN_END in scheduler.undisturbed
        # Without pauses, only the turns before a search can leave a robot on its way.
        self._movers_hold_up_looks = not scheduler.shows_moves and (
            self._waits_for_moves or marks.pauses or bool(question.after)
        )
        self.has_stops = stops
        self._question = question
        self._table = arrangements.table
        self._keeps_line = LINE_IS_KEPT in arrangements.lemmas
        plan = arrangements.plan
        has_faults = plan.may_crash or plan.byzantine
        self._faults = (
            FaultSteps(arrangements.table, self.moves, plan.colors) if has_faults else None
        )
        goal = arrangements.frames.body.algorithm.goal
        self._converges, self._must_rest = goal.is_approximate, must_rest(goal)
        self.simulated_rounds: Callable[[State, dict[int, LookOptions], int], None] | None = None
        """Raises `BadState` if a round of that cost from this state breaks a transition."""
        self._looks: dict[tuple[int, Intent], RobotStep] = {}
        self._computes: dict[tuple[int, Intent], RobotStep] = {}

    @property
    def most_cost(self) -> int:
        """Of one edge. A stop costs one where their number is bounded, and all else is free."""
        return len(self._question.plan.robots) if self.simulated_rounds else 1

    def starts(self) -> Iterator[tuple[Lead, State]]:
        frames, scale = self.arrangements.frames, self.arrangements.symmetry.first_scale()
        if not self.has_stops and self.arrangements.ignores_scale:
            scale = ANY_SCALE
        for plan, mirrors in frames.starts():
            if self._question.after:
                for turns, playback in beginnings(plan, self._question.after, frames.body):
                    lead = Lead(ScheduledRun(plan, turns))
                    yield lead, (scale, *self.robot_states_in(playback))
                continue
            points = [Point(r.at.x, -r.at.y) if mirrors else r.at for r in plan.robots]
            for colors in self._question.colorings(frames.body, self.arrangements.budget):
                members = [replace(r, color=c) for r, c in zip(plan.robots, colors, strict=True)]
                robots = enumerate(map(Robot, points, colors))
                state = (self._table.of_robot(self._role(i), robot) for i, robot in robots)
                run = ScheduledRun(replace(plan, robots=tuple(members)), ())
                yield Lead(run, mirrors), (scale, *state)

    def canonical(self, state: State) -> State:
        return self.forms.plain(state)

    def canonical_in_order(self, state: State) -> State:
        return self.in_order(state)[0]

    def in_order(self, state: State) -> tuple[State, Similarity]:
        return self.forms.in_order(state, looks=False)

    def successors(self, state: State, cost: int) -> Iterator[Edge]:
        """Those of exactly that cost that change something. Raises `BadState`."""
        arrangement = self.forms.arrangement(state)
        if arrangement.is_broken and (not self.scheduler.is_lock_step or self.may_look(state)):
            raise BadState
        if self._converges and self.arrangements.has_converged_for_good(state):
            return iter(())
        looks = self._options(state, arrangement)
        if not cost:
            idle = 0
            for robot, options in looks.items():
                if options.failure:
                    look = Turn(ANYONE, LOOK, coins=options.failure.luck)
                    raise BadState(((robot, RobotStep(state[robot + 1], (look,))),))
                idle += options.may_idle
            if idle == len(state) - 1 and not arrangement.at_goal:
                owed = sorted(self.owed_a_turn(state))
                raise BadState(tuple((r, RobotStep(state[r + 1], (), is_idle=True)) for r in owed))
        if self.simulated_rounds:
            self.simulated_rounds(state, looks, cost)
            if cost > 1:
                return iter(())
        edges = self._edges(state, looks, cost)
        if self.arrangements.changes.of_edges and self.judges_changes:
            edges = self._judge.keeping_transitions(state, edges)
        if self._faults and not cost and self._is_open_to_faults(state):
            acts = ((act,) for act in self._faults.between_cycles(state))
            edges = chain(edges, ((after_acts(state, each), each) for each in acts))
        if self.arrangements.plan.model.collision_free:
            edges = self._judge.without_collisions(state, edges)
        if self._keeps_line and arrangement.is_line:
            return self._judge.on_a_line(state, edges)
        return edges

    def misses_goal(self, state: State) -> bool:
        if self._converges:
            return not self.arrangements.has_converged(state)
        return not self.forms.arrangement(state).at_goal

    def is_restless(self, acts: Acts) -> bool:
        return self._must_rest and any(t.step == MOVE for _, step in acts for t in step.turns)

    def may_look(self, state: State) -> bool:
        if not self._movers_hold_up_looks:
            return True
        if self._waits_for_moves:
            return not self.forms.has_a_mover(state)
        return not self.scheduler.holding_up_looks(list(map(self._table.robot, state[1:])))

    def options(self, state: State) -> dict[int, LookOptions]:
        """Of the robots that may Look now."""
        return self._options(state, self.forms.arrangement(state))

    def idle_steps(self, state: State) -> list[Acts]:
        """The cycles that change nothing."""
        owed, looks = self.owed_a_turn(state), self.options(state)
        idle = [robot for robot in looks if looks[robot].may_idle and robot in owed]
        if self.scheduler.group is Group.ALL:  # there the idle robots are in every round already
            return []
        return [((r, RobotStep(state[r + 1], LOOKS + COMPUTES, is_idle=True)),) for r in idle]

    def owed_a_turn(self, state: State) -> set[int]:
        """The robots that a fair loop must not leave out."""
        kinds = (self._table.all[number].role.kind for number in state[1:])
        return {robot for robot, kind in enumerate(kinds) if kind not in (CRASHED, BYZANTINE)}

    def actors(self, acts: Acts) -> list[int]:
        return [robot for robot, _ in acts]

    def toss(self, acts: Acts) -> Hashable | None:
        if not any(step.toss for _, step in acts):
            return None
        # A robot that tosses is known by its toss, and any other by what it does.
        return tuple((robot, step.toss, 0 if step.toss else step.after) for robot, step in acts)

    def _is_open_to_faults(self, state: State) -> bool:
        return True

    def _options(self, state: State, arrangement: Arrangement) -> dict[int, LookOptions]:
        if not self.may_look(state):
            return {}
        robot_states, as_idle, known = self._table.all, self._table.as_idle, arrangement.options
        return {
            robot: known.get(as_idle[number])
            or self.arrangements.options(arrangement, as_idle[number])
            for robot, number in enumerate(state[1:])
            if robot_states[number].step == LOOK
        }

    def _role(self, robot: int, has_crashed: bool = False) -> Role:
        plan = self.arrangements.plan
        kind = (
            BYZANTINE
            if robot in plan.byzantine
            else MAY_CRASH
            if robot in plan.may_crash
            else SOUND
        )
        return Role(self.arrangements.frames.role(robot), CRASHED if has_crashed else kind)

    def robot_states_in(self, player: Player) -> Iterator[int]:
        table, referee = self._table, player.referee
        for index, robot in enumerate(referee.robots):
            intents = NO_INTENTS
            if robot.step == COMPUTE:
                color, to, _ = player.decisions[index]
                intents = frozenset([(color or robot.color, table.point(to))])
            yield table.of_robot(self._role(index, index in referee.crashed), robot, intents)

    def _edges(self, state: State, looks: dict[int, LookOptions], cost: int) -> Iterator[Edge]:
        raise NotImplementedError

    def _ends(
        self, state: State, robot: int, cost: int, telling: Callable[[], Telling]
    ) -> list[RobotStep]:
        """How the robot's move can end at no more than that cost."""
        moves, number, others = self.moves, state[robot + 1], self._others(state, robot)
        ends = moves.ends(state[0], number)
        if cost < moves.cost_of_a_stop:
            ends = ends[:1]
        elif moves.can_stop(state[0]):
            ends = ends + moves.stops_on_landmarks(state[0], number, others, telling())
            moves.stops_tried += len(ends) - 1
        if self._faults and self._table.all[number].role.kind == MAY_CRASH:
            return ends + self._faults.on_the_way(number, others, telling())
        return ends

    def _to_meetings(
        self, state: State, departures: Sequence[tuple[int, RobotStep]], cost: int
    ) -> Iterator[Edge]:
        """Two robots pause on one point, where they may then be stopped. If there are no pauses,
        one is stopped there, and so becomes a landmark for the other."""
        moves = self.moves
        if not moves.marks.landmarks or cost != (0 if moves.marks.pauses else moves.cost_of_a_stop):
            return
        for meeting in self._meetings.among([step.after for _, step in departures]):
            pair = [(*departures[mover], share) for mover, share in meeting.items()]
            if pair[0][0] == pair[1][0]:
                continue  # two decisions that one robot carries
            if moves.marks.pauses:
                acts = tuple((r, step.then(moves.pause_at(step.after, at))) for r, step, at in pair)
                yield after_acts(state, acts), acts
            elif moves.can_stop(state[0]):
                for robot, step, share in pair:
                    if stop := moves.end_at(state[0], step.after, share):
                        acts = ((robot, step.then(stop)),)
                        yield after_acts(state, acts), acts

    def _telling(
        self, state: State, mover: int, *, is_stop: bool, seen_in: State | None = None
    ) -> Telling:
        """For a robot of this canonical state that sets out as `mover`. With `seen_in`, the others
        are as they will be by then."""
        if self._places is None or not (is_stop or self.moves.marks.pauses):
            return ()
        asks_robots = self._places.asks_robots(state)
        if asks_robots and not (is_stop or self.scheduler.shows_moves):
            asks_robots = False
        return self._places.on_move(
            seen_in or state, mover, is_stop=is_stop, asks_robots=asks_robots
        )

    def _others(self, state: State, robot: int) -> frozenset[int]:
        robot_states = self._table.all
        return frozenset([robot_states[n].at for n in state[1 : robot + 1] + state[robot + 2 :]])

    def _looks_of(self, number: int, options: LookOptions) -> list[RobotStep]:
        steps = [self._looked(number, intent) for intent in options.intents]
        for toss, outcomes in enumerate(options.tosses, 1):
            steps += [
                RobotStep(
                    self._looked(number, intent).after,
                    (Turn(ANYONE, LOOK, coins=coins),),
                    toss=toss,
                )
                for intent, coins in outcomes
            ]
        return steps

    def _looked(self, number: int, intent: Intent) -> RobotStep:
        step = self._looks.get((number, intent))
        if step is None:
            table = self._table
            robot = laws.look(table.robot(number))
            after = table.of_robot(table.all[number].role, robot, frozenset([intent]))
            step = self._looks[number, intent] = RobotStep(after, LOOKS)
        return step

    def _computed(self, number: int, intent: Intent) -> RobotStep:
        table = self._table
        as_idle = table.as_idle[number]
        step = self._computes.get((as_idle, intent))
        if step is None:
            color, to = intent
            target = None if to == NOWHERE else table.points[to]
            robot = laws.compute(
                laws.look(table.robot(as_idle)), color, target, self.arrangements.plan.colors
            )
            after = table.of_robot(table.all[as_idle].role, robot)
            step = self._computes[as_idle, intent] = RobotStep(after, COMPUTES)
        return step

    def _is_moving(self, number: int) -> bool:
        return self._table.all[number].step == MOVE
