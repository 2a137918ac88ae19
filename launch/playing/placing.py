"""The page's requests that change the start."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.settings import checked
from lumiswarm.launch.playing.page_state import PageState
from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.starts import SHAPES, StartRobot
from lumiswarm.world.basics.errors import unknown
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.plane.geometry import ORIGIN, Point


def robot_in(state: PageState, request: Json) -> int:
    return existing_robot(typed(request, "robot", int), len(state.robots))


def place_in(request: Json, places: Sequence[Point]) -> Point:
    """A coordinate that is left out is that of the robot, or of the one that it goes `onto`."""
    robot = typed(request, "onto" if "onto" in request else "robot", int, 0)
    given = (typed(request, axis, str, None) for axis in "xy")
    pairs = zip(given, places[existing_robot(robot, len(places))], strict=True)
    return Point(*(old if new is None else parse_number(new) for new, old in pairs))


def _color_in(state: PageState, request: Json) -> str | None:
    color: str | None = typed(request, "color", str, None)
    if color is not None and color not in state.plan.colors:
        raise unknown("colour", color, state.plan.colors)
    return color


def _with(state: PageState, robot: int, *instead: StartRobot) -> PageState:
    return state.with_robots([*state.robots[:robot], *instead, *state.robots[robot + 1 :]])


def _place(state: PageState, request: Json) -> PageState:
    new = StartRobot(place_in(request, [ORIGIN]), _color_in(state, request))
    return state.with_robots([*state.robots, new])


def _shift(state: PageState, request: Json) -> PageState:
    robot, at = robot_in(state, request), place_in(request, [each.at for each in state.robots])
    return _with(state, robot, replace(state.robots[robot], at=at))


def _paint(state: PageState, request: Json) -> PageState:
    robot = robot_in(state, request)
    return _with(state, robot, replace(state.robots[robot], color=_color_in(state, request)))


def _shape(state: PageState, request: Json) -> PageState:
    shape = typed(request, "shape", str)
    if shape not in SHAPES:  # anything else would be read as a file
        raise unknown("shape", shape, SHAPES)
    return state.with_options(start=shape, robots=checked("robots", request.get("robots")))


REQUESTS: dict[str, Callable[[PageState, Json], PageState]] = {
    "place": _place,
    "shift": _shift,
    "paint": _paint,
    "remove": lambda state, request: _with(state, robot_in(state, request)),
    "clear": lambda state, _: state.with_robots([]),
    "shape": _shape,
}
