"""The cases that each classic's argument turns on, which random starts seldom reach."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lumiswarm.agents import (
    ORIGIN,
    Circle,
    Point,
    View,
    cross,
    midpoint,
    rounded,
    rounded_down,
    smallest_enclosing_circle,
    squared_distance,
)
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.launch import explore, simulate
from support import in_soak, point, steps_of


def act(name, points):
    classic = BUILT_IN[name]
    color = classic.colors[0]
    return classic(View.of(color, [(p, color) for p in points], **classic.model.written()))


def destinations(result):
    return [point(step["to"]) for step in steps_of(result.folder) if step.get("to")]


def reaches_goal(name, start, **options):
    result = simulate(algorithm=name, start=start, **{"seed": 1, **options})
    assert (result.verdict, result.check.verdict) == (BUILT_IN[name].goal.name, "holds")
    assert not result.broken_assumptions
    return result


@pytest.mark.parametrize(
    ("others", "to", "rule"),
    [
        ([(4, 0), (4, 0), (9, 9)], (4, 0), "to-highest-stack"),
        ([(4, 0), (2, 5)], (2, 5), "clean-to-target"),  # the apex, over a short base
        ([(4, 0), (2, 3)], (2, 3), "clean-to-target"),  # the apex, over a long base
        ([(6, 0), (4, 5)], (6, 0), "clean-to-target"),  # facing the longest side
        ([(4, 0), (0, 4), (4, 4)], (2, 2), "clean-to-target"),
        ([(4, 0), (1, 0)], None, "dirty-waits"),
        ([(-1, 0), (3, 0)], (1, 0), "dirty-to-target"),
    ],
)
def test_the_targets_of_highest_stack(others, to, rule):
    action = act("highest-stack", others)
    assert (action.to, action.rule) == (to, rule)


def test_highest_stack_takes_the_centroid_of_an_equilateral_triangle():
    result = reaches_goal("highest-stack", "polygon", robots=3, adversary="fsync")
    assert destinations(result) == [ORIGIN] * 3


in_range = st.sampled_from(
    [
        Point(x, y)
        for x in (-150, -120, -1, 0, 1, 7, 90, 120, 131, 149, 150)
        for y in (-150, -149, -120, -90, -17, 0, 17, 90, 120, 149)
        if x * x + y * y <= 150**2
    ]
)


@settings(max_examples=50)
@given(st.lists(in_range, max_size=4))
def test_go_to_center_stays_within_half_the_range_of_each_midpoint(others):
    to = act("go-to-center", others).to
    assert all(squared_distance(to, other / 2) <= 75**2 for other in others)


@settings(max_examples=50)
@given(st.lists(in_range.filter(lambda p: p.x > 0), min_size=1), st.sampled_from([1, 149, 150]))
def test_a_diagonal_move_of_compass_gather_advances_and_loses_nobody(right, depth):
    others = [*right, Point(0, -depth)]
    to = act("compass-gather", others).to
    assert 0 < to.x <= min(right).x
    assert all(squared_distance(to, other) <= 150**2 for other in others)


@pytest.mark.parametrize("adversary", ["random", *in_soak("slow-move", "minimal-move")])
def test_compass_gather_gets_past_a_robot_at_the_very_edge_of_the_range(adversary):
    reaches_goal("compass-gather", [(0, 0), (0, -150), (1, 149)], adversary=adversary)


@pytest.mark.parametrize(
    ("name", "digits"), [("go-to-center", 12), *in_soak(("center-of-gravity", 80))]
)
def test_numbers_stay_short_on_a_long_way_to_convergence(name, digits):
    start = [(0, 0), (131, 17), (60, 113), (170, 140), (55, -90)]
    options = {"adversary": "fsync", "parameters": {"stop": 1}, "delta": Fraction(1, 10**99)}
    result = reaches_goal(name, start, epsilon=Fraction(1, 10**digits), max_bits=1000, **options)
    assert max(part.denominator.bit_length() for to in destinations(result) for part in to) > 256


@pytest.mark.parametrize("scale", ["1/3000", *in_soak("1/2", "1", "3/2", "3", "40")])
@pytest.mark.parametrize("other_scale", ["1/3000", "1/2", *in_soak("7/10", "1", "9")])
def test_internal_6_meets_whatever_the_units_are(scale, other_scale):
    start = [
        {"x": 0, "y": 0, "frame": {"a": scale, "b": 0}},
        {"x": 1, "y": 1, "frame": {"a": 0, "b": other_scale}},
    ]
    assert explore(algorithm="internal-6", scheduler="ssync", start=start).verdict == "passed"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("inner", [(3, 3), (2, 2), *in_soak(((6, 2),), ((4, 4),), ((6, 6),))])
def test_the_last_robot_of_mutual_visibility_crosses_no_corners_path(inner, seed):
    start = [(0, 0), (12, 0), (0, 12), inner]
    lit = [{"x": x, "y": y, "color": "off" if (x, y) == inner else "corner"} for x, y in start]
    options = {"adversary": "fsync", "chirality": "mixed", "seed": seed}
    assert (
        simulate(algorithm="mutual-visibility", start=lit, **options).verdict == "mutually-visible"
    )


def test_compass_pattern_steps_round_a_robot_that_is_in_its_place():
    start = [(0, 0), (0, 20), (20, 0), (20, 20), (0, 10)]
    reaches_goal("compass-pattern", start)
    blocked = [(0, 0), (10, 30), (0, 20), (20, 20), (5, 45)]  # behind (10, 30), seen from (20, 0)
    assert "step-aside" not in reaches_goal("compass-pattern", blocked).check.never_fired


def test_circle_formation_parts_robots_that_share_a_ray():
    result = reaches_goal("circle-formation", [(-8, 0), (0, 0), (2, 0), (7, 0), (8, 0)], delta=1)
    assert not result.check.never_fired


def test_the_last_robot_of_compass_pattern_is_never_seen_in_place_before_it_arrives():
    action = act("compass-pattern", [(0, -6), (-4, -6), (-3, 0), (-2, 0)])
    assert (action.to, action.rule) == ((6, 4), "last-steps-out")  # on the diagonal from (-4, -6)


@given(st.lists(in_range, max_size=6), st.sampled_from([1, 2, 3, Fraction(3**200 + 1, 3**200)]))
def test_go_to_center_skips_only_tethers_that_are_slack(others, shrunk):
    points = [ORIGIN, *(other / shrunk for other in others)]
    step = rounded(smallest_enclosing_circle(points).center)
    share = min(Circle(p / 2, 75**2).fraction_inside(step) for p in points)
    action = act("go-to-center", points[1:])
    assert (action.to, action.rule) == (step * share, "to-center" if share == 1 else "held-back")


@given(
    st.sets(st.builds(Point, st.integers(1, 6), st.integers(-3, 3)), max_size=8),
    st.sampled_from([(1, 0), (-1, 0), (0, 1), (2, -3)]),
    st.booleans(),
)
def test_a_shrinking_corner_skips_only_robots_that_are_out_of_its_way(inner, turn, obstructed):
    c, s = turn
    cone = [Point(x * c - y * s, x * s + y * c) for x, y in (*inner, (12, 12), (12, -12))]
    view = View.of("off", [(p, "off") for p in cone], obstructed=obstructed)
    others = sorted(view.points - {ORIGIN})
    a = next(p for p in others if all(cross(p, q) >= 0 for q in others))
    b = next(p for p in others if all(cross(p, q) <= 0 for q in others))
    depth, _, first = min((cross(p, b - a) / cross(a, b), cross(p, b), p) for p in [a / 3, *others])
    assert BUILT_IN["mutual-visibility"](view).to == midpoint(first, b * rounded_down(depth))
