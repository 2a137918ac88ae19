"""The reductions."""

from dataclasses import dataclass

from lumiswarm.world.plane.numbers import Number


@dataclass(frozen=True)
class Reductions:
    """What a search takes to make no difference. It gives each up at the first sign of one."""

    place: bool = True
    """Where the swarm is. Only a goal or an invariant could tell."""
    direction: bool = True
    """How the swarm is turned, and which robot has which frame."""
    unit: bool = True
    """Which unit of length a robot has."""
    size: bool = True
    """How large the swarm is, except to δ."""
    smallness: bool = True
    """How small a swarm is, once it is smaller than δ. That holds if it never spreads again."""

    @property
    def forgets_scale(self) -> bool:
        return self.place and self.unit and self.size


class UnsoundReduction(Exception):
    """A short cut has turned out to be unsound. The message says what was seen."""

    def __init__(self, message: str, odd_reach: Number | None = None, **given_up: bool) -> None:
        """With `odd_reach` the rule acted otherwise where that was the squared distance to the
        farthest robot, in its own unit."""
        super().__init__(message)
        self.odd_reach = odd_reach
        self.given_up = given_up
