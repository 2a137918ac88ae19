"""A schedule as a list of turns, and what it is to play one with the real rule."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from lumiswarm.agents.robot.body import Body, Decision, coins_of
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Step
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point, along
from lumiswarm.world.plane.numbers import ONE, Number

_UNDECIDED: Decision = ("", None, "")  # which the laws refuse, as a Compute with no Look deserves


class Turn(NamedTuple):
    """A step without coordinates, so that it still means something in a changed run.

    `Turn(robot, CRASH)` stops one of `Plan.may_crash` where it is: on the way, if it follows a move
    that is not done. `Turn(robot, POSE, at=..., color=...)` is what a Byzantine robot shows.
    """

    robot: int
    step: Step | Literal["crash", "pose"]
    fraction: Number = ONE
    """For a move: how much of the whole segment is behind the robot afterwards."""
    done: bool = True
    coins: Luck | None = None
    """For a Look: which option each toss gives, or a key to draw that from. None is the seed's."""
    at: Point | None = None
    color: str = ""


Turns = tuple[Turn, ...]


class Player:
    """Takes a referee through turns. A subclass that keeps a trace overrides the five steps."""

    def __init__(
        self, plan: Plan, body: Body, referee: Referee, decisions: dict[int, Decision]
    ) -> None:
        self.plan = plan
        self.body = body
        self.referee = referee
        self.decisions = decisions
        """What came of each robot's latest Look."""

    @property
    def state(self) -> SwarmState:
        return SwarmState.of(self.referee, self.decisions)

    def take(self, turn: Turn) -> None:
        """Raises `IllegalStep` or `RuleFailure`."""
        robot, state = turn.robot, self.referee.robots[turn.robot]
        if turn.step == LOOK:
            sight = self._look(robot, turn.coins)
            self.decisions[robot] = self.body.decide(sight, self.plan.robots[robot].frame)
        elif turn.step == COMPUTE:
            self._compute(robot, self.decisions.get(robot, _UNDECIDED))
        elif turn.step == POSE:
            self._pose(robot, turn.at or state.at, turn.color)
        elif turn.step == CRASH:
            self._crash(robot)
        else:
            at = along(state.origin or state.at, state.target or state.at, turn.fraction)
            self._move(robot, at, turn.done)

    def play(self, turns: Iterable[Turn]) -> None:
        for turn in turns:
            self.take(turn)

    def finish_cycles(self, robots: Sequence[int]) -> None:
        for step in (COMPUTE, MOVE):
            for robot in robots:
                if self.referee.robots[robot].step == step:
                    self.take(Turn(robot, step))

    def play_round(self, robots: Sequence[int]) -> None:
        self.play(Turn(robot, LOOK) for robot in robots)
        self.finish_cycles(robots)

    def _look(self, robot: int, luck: Luck | None) -> Sight:
        return self.referee.look(robot, luck)

    def _compute(self, robot: int, decision: Decision) -> None:
        self.referee.compute(robot, decision[0], decision[1], bool(coins_of(decision)))

    def _move(self, robot: int, at: Point, done: bool) -> None:
        self.referee.move(robot, at, done)

    def _pose(self, robot: int, at: Point, color: str) -> None:
        self.referee.pose(robot, at, color)

    def _crash(self, robot: int) -> None:
        self.referee.crash(robot)
