"""Plays on from a run's present state, off the record."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from lumiswarm.agents.declaring.goals import SHIFT
from lumiswarm.agents.robot.body import Body, Decision
from lumiswarm.analysis.claim.success import at_goal
from lumiswarm.analysis.schedules.playback import Turn
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import Scheduler
from lumiswarm.world.plane.geometry import ORIGIN, Point, along


class PlayedTurn(NamedTuple):
    turn: Turn
    after: Robot
    rule: str


class Rehearsal:
    def __init__(
        self,
        plan: Plan,
        body: Body,
        swarm: Referee,
        decisions: dict[int, Decision],
        budget: Budget,
    ) -> None:
        """`decisions` are those of the robots that have Looked and not yet Computed."""
        self.plan = plan
        self.body = body
        self.budget = budget
        self.referee = Referee(swarm.robots, swarm.colors, swarm.delta, swarm.model)
        self.referee.crashed, self.referee.faulty = set(swarm.crashed), set(swarm.faulty)
        self.referee.allow_faults(swarm.byzantine, swarm.may_crash)
        self.referee.keep_to(swarm.scheduler.name)
        self.live = [robot for robot in range(len(swarm.robots)) if robot not in swarm.faulty]
        self.steps: list[PlayedTurn] = []
        self._decisions = dict(decisions)

    def fork(self) -> "Rehearsal":
        return Rehearsal(self.plan, self.body, self.referee, self._decisions, self.budget)

    @property
    def scheduler(self) -> Scheduler:
        return self.referee.scheduler

    @property
    def state(self) -> Hashable:
        """Equal states have equal futures. No rule can tell a shift, but a user's goal can."""
        robots = self.referee.robots
        zero = robots[0].at if SHIFT in self.body.algorithm.invariant_under else ORIGIN

        def shifted(point: Point | None) -> Point | None:
            return None if point is None else point - zero

        return (
            tuple((r.color, r.step, *map(shifted, (r.at, r.origin, r.target))) for r in robots),
            frozenset((i, color, shifted(to)) for i, (color, to, _) in self._decisions.items()),
        )

    def take(self, turn: Turn) -> None:
        """Raises `IllegalStep`, `RuleFailure` or `OutOfBudget`.

        A toss that the turn does not settle is `LeftToChance`: bad luck proves nothing.
        """
        referee, robot, rule = self.referee, turn.robot, ""
        state = referee.robots[robot]
        if turn.step == LOOK:
            self.budget.spend()
            frame = self.plan.robots[robot].frame
            self._decisions[robot] = self.body.decide(referee.look(robot, turn.coins), frame)
        elif turn.step == COMPUTE:
            color, to, rule = self._decisions.pop(robot, ("", None, ""))
            referee.compute(robot, color, to)
        elif turn.step == POSE:
            referee.pose(robot, turn.at or state.at, turn.color)
        elif turn.step == CRASH:
            referee.crash(robot)
            self._decisions.pop(robot, None)
            self.live.remove(robot)
        else:
            at = along(state.origin or state.at, state.target or state.at, turn.fraction)
            referee.move(robot, at, turn.done)
        self.steps.append(PlayedTurn(turn, referee.robots[robot], rule))

    def finish_cycles(self, robots: Sequence[int]) -> None:
        for step in (COMPUTE, MOVE):
            for robot in robots:
                if self.referee.robots[robot].step == step:
                    self.take(Turn(robot, step))

    def play_round(self, robots: Sequence[int]) -> None:
        for robot in robots:
            self.take(Turn(robot, LOOK))
        self.finish_cycles(robots)

    def play_plain_lap(self) -> None:
        """One whole cycle of every live robot, in a way that the run's scheduler allows."""
        for group in self.scheduler.plain_lap(self.live):
            self.play_round(group)

    def play(self, turns: Iterable[Turn]) -> None:
        for turn in turns:
            self.take(turn)

    def until_repeat(self, play_lap: Callable[["Rehearsal"], None]) -> int:
        """Plays laps until a state comes again. Returns how many steps come before the loop."""
        seen: dict[Hashable, int] = {}
        while (state := self.state) not in seen:
            seen[state] = len(self.steps)
            play_lap(self)
        return seen[state]

    def acts_since(self, loop_from: int) -> bool:
        """Whether anybody moves or changes colour in the steps from there on."""
        colors = [robot.color for robot in self.referee.robots]
        loop = self.steps[loop_from:]
        return any(
            turn.step == MOVE or after.color != colors[turn.robot] for turn, after, _ in loop
        )

    def misses_goal(self, loop_from: int) -> bool:
        """Whether the goal fails somewhere in one more lap of the loop.

        It is enough to converge once, so that goal must fail throughout.
        """
        lap = self._one_more_lap(loop_from)
        if self.body.algorithm.goal.is_approximate:
            return not any(each.is_at_goal for each in lap)
        return not all(each.referee.is_mid_round or each.is_at_goal for each in lap)

    @property
    def is_at_goal(self) -> bool:
        decided = {robot: to for robot, (_, to, _) in self._decisions.items()}
        return at_goal(self.plan, self.body, self.referee.robots, self.referee.crashed, decided)

    def _one_more_lap(self, loop_from: int) -> Iterator["Rehearsal"]:
        yield self
        again = self.fork()
        for step in self.steps[loop_from:]:
            again.take(step.turn)
            if step.turn.step != LOOK:
                yield again
