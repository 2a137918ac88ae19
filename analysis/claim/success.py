"""What success is, for runs, the checker and the searches alike.

Robots succeed if from some moment on they are always at their goal and at rest, and they never
break an invariant. They need not rest if the goal is convergence, or says `at_rest=False`.
A run that is to converge is ended at the first moment within ε. A given schedule may go on.
"""

from collections.abc import Mapping, Sequence, Set

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.goals import Goal, are_within
from lumiswarm.agents.robot.body import Body, Decision
from lumiswarm.world.model.laws import COMPUTE, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point


def left_out(plan: Plan, crashed: Set[int] = frozenset()) -> Set[int]:
    """The robots that do not count for the goal. One whose crash is planned is never correct."""
    if plan.goal_for == "all":
        return frozenset()
    return plan.byzantine.union(plan.crashes, crashed)


def at_goal(
    plan: Plan,
    body: Body,
    robots: Sequence[Robot],
    crashed: Set[int] = frozenset(),
    decided: Mapping[int, Point | None] | None = None,
) -> bool:
    """Raises `RuleFailure`. `decided` has the destination of each robot that owes a Compute.

    Robots have converged only if those destinations, and those of the moves under way, are within
    ε too: two that pass each other are not close for long.
    """
    ignored = left_out(plan, crashed)
    counted = [robot for index, robot in enumerate(robots) if index not in ignored]
    if not counted:
        return True
    if not body.algorithm.goal.is_approximate:
        return body.at_goal(tuple((robot.at, robot.color) for robot in counted))
    points = [robot.at for robot in counted]
    points += [robot.target for robot in counted if robot.target]
    points += [to for index, to in (decided or {}).items() if to and index not in ignored]
    return are_within(points, plan.epsilon or 0)


def is_at_goal(plan: Plan, body: Body, referee: Referee, decisions: Mapping[int, Decision]) -> bool:
    """`decisions` has at least those of the robots that owe a Compute."""
    owing = (index for index, robot in enumerate(referee.robots) if robot.step == COMPUTE)
    decided = {index: decisions[index][1] for index in owing}
    return at_goal(plan, body, referee.robots, referee.crashed, decided)


def must_rest(goal: Goal) -> bool:
    """Whether a fair loop with a move in it fails, even at the goal."""
    return goal.at_rest and not goal.is_approximate


def why_loop_fails(goal: Goal, *, misses_goal: bool, moves: bool) -> str | None:
    """For a fair loop. It `misses_goal` if some moment does, in lap after lap, and it `moves` if a
    robot that follows the rule does."""
    if misses_goal:
        return f"never {goal.reached} for good"
    return "the robots never come to rest" if moves and must_rest(goal) else None


def invariants_of(algorithm: Algorithm) -> tuple[str, ...]:
    """The names that `broken_invariant` may give. Where there are none, nobody asks it."""
    return tuple(algorithm.invariants)


def broken_invariant(plan: Plan, body: Body, robots: Sequence[Robot]) -> str | None:
    """A Byzantine robot could break any invariant, so invariants are not shown those."""
    shown = (robot for index, robot in enumerate(robots) if index not in plan.byzantine)
    return body.broken_invariant(tuple((robot.at, robot.color) for robot in shown))
