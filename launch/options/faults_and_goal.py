"""Which robots are faulty in one experiment, and what its goal asks of whom."""

from dataclasses import replace

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.claim.success import left_out
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.settings import Settings
from lumiswarm.world.adversary.strategy import Adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.numbers import ONE, Number

_EPSILONS_ACROSS_START = 1000


def with_faults_and_goal(
    plan: Plan, algorithm: Algorithm, settings: Settings, size: Number
) -> Plan:
    """`size` is the start's extent. Raises `InputError` for what cannot work."""
    goal, count = algorithm.goal, len(plan.robots)
    byzantine = frozenset(existing_robot(robot, count) for robot in settings.byzantine)
    if both := byzantine.intersection(plan.crashes):
        raise InputError(
            f"robot {min(both)} is given to both --crash and --byzantine; "
            "a Byzantine robot can play dead by itself"
        )
    if len(byzantine) == count:
        raise InputError("--byzantine leaves no robot to run the algorithm")
    if byzantine and plan.lift:
        raise InputError(
            "--lift cannot work with Byzantine robots: its rounds wait for every robot's light"
        )
    if settings.epsilon is not None and not goal.is_approximate:
        raise InputError(
            f'--epsilon is for the goal "converged", and that of {algorithm.name} is {goal.name}'
        )
    is_tolerant = algorithm.max_crashes or algorithm.max_byzantine
    usual_epsilon = size / _EPSILONS_ACROSS_START if size else ONE
    plan = replace(
        plan,
        byzantine=byzantine,
        goal_for=settings.goal_for or ("correct" if is_tolerant else "all"),
        epsilon=(settings.epsilon or usual_epsilon) if goal.is_approximate else None,
    )
    counted = count - len(left_out(plan))
    if not counted:
        raise InputError("the goal is for the correct robots, and --crash leaves none")
    if goal.robots not in (None, counted):
        raise InputError(
            f"the pattern of {algorithm.name} has {goal.robots} points, "
            f"and {counted} robots are to form it"
        )
    return plan


def doubts_about_faults(plan: Plan, settings: Settings, adversary: Adversary | None) -> list[str]:
    """`adversary` is None if it is not known yet."""
    doubts = []
    never_steers = adversary is not None and type(adversary).steer is Adversary.steer
    if plan.byzantine and plan.driver != "explore" and never_steers:
        doubts.append(f"the adversary {settings.adversary} leaves Byzantine robots as they are")
    if plan.byzantine and plan.goal_for == "all" and settings.goal_for is None:
        doubts.append("Byzantine robots count for the goal; --goal-for correct leaves them out")
    return doubts
