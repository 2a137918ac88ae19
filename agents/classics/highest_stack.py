"""Three or more robots without lights that count stacks gather in SSYNC with rigid moves, from any
start but two equal stacks.

Courtieu, Rieg, Tixeuil and Urbain. The rule as its proof in Pactole has it.
"""

from lumiswarm.agents import (
    ORIGIN,
    Action,
    Circle,
    Configuration,
    Point,
    View,
    algorithm,
    distinct,
    mean,
    smallest_enclosing_circle,
    squared_distance,
)


def not_two_equal_stacks(robots: Configuration) -> bool:
    points = [point for point, _ in robots]
    return len(distinct(points)) != 2 or 2 * points.count(points[0]) != len(points)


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
    clean = distinct([target, *circle.points])
    if view.points <= clean:
        return Action(to=target, rule="clean-to-target")
    if ORIGIN in clean:
        return Action(rule="dirty-waits")
    return Action(to=target, rule="dirty-to-target")


def _target(circle: Circle) -> Point:
    if len(circle.points) != 3:
        return circle.center
    a, b, c = circle.points
    facing = (squared_distance(b, c), a), (squared_distance(a, c), b), (squared_distance(a, b), c)
    (shortest, on_shortest), (middle, _), (longest, on_longest) = sorted(facing)
    if shortest == longest:  # equilateral
        return mean(circle.points)
    if middle == longest:  # isosceles, and the base is the shortest side
        return on_shortest
    return on_longest  # scalene, or isosceles on its longest side
