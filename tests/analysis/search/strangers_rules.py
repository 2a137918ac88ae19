"""Ordinary rules, written without a look at the search. Each says why it is right or wrong."""

import math
from fractions import Fraction

from lumiswarm import (
    Action,
    Goal,
    Point,
    algorithm,
    cross,
    dot,
    mean,
    perpendicular,
    rounded,
    squared_distance,
)

LOCKED_PAIR = {"robots": 2, "scheduler": "fsync", "needs_rigid": True}


def the_other(view):
    ((other, _),) = view.others
    return other


def squared_gap(robots):
    (p, _), (q, _) = robots
    return squared_distance(p, q)


def never_together(robots):
    return len({point for point, _ in robots}) == len(robots)


def all_done(robots):
    return all(color == "done" for _, color in robots)


def one_done(robots):
    return any(color == "done" for _, color in robots)


# Directions


@algorithm(robots=2, axes="both")
def compass(view):
    """Right: the later point never moves, and the earlier stays earlier until it arrives."""
    return Action(to=max(view.points))


@algorithm(robots=2, axes="both", scheduler="ssync")
def odd_score(view):
    """Wrong: both wait when their scores tie, on a slope of -3/7."""
    other = the_other(view)
    return Action(to=other if 3 * other.x + 7 * other.y > 0 else None)


@algorithm(robots=2, axes="both", scheduler="ssync")
def odd_score_with_tie_break(view):
    """Right: the order is total."""
    return Action(to=max(view.points, key=lambda p: (3 * p.x + 7 * p.y, p.x)))


@algorithm(**LOCKED_PAIR)
def blind_spot(view):
    """Wrong: each may have the other exactly on its slope of 5/13."""
    other = the_other(view)
    return Action(to=None if 13 * other.y == 5 * other.x else other / 2)


@algorithm(**LOCKED_PAIR)
def by_quadrant(view):
    """Right: the branches say the same."""
    other = the_other(view)
    if other.x > 2 * other.y:
        return Action(to=Point(other.x / 2, other.y / 2))
    return Action(to=other - other / 2)


# Lengths


@algorithm(common_unit=True, **LOCKED_PAIR)
def gap_in_the_cases(view):
    """Wrong: no case takes a distance of exactly 37."""
    other = the_other(view)
    if dot(other, other) < 37**2:
        return Action(to=other / 2)
    if dot(other, other) > 37**2:
        return Action(to=other / 2)
    return Action()


@algorithm(**LOCKED_PAIR)
def near_in_own_unit(view):
    """Right: the gap shrinks by half or more until both find it small."""
    other = the_other(view)
    return Action(to=other / 2 if dot(other, other) < 10**6 else other / 4)


@algorithm(**LOCKED_PAIR)
def last_step_in_own_unit(view):
    """Wrong: near robots jump to each other, and swap for ever."""
    other = the_other(view)
    return Action(to=other if dot(other, other) < Fraction(1, 10**8) else other / 2)


@algorithm(robots=2, scheduler="fsync", knows_delta=True)
def within_delta(view):
    """Wrong: within δ they swap for ever."""
    other = the_other(view)
    return Action(to=other if dot(other, other) <= view.squared_delta else other / 2)


@algorithm(robots=2, scheduler="fsync", knows_delta=True)
def careful_when_far(view):
    """Right: the gap shrinks until half of it is within δ."""
    other = the_other(view)
    return Action(to=other / 2 if dot(other, other) <= 4 * view.squared_delta else other / 3)


@algorithm(visibility=50, needs_connected=True, **LOCKED_PAIR)
def strictly_in_range(view):
    """Wrong: at the very edge of sight both wait."""
    near = [p for p in view.points if dot(p, p) < view.squared_range]
    return Action(to=mean(near))


@algorithm(visibility=50, needs_connected=True, **LOCKED_PAIR)
def in_range(view):
    """Right: they see each other, and meet in one round."""
    return Action(to=mean(view.points))


@algorithm(robots=3, scheduler="fsync", needs_rigid=True, visibility=50, needs_connected=True)
def to_the_farthest(view):
    """Wrong: in a chain the ends go to the middle and the middle to an end, for ever."""
    return Action(to=max(view.points, key=lambda p: dot(p, p)))


# Loops


@algorithm(common_unit=True, **LOCKED_PAIR)
def thirds_then_meet(view):
    """Right: the gap shrinks to a third until it is below 10^-40."""
    other = the_other(view)
    return Action(to=other / 2 if dot(other, other) < Fraction(1, 10**80) else other / 3)


@algorithm(common_unit=True, **LOCKED_PAIR)
def run_up(view):
    """Right: the gap doubles until it is over 10^25, and then they meet."""
    other = the_other(view)
    return Action(to=other / 2 if dot(other, other) > 10**50 else other / -2)


@algorithm(needs_chirality=True, **LOCKED_PAIR)
def spiral(view):
    """Wrong: the pair turns and shrinks for ever."""
    other = the_other(view)
    return Action(to=other / 3 + perpendicular(other) / 7)


@algorithm(colors=("A", "B"), **LOCKED_PAIR)
def blinking(view):
    """Right: lights go on changing, but nobody moves after the first round."""
    return Action("B" if view.color == "A" else "A", the_other(view) / 2)


def apart(robots):
    return squared_gap(robots) > 0


@algorithm(goal=apart, needs_distinct=True, **LOCKED_PAIR)
def swapping(view):
    """Wrong: always at the goal, and never at rest."""
    return Action(to=the_other(view))


@algorithm(robots=2, scheduler="ssync", goal="converged")
def halving(view):
    """Right: every round shrinks the gap by δ or by half."""
    return Action(to=the_other(view) / 2)


@algorithm(goal="converged", common_unit=True, **LOCKED_PAIR)
def personal_space(view):
    """Wrong: below a millionth they spring apart to 3^13 times the gap, again and again."""
    other = the_other(view)
    return Action(
        to=other * -(3**13 // 2) if dot(other, other) < Fraction(1, 10**12) else other / 3
    )


@algorithm(colors=("A", "B", "C"), goal="converged", **LOCKED_PAIR)
def breathing(view):
    """Wrong: the gap shrinks to a ten-thousandth, stays for a round, and grows back."""
    other = the_other(view)
    if view.color == "A":
        return Action("B", other * Fraction(9999, 20000))
    if view.color == "B":
        return Action("C")
    return Action("A", other * Fraction(-9999, 2))


# Along a move


def leapfrog(view):
    """The first to act jumps over the other: wrong wherever they must never be together."""
    if "done" in view.palette:
        return Action()
    return Action("done", the_other(view) * Fraction(7, 3))


LEAP = {
    "colors": ("ready", "done"),
    "robots": 2,
    "needs_distinct": True,
    "goal": one_done,
    "invariants": [never_together],
}
leap_ssync = algorithm(scheduler="ssync", **LEAP)(leapfrog)
leap_fsync = algorithm(scheduler="fsync", **LEAP)(leapfrog)
leap_central = algorithm(scheduler="central", **LEAP)(leapfrog)
leap_rigid_ssync = algorithm(scheduler="ssync", needs_rigid=True, **LEAP)(leapfrog)
leap_rigid_async = algorithm(needs_rigid=True, **LEAP)(leapfrog)


@algorithm(**LEAP | {"goal": all_done})
def back_off(view):
    """Right: each steps straight away from the other."""
    return Action() if view.color == "done" else Action("done", the_other(view) / -3)


@algorithm(
    colors=("F", "L", "done"),
    any_colors=True,
    robots=2,
    scheduler="fsync",
    needs_chirality=True,
    starts=lambda robots: never_together(robots) and leader_and_follower(robots),
    goal=all_done,
    invariants=[never_together],
)
def crossing_paths(view):
    """Wrong: both can be stopped where their paths cross, after unequal shares of them."""
    if view.color == "done":
        return Action()
    other = the_other(view)
    corner = other / 2 + perpendicular(other) * (1 if view.color == "L" else -1)
    return Action("done", corner * (Fraction(7, 5) if view.color == "L" else 3))


def not_in_the_pond(robots):
    return all(squared_distance(point, Point(31, 0)) > Fraction(1, 100) for point, _ in robots)


@algorithm(
    robots=2, axes="both", needs_rigid=True, invariants=[not_in_the_pond], starts=not_in_the_pond
)
def past_the_pond(view):
    """Wrong: from (0, 0) to (100, 0) the way leads through the pond."""
    return Action(to=max(view.points))


def leader_and_follower(robots):
    return sorted(color for _, color in robots) == ["F", "L"]


def not_stranded(robots):
    return not 16 < squared_gap(robots) < 17


@algorithm(
    colors=("F", "L"),
    any_colors=True,
    robots=2,
    scheduler="ssync",
    starts=lambda robots: leader_and_follower(robots) and squared_gap(robots) > 17,
    invariants=[not_stranded],
)
def stopped_in_the_band(view):
    """Wrong: the follower can be stopped a little over 4 from the leader."""
    return Action(to=min(view.points_with("L")))


def one_of_each(robots):
    return never_together(robots) and sorted(color for _, color in robots) == ["A", "B", "C"]


@algorithm(
    colors=("A", "B", "C", "X"), any_colors=True, robots=3, needs_rigid=True, starts=one_of_each
)
def startled(view):
    """Wrong: C gives up when it sees A twice as far from itself as from B."""
    if "X" in view.palette:
        return Action()
    (a,), (b,) = view.points_with("A"), view.points_with("B")
    if view.color == "C" and a != b:
        is_startled = 4 * squared_distance(a, b) == dot(a, a)
        return Action("X") if is_startled else Action()
    return Action(to=b)


@algorithm(colors=("A", "B", "C"), any_colors=True, robots=3, starts=one_of_each)
def in_turn(view):
    """Right: B stays, A goes to it, and then C does."""
    (a,), (b,) = view.points_with("A"), view.points_with("B")
    return Action(to=b if view.color == "A" or a == b else None)


# Handedness


def side_step(view):
    """L goes half left and F half right. They meet only if they agree on clockwise."""
    other = the_other(view)
    side = 1 if view.color == "L" else -1
    return Action(to=other / 2 + perpendicular(other) * side / 2)


SIDES = {"colors": ("F", "L"), "any_colors": True, "starts": leader_and_follower} | LOCKED_PAIR
corner_one_hand = algorithm(needs_chirality=True, **SIDES)(side_step)
corner_any_hand = algorithm(**SIDES)(side_step)


@algorithm(robots=2, axes="one", scheduler="ssync")
def east_then_north(view):
    """Wrong: on a north-south line each may think itself the northern one."""
    return Action(to=max(view.points))


# Goals that name a place


def met_off_the_road(robots):
    return squared_gap(robots) == 0 and robots[0][0].x != 17


@algorithm(goal=met_off_the_road, **LOCKED_PAIR)
def meet_anywhere(view):
    """Wrong: the midpoint may be on the road."""
    return Action(to=the_other(view) / 2)


def past_the_line(robots):
    return all(point.x >= 200 for point, _ in robots)


@algorithm(
    goal=Goal("past", past_the_line, at_rest=False), axes="both", common_unit=True, **LOCKED_PAIR
)
def marching_east(view):
    """Right: they pass the line, and never come back."""
    return Action(to=Point(1, 0))


def before_the_cliff(robots):
    return all(point.x < 5000 for point, _ in robots)


@algorithm(
    goal=Goal("any", lambda robots: True, at_rest=False),
    invariants=[before_the_cliff],
    starts=before_the_cliff,
    axes="both",
    common_unit=True,
    **LOCKED_PAIR,
)
def lemmings(view):
    """Wrong: they reach the cliff, however late."""
    return Action(to=Point(10, 0))


# More robots, and crashes


@algorithm(robots="3-4", scheduler="fsync", needs_rigid=True)
def centroid(view):
    """Right: all see the same points."""
    return Action(to=mean(view.points))


@algorithm(robots=3, scheduler="fsync", needs_rigid=True, max_crashes=1)
def centroid_with_a_crash(view):
    """Wrong: the correct two meet in one round, and then creep towards the third for ever."""
    return Action(to=mean(view.points))


@algorithm(robots=3, axes="both", max_crashes=1, scheduler="ssync")
def compass_with_a_crash(view):
    """Right: the last point never changes, and the correct robots go there."""
    return Action(to=max(view.points))


@algorithm(robots=4, scheduler="fsync", needs_rigid=True)
def crossing_of_diagonals(view):
    """Wrong: it divides by zero where the two lines are parallel."""
    if len(view.points) < 4:
        return Action(to=mean(view.points))
    a, b, c, d = sorted(view.points)
    return Action(to=a + (d - a) * (cross(b - a, c - b) / cross(d - a, c - b)))


# Rounding


@algorithm(**LOCKED_PAIR)
def rounded_middle(view):
    """Right while numbers are short. Its rounding cannot be traced."""
    return Action(to=rounded(the_other(view) / 2))


@algorithm(**LOCKED_PAIR)
def float_angle(view):
    """Right, but its floats cannot be traced."""
    other = the_other(view)
    angle = math.atan2(float(other.y), float(other.x))
    return Action(to=other / 2, rule="up" if angle > 0 else "down")


@algorithm(**LOCKED_PAIR)
def float_blind_spot(view):
    """Wrong: each may have the other within a thousandth of the angle 1."""
    other = the_other(view)
    angle = math.atan2(float(other.y), float(other.x))
    return Action(to=None if abs(angle - 1) < 0.001 else other / 2)
