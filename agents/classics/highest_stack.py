"""Three or more robots without lights that count stacks gather in SSYNC with rigid moves, from any
start but two equal stacks.

Courtieu, Rieg, Tixeuil and Urbain. The rule as its proof in Pactole has it.
"""

from collections import Counter

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Circle,
    Configuration,
    Point,
    View,
    algorithm,
    mean,
    smallest_enclosing_circle,
    squared_distance,
)


def not_two_equal_stacks(robots: Configuration) -> bool:
    heights = list(Counter(point for point, _ in robots).values())
    return len(heights) != 2 or heights[0] != heights[1]


@algorithm(
    multiplicity="strong",
    scheduler="ssync",
    robots="3+",
    needs_rigid=True,
    starts=not_two_equal_stacks,
    patient=True,
    rules=("to-highest-stack", "clean-to-target", "dirty-waits", "dirty-to-target"),
)
def highest_stack(view: View) -> Action:
    height = max(map(view.robots_at, view.points))
    highest = [point for point in view.points if view.robots_at(point) == height]
    if len(highest) == 1:
        return Action(to=highest[0], rule="to-highest-stack")

    circle = smallest_enclosing_circle(view.points)
    target = _target(circle)
    clean = {target, *circle.points}
    if view.points <= clean:
        return Action(to=target, rule="clean-to-target")
    if ORIGIN in clean:
        return Action(rule="dirty-waits")
    return Action(to=target, rule="dirty-to-target")


def _target(circle: Circle) -> Point:
    if len(circle.points) != 3:
        return circle.center
    a, b, c = circle.points
    facing = {a: squared_distance(b, c), b: squared_distance(a, c), c: squared_distance(a, b)}
    on_shortest, on_middle, on_longest = sorted(facing, key=facing.__getitem__)
    if facing[on_shortest] == facing[on_longest]:  # equilateral
        return mean(circle.points)
    if facing[on_middle] == facing[on_longest]:  # isosceles, and the base is the shortest side
        return on_shortest
    return on_longest  # scalene, or isosceles on its longest side
