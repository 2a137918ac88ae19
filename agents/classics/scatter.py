"""Robots without lights reach distinct points in SSYNC with probability 1, from any start.

A reconstruction after Dieudonné and Petit.

A move of less than half the way to the nearest robot stays in the own Voronoi cell, so robots that
are apart never meet again.
"""

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Configuration,
    Goal,
    Point,
    View,
    algorithm,
    distinct,
    dot,
    shortened,
)


def _all_apart(robots: Configuration) -> bool:
    return len(distinct(point for point, _ in robots)) == len(robots)


@algorithm(
    scheduler="ssync",
    randomized=True,
    goal=Goal(
        "scattered",
        _all_apart,
        reads_colors=False,
        invariant_under=frozenset({"shift", "turn", "scale", "mirror"}),
    ),
    usual_start="stacks",
    patient=True,
    rules=("alone", "heads", "tails"),
)
def scatter(view: View) -> Action:
    if not view.is_stacked(ORIGIN):
        return Action(rule="alone")
    if view.choose(["heads", "tails"]) == "tails":
        return Action(rule="tails")
    step = Point(100, 0)
    for point in view.points - {ORIGIN}:
        step = shortened(step, dot(point, point) / 9)
    return Action(to=step, rule="heads")
