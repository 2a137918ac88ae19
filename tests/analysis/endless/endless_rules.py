"""Rules that never end, and rules that only seem not to."""

from lumiswarm.agents import Action, algorithm
from lumiswarm.world.plane.geometry import Point

STEP = Point(1, 0) / 1000
FOLLOWS = {"R": "G", "G": "B", "B": "R"}


@algorithm(colors=("out", "back"))
def pace(view):
    return Action("back", STEP) if view.color == "out" else Action("out", STEP * -1)


@algorithm(colors=("out", "back"))
def pace_warily(view):
    """Reads its whole view, so that no decision can be reused."""
    return pace(view) if len(view.others) > 0 and len(view.points) > 1 else Action()


@algorithm()
def swap(view):
    return Action(to=max(view.points, key=lambda p: p.x * p.x + p.y * p.y))


@algorithm()
def march(view):
    """With frames that agree, both go the same way for ever."""
    return Action(to=STEP)


@algorithm()
def creep(view):
    """The robot that has the other on its right walks there in steps of one."""
    ((other, _),) = view.others
    return Action(to=Point(min(other.x, 1), 0)) if other.x > 0 else Action()


@algorithm(colors=("a", "b", "c", "d", "go"))
def lottery(view):
    """Paces until all show `d` together, which is rare. Then all go to the leftmost robot."""
    if "go" in view.palette or view.colors_seen == ("d",):
        return Action("go", min(view.points_with("go") or view.points))
    color, way = {"a": ("b", 1), "b": ("c", -1), "c": ("d", 0), "d": ("a", 0)}[view.color]
    return Action(color, STEP * way)


def _next_phase(view):
    assert len(view.palette) < 3, "three phases never show together"
    behind = next(c for c in view.colors_seen if view.palette <= {c, FOLLOWS[c]})
    return Action(FOLLOWS[behind])


@algorithm(colors=tuple(FOLLOWS), goal="on-line")
def traffic_lights(view):
    return _next_phase(view)


@algorithm(colors=tuple(FOLLOWS), goal="on-line")
def lights_by_place(view):
    return _next_phase(view) if len(view.points) > 1 else Action()


@algorithm(colors=tuple(FOLLOWS), goal="on-line")
def counted_lights(view):
    return _next_phase(view) if view.count(view.color) else Action()


@algorithm(colors=("out", "back"), goal=lambda robots: True)
def pace_at_the_goal(view):
    return pace_warily(view)


@algorithm(colors=("out", "back"))
def pace_until_lined_up(view):
    """Reads only a glance, and has one at which it rests."""
    return Action() if view.is_line else pace(view)
