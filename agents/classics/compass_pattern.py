"""Robots without lights that share both axes form a given pattern without collisions, in ASYNC.

A reconstruction after Flocchini, Prencipe, Santoro and Widmayer.

Points have a shared order: by x, then y. The first and the last robot fix the pattern's place and
size, and the others fill it one at a time. To try another shape, change `PATTERN`.
"""

from collections.abc import Set

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Point,
    View,
    algorithm,
    cross,
    distinct,
    dot,
    pattern,
    shortened,
    squared_distance,
)

PATTERN = sorted(Point(x, y) for x, y in [(0, 0), (0, 2), (1, 3), (2, 2), (2, 0)])  # a house


@algorithm(
    axes="both",
    collision_free=True,
    goal=pattern(PATTERN, mirrored=False),
    robots=len(PATTERN),
    needs_distinct=True,
    patient=True,
    rules=("last-steps-out", "last-takes-place", "fill", "step-aside", "wait"),
)
def compass_pattern(view: View) -> Action:
    first, last = min(view.points), max(view.points)
    span = PATTERN[-1] - PATTERN[0]
    scale = (last.x - first.x) / span.x
    if last != first + span * scale:
        if last != ORIGIN:
            return Action(rule="wait")
        if beside := [point for point in view.points if point.x == 0 and point.y < 0]:
            # Straight to a place further right: on the way it must never seem to be in place.
            return Action(to=first + span * (scale - max(beside).y / span.x), rule="last-steps-out")
        return Action(to=first + span * scale, rule="last-takes-place")

    places = distinct(first + (point - PATTERN[0]) * scale for point in PATTERN)
    filled, empty, spare = places & view.points, places - view.points, view.points - places
    # The shortest way stays the shortest while it is walked, so nobody else sets out.
    ways = [(squared_distance(p, q), p, q) for p in spare for q in empty if _is_free(p, q, filled)]
    if ways:
        _, robot, place = min(ways)
        return Action(to=place, rule="fill") if robot == ORIGIN else Action(rule="wait")
    if spare and min(spare) == ORIGIN:
        aside = min(place for place in places if cross(place, min(empty)))
        room = min(dot(point, point) for point in view.points - {ORIGIN})
        return Action(to=shortened(aside, room / 4), rule="step-aside")
    return Action(rule="wait")


def _is_free(start: Point, end: Point, robots: Set[Point]) -> bool:
    return not any(cross(start - p, end - p) == 0 > dot(start - p, end - p) for p in robots)
