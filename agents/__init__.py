"""What an algorithm is written with. The names below are public; the submodules are not."""

from lumiswarm.agents.composing.lift import Lift
from lumiswarm.agents.composing.sequence import in_sequence
from lumiswarm.agents.declaring.declaration import Algorithm, algorithm
from lumiswarm.agents.declaring.goals import (
    CONVERGED,
    GATHERED,
    MUTUALLY_VISIBLE,
    ON_LINE,
    Goal,
    pattern,
)
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.holes import filled, hole
from lumiswarm.agents.potentials import f_falls, g_falls
from lumiswarm.agents.seeing.view import Action, View
from lumiswarm.world.model.board import Configuration
from lumiswarm.world.plane.circle import Circle, smallest_enclosing_circle
from lumiswarm.world.plane.distinct import distinct
from lumiswarm.world.plane.geometry import (
    ORIGIN,
    Point,
    angular_order,
    cross,
    dot,
    mean,
    midpoint,
    perpendicular,
    squared_distance,
)
from lumiswarm.world.plane.rounding import (
    exact_root,
    root_above,
    root_below,
    rounded,
    rounded_down,
    shortened,
)

__all__ = [
    "CONVERGED",
    "GATHERED",
    "MUTUALLY_VISIBLE",
    "ON_LINE",
    "ORIGIN",
    "Action",
    "Algorithm",
    "Circle",
    "Configuration",
    "Goal",
    "Lift",
    "Point",
    "Transition",
    "View",
    "algorithm",
    "angular_order",
    "cross",
    "distinct",
    "dot",
    "exact_root",
    "f_falls",
    "filled",
    "g_falls",
    "hole",
    "in_sequence",
    "mean",
    "midpoint",
    "pattern",
    "perpendicular",
    "root_above",
    "root_below",
    "rounded",
    "rounded_down",
    "shortened",
    "smallest_enclosing_circle",
    "squared_distance",
]
