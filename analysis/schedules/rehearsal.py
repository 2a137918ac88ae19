"""Plays on from a run's present state, off the record."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lumiswarm.agents.robot.body import Body, Decision
from lumiswarm.analysis.check.loop import Loop
from lumiswarm.analysis.claim.success import is_at_goal, why_loop_fails
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.analysis.schedules.turns import Player, Turn
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, Robot
from lumiswarm.world.model.outcome import VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee


class PlayedTurn(NamedTuple):
    turn: Turn
    after: Robot
    rule: str


class Closing(NamedTuple):
    """The steps that a run ends with. Those from `loop_from` on can repeat for ever."""

    steps: list[PlayedTurn]
    loop_from: int
    outcome: Outcome


class Rehearsal(Player):
    def __init__(
        self,
        plan: Plan,
        body: Body,
        swarm: Referee,
        decisions: dict[int, Decision],
        budget: Budget,
    ) -> None:
        """It works on a copy of the swarm. Each Look spends one of the budget."""
        referee = Referee(swarm.robots, swarm.colors, swarm.delta, swarm.model)
        referee.crashed, referee.faulty = set(swarm.crashed), set(swarm.faulty)
        referee.allow_faults(swarm.byzantine, swarm.may_crash)
        referee.keep_to(swarm.scheduler.name)
        super().__init__(plan, body, referee, dict(decisions))
        self.budget = budget
        self.scheduler = swarm.scheduler
        self.live = [robot for robot in range(len(swarm.robots)) if robot not in swarm.faulty]
        self.steps: list[PlayedTurn] = []

    def fork(self) -> "Rehearsal":
        return Rehearsal(self.plan, self.body, self.referee, self.decisions, self.budget)

    @property
    def state(self) -> SwarmState:
        """Equal states have equal futures. No rule can tell a shift."""
        return super().state.at_origin()

    def take(self, turn: Turn) -> None:
        """Raises `IllegalStep`, `RuleFailure` or `OutOfBudget`.

        A toss that the turn does not settle is `LeftToChance`: bad luck proves nothing.
        """
        if turn.step == LOOK:
            self.budget.spend()
        super().take(turn)
        if turn.step == CRASH:
            self.live.remove(turn.robot)
        rule = self.decisions[turn.robot][2] if turn.step == COMPUTE else ""
        self.steps.append(PlayedTurn(turn, self.referee.robots[turn.robot], rule))

    def play_plain_lap(self) -> None:
        for group in self.scheduler.plain_lap(self.live):
            self.play_round(group)

    def until_repeat(self, play_lap: Callable[["Rehearsal"], None]) -> int:
        """Plays laps until a state comes again. Returns how many steps come before the loop."""
        seen: dict[SwarmState, int] = {}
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

    def failure(self, loop_from: int) -> str | None:
        """Why a run that keeps to the loop from there on never ends well, if it does not."""
        goal = self.body.algorithm.goal
        if not goal.at_rest:  # all then hangs on the goal, which may mind where later laps are
            outcome = self.outcome_of_loop(loop_from)
            is_missed = outcome is not None and outcome.verdict == VIOLATED
            return why_loop_fails(goal, misses_goal=is_missed, moves=False)
        moments = (each for each in self._one_more_lap(loop_from) if not each.referee.is_mid_round)
        goals = (is_at_goal(self.plan, self.body, m.referee, m.decisions) for m in moments)
        # One moment within ε would end the run.
        is_missed = not any(goals) if goal.is_approximate else not all(goals)
        moves = any(step.turn.step == MOVE for step in self.steps[loop_from:])
        return why_loop_fails(goal, misses_goal=is_missed, moves=moves)

    def outcome_of_loop(self, loop_from: int) -> Outcome | None:
        """What the checker makes of one more lap."""
        again = self.fork()
        loop = Loop(self.plan, self.body, again.referee, again.decisions, line=0)
        for step in self.steps[loop_from:]:
            again.take(step.turn)
            if step.turn.step == LOOK:
                loop.looked(step.turn.robot)
            loop.stepped()
        return loop.outcome()

    def _one_more_lap(self, loop_from: int) -> Iterator["Rehearsal"]:
        yield self
        again = self.fork()
        for step in self.steps[loop_from:]:
            again.take(step.turn)
            if step.turn.step != LOOK:
                yield again


def plain_loop(present: Rehearsal) -> Closing | None:
    """Where the plain schedule leads, if that is a loop that acts and fails."""
    rehearsal = present.fork()
    with rehearsal.budget.until_spent():
        rehearsal.finish_cycles(rehearsal.live)
        loop_from = rehearsal.until_repeat(Rehearsal.play_plain_lap)
        if rehearsal.acts_since(loop_from) and (why := rehearsal.failure(loop_from)):
            return failing(rehearsal, loop_from, why)
    return None


def failing(rehearsal: Rehearsal, loop_from: int, why: str) -> Closing:
    reason = f"{why}: the last {len(rehearsal.steps) - loop_from} steps can repeat for ever"
    return Closing(rehearsal.steps, loop_from, Outcome(VIOLATED, reason))
