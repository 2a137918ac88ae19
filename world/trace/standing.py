"""The robots of a live swarm, as a user's predicate is shown them."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TypeAlias

from lumiswarm.world.model.laws import Robot, Step
from lumiswarm.world.plane.geometry import Point


class Standing(tuple[Point, str]):
    """A configuration's pair, so that any goal or invariant reads it, with a `Robot`'s fields."""

    at: Point
    color: str
    step: Step
    origin: Point | None
    target: Point | None
    _robot: Robot

    def __repr__(self) -> str:
        heading = "" if self.target is None else f" to {self.target}"
        return f"<{self.color} at {self.at}, next: {self.step}{heading}>"


Lineup: TypeAlias = tuple[Standing, ...]
Condition: TypeAlias = Callable[[Lineup], bool]


def lineup(robots: Sequence[Robot], earlier: Lineup = ()) -> Lineup:
    """A step changes one robot, so the others are taken from the `earlier` one."""
    pairs = zip_longest(robots, earlier)
    return tuple([old if old and old._robot is robot else _standing(robot) for robot, old in pairs])


def _standing(robot: Robot) -> Standing:
    standing = Standing((robot.at, robot.color))
    vars(standing).update(robot._asdict(), _robot=robot)
    return standing
