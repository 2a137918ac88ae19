"""The page's requests that change the start."""

from collections.abc import Callable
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


def robot_in(state: PageState, request: Json, key: str = "robot") -> int:
    return existing_robot(typed(request, key, int), len(state.robots))


def point_in(request: Json, otherwise: Point) -> Point:
    given = (typed(request, axis, str, None) for axis in "xy")
    pairs = zip(given, otherwise, strict=True)
    return Point(*(old if new is None else parse_number(new) for new, old in pairs))


def _color_in(state: PageState, request: Json) -> str | None:
    color: str | None = typed(request, "color", str, None)
    if color is not None and color not in state.plan.colors:
        raise unknown("colour", color, state.plan.colors)
    return color


def _with(state: PageState, robot: int, *instead: StartRobot) -> PageState:
    return state.with_robots([*state.robots[:robot], *instead, *state.robots[robot + 1 :]])


def _place(state: PageState, request: Json) -> PageState:
    return _with(
        state, len(state.robots), StartRobot(point_in(request, ORIGIN), _color_in(state, request))
    )


def _shift(state: PageState, request: Json) -> PageState:
    robot = robot_in(state, request)
    old = state.robots[robot]
    at = (
        state.robots[robot_in(state, request, "onto")].at
        if "onto" in request
        else point_in(request, old.at)
    )
    return _with(state, robot, replace(old, at=at))


def _paint(state: PageState, request: Json) -> PageState:
    robot = robot_in(state, request)
    return _with(state, robot, replace(state.robots[robot], color=_color_in(state, request)))


def _shape(state: PageState, request: Json) -> PageState:
    if (
        shape := typed(request, "shape", str)
    ) not in SHAPES:  # anything else would be read as a file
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
