"""The one place that says whether a swarm is at its goal, and which robots count for that."""

from collections.abc import Mapping, Sequence, Set

from lumiswarm.agents.declaring.goals import are_within
from lumiswarm.agents.robot.body import Body
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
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


def broken_invariant(plan: Plan, body: Body, robots: Sequence[Robot]) -> str | None:
    """A Byzantine robot could break any invariant, so invariants are not shown those."""
    shown = (robot for index, robot in enumerate(robots) if index not in plan.byzantine)
    return body.broken_invariant(tuple((robot.at, robot.color) for robot in shown))
