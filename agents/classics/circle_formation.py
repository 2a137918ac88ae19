"""Robots without lights reach distinct points of one circle without collisions, in SSYNC.

A reconstruction of the usual method: keep the smallest enclosing circle, and move out to it.

A move along the radius would end on an irrational point. So each robot takes an exact point in a
narrow sector beside its ray, which no other robot enters.
"""

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Circle,
    Configuration,
    Goal,
    Point,
    View,
    algorithm,
    cross,
    distinct,
    dot,
    perpendicular,
    smallest_enclosing_circle,
)


def _all_on_circle(robots: Configuration) -> bool:
    return len(smallest_enclosing_circle(point for point, _ in robots).points) == len(robots)


@algorithm(
    collision_free=True,
    scheduler="ssync",
    goal=Goal(
        "on-circle",
        _all_on_circle,
        reads_colors=False,
        invariant_under=frozenset({"shift", "turn", "scale", "mirror"}),
    ),
    needs_distinct=True,
    patient=True,
    rules=("on-circle", "wait-behind", "move-out"),
)
def circle_formation(view: View) -> Action:
    circle = smallest_enclosing_circle(view.points)
    if ORIGIN in circle.points:
        return Action(rule="on-circle")
    outwards = -circle.center
    inside = view.points - distinct([ORIGIN, *circle.points])
    # Every ray begins at the centre, so a robot there goes last.
    if any(cross(outwards, point) == 0 <= dot(outwards, point) for point in inside):
        return Action(rule="wait-behind")
    ray = circle.points[0] if outwards == ORIGIN else outwards
    return Action(to=circle.point_between(ray, _far_side(ray, circle, view)), rule="move-out")


def _far_side(ray: Point, circle: Circle, view: View) -> Point:
    """A third of the way to the nearest other ray. Near the circle the sector narrows, so that a
    move that is stopped early has still gone outwards."""
    rays = [point - circle.center for point in view.points]
    slopes = [abs(cross(ray, other)) / dot(ray, other) for other in rays if dot(ray, other) > 0]
    depth = 1 - dot(circle.center, circle.center) / circle.squared_radius
    sideways: Point = perpendicular(ray) * min([depth, *filter(None, slopes)])
    return ray + sideways / 3
