"""What `View.of` was told, so that an algorithm can be shown it in its own model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lumiswarm.world.model.assumptions import Model, read_model
from lumiswarm.world.model.board import Configuration, Sight
from lumiswarm.world.model.coins import Coins, luck_of
from lumiswarm.world.model.sight import board_for, with_luck
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number


def read_other(given: Any) -> tuple[Point, Any]:
    try:
        (x, y), color = given
        hash(color)
    except (TypeError, ValueError):
        raise TypeError(
            f'View.of takes each other robot as (point, colour), like ((4, 2), "A"), not {given!r}'
        ) from None
    return Point(x, y), color


@dataclass(frozen=True)
class Sketch:
    robots: Configuration
    """The first is the one that looks."""
    colors: tuple[str, ...] | None
    delta: Number | None
    coins: Coins | None
    keywords: Mapping[str, Any]

    def sight(self, declared: Model, colors: tuple[str, ...] | None) -> Sight:
        """Whatever the sketch says overrides the model and the colours given here."""
        implied = {"knows_delta": self.delta, "randomized": self.coins}
        told = {name: True for name, value in implied.items() if value is not None}
        model = read_model({**declared.written(), **told, **self.keywords})
        if model.knows_delta and self.delta is None:
            raise ValueError("the model has knows_delta, so View.of needs delta=...")
        # A light that the model hides may be given as None.
        used = {color for _, color in self.robots}
        colors = self.colors or colors or tuple(sorted(used - {None})) or ("off",)
        if undeclared := used - {None, *colors}:
            raise ValueError(f"the colour {min(undeclared)!r} is not among {', '.join(colors)}")
        robots = [(point, color or colors[0]) for point, color in self.robots]
        sight = board_for(model, self.delta, colors, robots).sight(0, robots[0][1])
        return with_luck(sight, luck_of(0, 0, 0) if self.coins is None else self.coins)
