"""Compares a run with what its algorithm assumes. A failure outside the model is no fault of the
algorithm, so every command that reports a failure reports these with it."""

from collections.abc import Collection, Sequence

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import DEFAULT_RULE_TIMEOUT, Body, RuleFailure
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import including
from lumiswarm.world.plane.geometry import Point, collinear, squared_distance
from lumiswarm.world.plane.numbers import Number

SCHEDULER, CHIRALITY, LINE, COLORS, CRASHES = "scheduler", "chirality", "line", "colors", "crashes"
RIGID, CONNECTED, START = "rigid", "connected", "start"
ROBOTS, DISTINCT, BYZANTINE = "robots", "distinct", "byzantine"

_MOST_NAMED = 3


def broken_assumptions(
    algorithm: Algorithm,
    plan: Plan,
    crashed: Collection[int] = (),
    adversary: str | None = None,
    timeout: float = DEFAULT_RULE_TIMEOUT,
) -> dict[str, str]:
    """The name of each assumption that the run breaks → a sentence that says how.

    `adversary` is the one that is about to make the schedule, if the run has not begun.
    `timeout` is for the algorithm's `starts`.
    """
    broken = {}
    if algorithm.scheduler not in including(plan.scheduler):
        here = f"this schedule is {plan.scheduler}"
        if adversary:
            here = f"the adversary {adversary} goes beyond it"
        broken[SCHEDULER] = f"the {algorithm.scheduler} scheduler, and {here}"
    if algorithm.needs_chirality and not plan.has_chirality:
        hands = [robot.frame.mirrored for robot in plan.robots]
        pair = f"{plan.label(0)} and {plan.label(hands.index(not hands[0]))}"
        broken[CHIRALITY] = f"shared chirality, and here it is mixed: {pair} disagree on clockwise"
    if algorithm.needs_line and not collinear(list({robot.at for robot in plan.robots})):
        broken[LINE] = "a line as its start, and this is none"
    first = algorithm.colors[0]
    others = [index for index, robot in enumerate(plan.robots) if robot.color != first]
    if others and not algorithm.any_colors:
        broken[COLORS] = f"that all robots start as {first}, and {_named(plan, others)} did not"
    if algorithm.needs_rigid and plan.delta is not None:
        broken[RIGID] = f"rigid moves, and here a move can be stopped after δ = {plan.delta}"
    points = [robot.at for robot in plan.robots]
    if algorithm.needs_connected and (apart := out_of_reach(points, plan.model.visibility)):
        chain = f"no chain of robots in range leads from {plan.label(0)} to {_named(plan, apart)}"
        broken[CONNECTED] = f"a connected start, and {chain}"
    if refusal := _refusal_of_start(algorithm, plan, timeout):
        broken[START] = f"a start for which {algorithm.starts_name} holds, and {refusal}"
    if len(plan.byzantine) > (most := algorithm.max_byzantine):
        allowed = f"at most {most} of the robots are" if most else "no robot is"
        broken[BYZANTINE] = f"that {allowed} Byzantine, unlike {_named(plan, plan.byzantine)}"
    unused_liars = max(0, algorithm.max_byzantine - len(plan.byzantine))  # may crash instead
    if len(crashed) > (most := algorithm.max_crashes + unused_liars):
        allowed = f"at most {most} of the robots crash" if most else "no robot crashes"
        broken[CRASHES] = f"that {allowed}, and {_named(plan, crashed)} did"
    if len(plan.robots) not in algorithm.robots:
        broken[ROBOTS] = f"{algorithm.robots} robots, and this run has {len(plan.robots)}"
    needs_distinct = algorithm.needs_distinct or algorithm.model.collision_free
    if needs_distinct and len({robot.at for robot in plan.robots}) < len(plan.robots):
        broken[DISTINCT] = "a start on distinct points, and this one has a stack"
    for name in algorithm.model.lost_in(plan.model):
        declared, given = (model.worded(name) for model in (algorithm.model, plan.model))
        broken[name] = f"{declared}, and this run has {given}"
    return {name: f"{algorithm.name} assumes {how}" for name, how in broken.items()}


def out_of_reach(points: Sequence[Point], radius: Number | None) -> list[int]:
    """The robots that are not linked to the first."""
    if radius is None:
        return []
    reached, apart = [points[0]], set(points)
    while reached and apart:
        here = reached.pop()
        near = [point for point in apart if squared_distance(here, point) <= radius * radius]
        reached += near
        apart.difference_update(near)
    return [index for index, point in enumerate(points) if point in apart]


def _refusal_of_start(algorithm: Algorithm, plan: Plan, timeout: float) -> str | None:
    if algorithm.starts is None:
        return None
    try:
        with Body(algorithm, timeout) as body:
            is_meant = body.is_meant_for(tuple((robot.at, robot.color) for robot in plan.robots))
    except RuleFailure as failure:
        return str(failure)
    return None if is_meant else "this is none"


def _named(plan: Plan, robots: Collection[int]) -> str:
    names = ", ".join(map(plan.label, sorted(robots)[:_MOST_NAMED]))
    return names + (f" and {len(robots) - _MOST_NAMED} more" if len(robots) > _MOST_NAMED else "")
