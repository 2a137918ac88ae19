"""How much of a view a rule has read. A pure rule decides the same while that much is the same."""

from lumiswarm.agents.seeing.tosses import Tosses


class Reading:
    """Every view that is made from another shares this.

    The own colour, the colours seen and `is_line` are a *glance*, and leave no mark here.
    """

    counts_points = False
    """Whether the line is one point, two, or more."""
    located: frozenset[str] = frozenset()
    """The colours whose points it has asked for, or counted."""
    details = False
    """Anything else."""
    coordinates = False
    """Of any point, given or asked about. Without these, no frame looks otherwise than another."""
    length = False
    """The range of sight, or δ."""
    all_points = False
    """Then the body keeps the robot's points for its next Look."""
    tosses: Tosses | None = None

    @property
    def is_a_glance(self) -> bool:
        return not (self.details or self.located or self.counts_points)

    @property
    def shows_the_frame(self) -> bool:
        return self.coordinates or self.all_points or self.length
