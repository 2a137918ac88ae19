"""Robots that block each other's sight reach a convex position without collisions, in SSYNC with
two colours and rigid moves.

A reconstruction of Shrink, after Di Luna, Flocchini, Gan Chaudhuri, Poloni, Santoro and Viglietta,
"Mutual visibility by luminous robots without collisions".

The corners of the hull light up and move inwards. Each stays a corner, and the hull shrinks until
every other robot has become one.
"""

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Point,
    View,
    algorithm,
    cross,
    midpoint,
    perpendicular,
    rounded_down,
)


@algorithm(
    colors=("off", "corner"),
    obstructed=True,
    collision_free=True,
    scheduler="ssync",
    goal="mutually-visible",
    needs_rigid=True,
    needs_distinct=True,
    patient=True,
    rules=("leave-line", "done", "end-of-line", "shrink", "last-to-edge", "wait"),
)
def mutual_visibility(view: View) -> Action:
    others = [point for point in view.points if point != ORIGIN]
    all_are_corners = all(color == "corner" for _, color in view.others)
    if view.is_line and not view.line.ends_here:
        return Action(to=perpendicular(others[0]), rule="leave-line")
    if ORIGIN in view.hull.vertices:
        if all_are_corners:
            return Action("corner", rule="done")
        if view.is_line:
            return Action("corner", rule="end-of-line")
        return Action("corner", _inwards(others, view), rule="shrink")
    if all_are_corners and not view.hull.has_on_boundary(ORIGIN):  # the hull might close in on it
        return Action(to=midpoint(*view.hull.edges[0]), rule="last-to-edge")
    return Action(rule="wait")


def _inwards(others: list[Point], view: View) -> Point:
    """A third of the way to the line between the neighbours a and b on the hull, or less: level
    with the first robot on the way, and beside it, so that it becomes a corner too."""
    (leaving,) = (edge for edge in view.hull.edges if edge.leftmost == ORIGIN)
    (arriving,) = (edge for edge in view.hull.edges if edge.rightmost == ORIGIN)
    a, b = next(filter(arriving.holds, others)), next(filter(leaving.holds, others))
    least, _, greatest = sorted([ORIGIN, a / 3, b / 3])  # the way lies within this triangle
    near = [a / 3, *(p for p in others if least <= p <= greatest)]
    base = b - a
    height, _, first = min((cross(p, base), cross(p, b), p) for p in near)
    return midpoint(first, b * rounded_down(height / cross(a, b)))
