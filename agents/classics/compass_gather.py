"""Robots without lights that see only so far, but share both axes, gather in ASYNC from any
connected start.

A reconstruction after Flocchini, Prencipe, Santoro and Widmayer.

Everybody drifts right and down, and a robot waits for those behind it. So the swarm gathers on the
line of its rightmost robot, and no two that have seen each other lose sight.
"""

from lumiswarm.agents import (
    Action,
    Circle,
    Point,
    View,
    algorithm,
    root_above,
    rounded_down,
    shortened,
)


@algorithm(
    visibility=150,
    axes="both",
    needs_connected=True,
    usual_start="grid",
    patient=True,
    rules=("wait", "alone", "down", "right", "diagonal"),
)
def compass_gather(view: View) -> Action:
    if any(x < 0 or (x == 0 and y > 0) for x, y in view.points):
        return Action(rule="wait")
    below = [point for point in view.points if point.x == 0 and point.y < 0]
    right = [point for point in view.points if point.x > 0]
    if not right:
        return Action(to=max(below), rule="down") if below else Action(rule="alone")
    level = Point(min(right).x, 0)
    if not below:
        return Action(to=level, rule="right")

    step = _diagonal(level, view)
    # The drop was rounded, so a robot at the very edge of the range may cut the step short.
    share = Circle(min(below), view.squared_range).fraction_inside(step)
    return Action(to=step * share, rule="diagonal")


def _diagonal(level: Point, view: View) -> Point:
    """To (x, √(V² − x²) − V) with x at most V√3/2, which keeps all below and right in range."""
    x = shortened(level, view.squared_range * 3 / 4).x
    ratio = view.squared_range / (x * x)
    return Point(x, -x * rounded_down(1 / (root_above(ratio) + root_above(ratio - 1))))
