"""The symmetries by which a search counts many states as one.

Each is sound only while nobody can tell the states apart. A search begins with all that the model
allows, and starts again without one as soon as the rule, the goal or an invariant can.
The reductions that never need to be given up are in `steps`.
"""

from dataclasses import dataclass, fields

from lumiswarm.agents.declaring.goals import SCALE, Goal
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.numbers import Number


@dataclass(frozen=True)
class Reductions:
    place: bool = True
    """Shifted states are one. No view shows a shift, so only a goal or an invariant could tell."""
    direction: bool = True
    """Turned states are one, and robots have no frames of their own. Sound if a robot may decide
    at each Look all that it would in any frame."""
    unit: bool = True
    """Frames that differ in their unit are one. Sound if the rule compares no length with it."""
    size: bool = True
    """A larger copy of a state shows the same. Not if the model or the goal names a length."""
    smallness: bool = True
    """All swarms smaller than δ are one, since none of their moves can be stopped. Sound if no
    robot leaves the hull, so that the swarm never grows again."""

    @staticmethod
    def allowed(plan: Plan, goal: Goal) -> "Reductions":
        """All that the model and the goal do not rule out from the start."""
        return Reductions(
            direction=not plan.model.fixes_rotation,
            size=not (plan.model.fixes_scale or goal.is_known_to_mind(SCALE)),
            smallness=not plan.byzantine,
        )

    @staticmethod
    def none() -> "Reductions":
        return Reductions(*(False for _ in fields(Reductions)))

    def next_to_give_up(self) -> str | None:
        """After a suspect that no real robots confirm: the likeliest to blame."""
        if self.direction:
            return "direction"
        return ("unit" if self.unit else "place") if self.place else None

    @property
    def forgets_scale(self) -> bool:
        return self.place and self.unit and self.size


class UnsoundReduction(Exception):
    """A reduction has turned out to be unsound. The message says what was seen."""

    def __init__(self, message: str, odd_reach: Number | None = None, **given_up: bool) -> None:
        """With `odd_reach` the rule acted otherwise where that was the squared distance to the
        farthest robot, in its own unit."""
        super().__init__(message)
        self.odd_reach = odd_reach
        self.given_up = given_up
