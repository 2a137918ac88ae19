"""What a proof claims, and the claims of which it cannot speak."""

from collections.abc import Collection
from typing import TypeAlias

from lumiswarm.agents.declaring.goals import GATHERED
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.world.basics.words import numbers_of_robots
from lumiswarm.world.model.schedulers import SCHEDULERS

ALWAYS_ON_A_LINE = 2
"""So many robots."""

HowMany: TypeAlias = int | None
"""The robots that one proof is for. None is any number."""


def robots_in(counts: Collection[HowMany]) -> str:
    return "any number of robots" if None in counts else numbers_of_robots(filter(None, counts))


def needs_a_line(counts: Collection[HowMany]) -> bool:
    return any(count is None or count > ALWAYS_ON_A_LINE for count in counts)


def not_covered(claim: Claim, count: HowMany) -> str | None:
    """The part of the claim that the steps leave out, if there is one."""
    algorithm, goal = claim.algorithm, claim.algorithm.goal
    left_out = {
        f"the goal {goal.name}": goal != GATHERED,
        "invariants": bool(algorithm.invariants),
        "faulty robots": claim.has_faults,
        "limited sight": claim.model.visibility is not None,
        "collisions": claim.model.collision_free,
        "any number of robots that hide each other": count is None and claim.model.obstructed,
    }
    return next((part for part, is_claimed in left_out.items() if is_claimed), None)


def theorem(claim: Claim, counts: Collection[HowMany], lift: str | None) -> str:
    algorithm, model = claim.algorithm, claim.model
    name = f"the {lift} lift of {algorithm.name}" if lift else algorithm.name
    places = "any distinct positions" if claim.needs_distinct else "any positions"
    places += " on one line" * needs_a_line(counts)
    colors = (
        "with any colours" if claim.any_colors else f"all with the colour {algorithm.colors[0]}"
    )
    colors += f", as far as {algorithm.starts_name} accepts them" * bool(algorithm.starts)
    sees = f"Lights are {model.lights}, multiplicity detection is {model.multiplicity}, "
    sees += "robots hide each other, " * model.obstructed + "robots know δ, " * model.knows_delta
    moves = "rigid moves" if claim.is_rigid else "any δ > 0, wherever moves are stopped"
    return (
        f"Let {robots_in(counts)} run {name} from {places}, {colors}. "
        f"{sees}and each robot has any axes, unit and handedness. "
        f"Then under {SCHEDULERS[claim.scheduler].schedules}, with {moves}, "
        "they reach one point after finitely many steps and stay there."
        + " This does not cover the algorithm's transitions."
        * bool(algorithm.transitions)
    )
