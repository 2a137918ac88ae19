"""The symmetries by which a search counts many states as one.

Each is sound only while nobody can tell the states apart. A search begins with all that the goal
allows, and starts again without one as soon as the rule, the goal or an invariant can. So an
assumption of the model that the rule never reads costs nothing.
The reductions that never need to be given up are in `steps`.
"""

from dataclasses import dataclass, fields

from lumiswarm.agents.declaring.goals import Goal
from lumiswarm.world.model.plan import Plan


@dataclass(frozen=True)
class Reductions:
    shift: bool = True
    """Shifted states are one. No view shows a shift, so only a goal or an invariant could tell.
    Without it, no other state is moved either."""
    turn: bool = True
    """Turned states are one, given `any_frame`. Sound if no goal or invariant can tell."""
    mirror: bool = True
    """The start's mirror image stands in for robots of the other handedness. Sound likewise."""
    any_frame: bool = True
    """Robots have no frames of their own: at each Look one may decide all that it would in any
    frame. That covers all frames at once, if those decisions are finitely many."""
    unit: bool = True
    """Frames of their own that differ in their unit are one. Sound if the rule never minds it."""
    size: bool = True
    """A larger copy of a state shows the same. Sound if neither the rule nor the goal compares a
    length with the common unit, the range, δ or ε."""
    smallness: bool = True
    """All swarms smaller than δ and the range are one, since no move can be stopped and nobody is
    hidden. Sound if no robot leaves the hull, so that the swarm never grows again."""

    @staticmethod
    def allowed(plan: Plan, goal: Goal) -> "Reductions":
        return Reductions(
            mirror=not plan.byzantine,  # poses are not mirrored
            size=not goal.is_approximate,  # ε is a length
            smallness=not plan.byzantine,
        )

    @staticmethod
    def none() -> "Reductions":
        return Reductions(*(False for _ in fields(Reductions)))

    def next_to_give_up(self) -> str | None:
        """After a suspect that no real robots confirm: the likeliest to blame."""
        if self.any_frame:
            return "any_frame"
        if self.forgets_scale:
            return "unit"
        return "shift" if self.shift else None

    @property
    def forgets_direction(self) -> bool:
        return self.shift and self.turn and self.any_frame

    @property
    def forgets_scale(self) -> bool:
        return self.shift and self.unit and self.size


class UnsoundReduction(Exception):
    """The message, if any, tells the user what was seen."""

    def __init__(self, message: str, *given_up: str) -> None:
        super().__init__(message)
        self.given_up = given_up
