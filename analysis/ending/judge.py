"""Decides whether a run is over, and how.

A run is over when nobody will ever move again. That is plain when every robot is at rest. When
lights keep changing it takes a proof, from `stillness`. Byzantine robots are taken to stay as they
are, which is one of the things that they may do.

With the goal "converged", a run is also over as soon as the robots are within ε. A given schedule
is played on, since they may part again.
"""

from collections.abc import Sequence
from contextlib import ExitStack

from lumiswarm.agents.potentials.roots import TooClose
from lumiswarm.agents.robot.body import Body, Decision, RuleFailure
from lumiswarm.analysis.claim.success import at_goal, broken_invariant, invariants_of, left_out
from lumiswarm.analysis.claim.transitions import Change, transitions_of
from lumiswarm.analysis.ending.stillness import StillRobot, StillSwarm, by_mixes, by_palettes
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.laws import COMPUTE, Robot
from lumiswarm.world.model.outcome import STUCK, UNDECIDED, VIOLATED, Outcome
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import squared_distance


class Judge:
    def __init__(
        self,
        plan: Plan,
        body: Body,
        *,
        invariants: bool = True,
        ends_at_epsilon: bool = True,
        budget: Budget | None = None,
    ) -> None:
        """A proof of stillness is given up when the budget runs out."""
        self._budget = budget
        self._has_invariants = invariants and bool(invariants_of(body.algorithm))
        self._transitions = transitions_of(body.algorithm, plan, of_rounds=False) * invariants
        self._before: Sequence[Robot] = ()
        self._ends_at_epsilon = ends_at_epsilon and body.algorithm.goal.is_approximate
        self.watches_every_change = bool(
            self._has_invariants or self._transitions or self._ends_at_epsilon
        )
        self._plan = plan
        self._body = body
        self._outermost = (0, 0)
        """Two robots that were far apart."""

    def after_change(self, referee: Referee) -> Outcome | None:
        plan, body = self._plan, self._body
        try:
            if self._has_invariants and (broken := broken_invariant(plan, body, referee.robots)):
                return Outcome(VIOLATED, f"the invariant {broken} is broken")
            for _, fault in self.change(referee).judged(body) if self._transitions else ():
                if fault:
                    return Outcome(VIOLATED, fault)
        except RuleFailure as failure:
            return failure.outcome()
        except TooClose as close:
            return Outcome(UNDECIDED, str(close))
        return self.converged(referee) if self._ends_at_epsilon else None

    def change(self, referee: Referee) -> Change:
        """Since this was last asked, with the transitions that go by the run's scheduler."""
        before, self._before = self._before, tuple(referee.robots)
        return Change(self._plan, self._transitions, before or self._before, self._before)

    def converged(self, referee: Referee) -> Outcome | None:
        plan, body, robots = self._plan, self._body, referee.robots
        goal = body.algorithm.goal
        if not goal.is_approximate or self._are_two_far_apart(referee):
            return None
        if not at_goal(plan, body, robots, referee.crashed):
            return None
        try:
            owing = (index for index, robot in enumerate(robots) if robot.step == COMPUTE)
            decided = {index: self._owed(referee, index)[1] for index in owing}
        except RuleFailure:
            return None  # the robot whose Look it was will report that
        if not at_goal(plan, body, robots, referee.crashed, decided):
            return None
        who = "correct robots" if left_out(plan, referee.crashed) else "robots"
        within = (
            f"all {who} are within ε = {plan.epsilon or 0} of each other, "
            "which does not show that they meet or stay that close"
        )
        notes = self._faults(referee)
        if referee.last_pose_at is not None:  # it matters whether they had given up by then
            notes[-1] += f" (last pose after {referee.last_pose_at} of {referee.cycles} cycles)"
        return Outcome(goal.name, "; ".join([within, *notes]))

    def _are_two_far_apart(self, referee: Referee) -> bool:
        """Mostly the same two still are, so a step need not cost a look at every robot."""
        robots, ignored = referee.robots, left_out(self._plan, referee.crashed)

        def are_apart(pair: tuple[int, int]) -> bool:
            square = squared_distance(robots[pair[0]].at, robots[pair[1]].at)
            return ignored.isdisjoint(pair) and square > (self._plan.epsilon or 0) ** 2

        if not are_apart(self._outermost):
            counted = [index for index in range(len(robots)) if index not in ignored] or [0]
            along = ([(robots[index].at[axis], index) for index in counted] for axis in (0, 1))
            pairs = [(min(places)[1], max(places)[1]) for places in along]
            self._outermost = max(pairs, key=are_apart)
        return are_apart(self._outermost)

    def final(self, referee: Referee, *, thorough: bool = True) -> Outcome | None:
        if converged := self.converged(referee):
            return converged if self._ends_at_epsilon or referee.is_at_rest else None
        plan = self._plan
        if referee.is_at_rest or self._no_toss_can_act(referee):
            try:
                reached: bool | None = at_goal(plan, self._body, referee.robots, referee.crashed)
            except RuleFailure as failure:
                return failure.outcome()
            why_not = "no robot can act"
        else:
            try:
                reached = self._goal_for_ever(referee, thorough)
            except RuleFailure:
                return None  # the robot whose Look it was will report that
            why_not = "no robot will ever move again, whatever the lights do"
        if reached is None:
            return None
        notes, goal = self._faults(referee), self._body.algorithm.goal
        if plan.byzantine:
            notes[-1] += " (taken to keep still from here on)"
        ignored = left_out(plan, referee.crashed)
        if reached:
            return Outcome(
                goal.name, "; ".join(["the correct robots only"] * bool(ignored) + notes)
            )
        who = "the correct robots are" if ignored else "the swarm is"
        return Outcome(STUCK, "; ".join([f"{why_not}, and {who} not {goal.reached}", *notes]))

    def _faults(self, referee: Referee) -> list[str]:
        groups = {
            "crashed for good": referee.crashed,
            "due to crash": left_out(self._plan) - referee.faulty,
            "Byzantine": referee.byzantine,
        }
        return [
            f"{fault}: {', '.join(map(self._plan.label, sorted(robots)))}"
            for fault, robots in groups.items()
            if robots
        ]

    def _owed(self, referee: Referee, robot: int) -> Decision:
        """What a robot that has Looked is going to Compute."""
        return self._body.decide(referee.sights[robot], self._plan.robots[robot].frame)

    def _no_toss_can_act(self, referee: Referee) -> bool:
        """Robots that toss never rest by themselves: that takes a look at every outcome."""
        if not self._plan.model.randomized or referee.moving:
            return False
        body = self._body
        try:
            for index, robot in enumerate(referee.robots):
                if index in referee.faulty or index in referee.resting:
                    continue
                frame = self._plan.robots[index].frame
                is_owed = robot.step == COMPUTE
                if is_owed and self._owed(referee, index)[:2] != (robot.color, None):
                    return False
                sight = referee.board.sight(index, robot.color)
                if not body.decides_just(sight, frame, (robot.color, None)):
                    return False
        except RuleFailure:
            return False  # the robot that draws this outcome will report that
        return True

    def _goal_for_ever(self, referee: Referee, thorough: bool) -> bool | None:
        """True if the goal will always hold, False if it never will, None if that is not proved."""
        if referee.moving:
            return None
        robots, ignored = [], left_out(self._plan, referee.crashed)
        for index, robot in enumerate(referee.robots):
            frame, next_color = self._plan.robots[index].frame, robot.color
            if robot.step == COMPUTE:
                next_color, to, _ = self._owed(referee, index)
                if to is not None:
                    return None
            live_frame = None if index in referee.faulty else frame
            counts = index not in ignored
            robots.append(StillRobot(robot.at, robot.color, next_color, live_frame, counts))

        # A lift moves only when what it wraps does, and that has far fewer colours.
        body, algorithm = self._body, self._body.algorithm
        while algorithm.inner is not None:
            inner = algorithm.inner_color
            robots = [
                r._replace(color=inner[r.color], next_color=inner[r.next_color]) for r in robots
            ]
            algorithm = algorithm.inner
        with ExitStack() as stack:
            if algorithm is not body.algorithm:
                body = stack.enter_context(Body(algorithm, body.timeout))
            swarm = StillSwarm(body, robots, self._plan.model, self._plan.delta, self._budget)
            reached = by_mixes(swarm)
            return by_palettes(swarm) if reached is None and thorough else reached
