from fractions import Fraction
from itertools import combinations, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumiswarm.agents import CONVERGED, MUTUALLY_VISIBLE, Goal, Point, pattern, squared_distance
from lumiswarm.agents.declaring.goals import are_within
from lumiswarm.world.plane.geometry import on_segment, turn

points = st.builds(Point, st.integers(0, 3), st.integers(0, 3))


def holds(goal, places):
    return goal.holds(tuple((Point(*place), "A") for place in places))


@given(st.lists(points, min_size=1, max_size=6))
def test_mutual_visibility_is_that_nobody_is_on_or_between_others(places):
    is_blocked = any(on_segment(*three) for three in permutations(places, 3))
    assert holds(MUTUALLY_VISIBLE, places) == (len(set(places)) == len(places) and not is_blocked)


@given(st.lists(points, min_size=1, max_size=6), st.integers(1, 4))
def test_within_epsilon_is_about_every_pair_with_the_edge_included(places, epsilon):
    pairs = combinations(places, 2)
    assert are_within(places, epsilon) == all(squared_distance(*p) <= epsilon**2 for p in pairs)


def are_similar(ours, theirs, mirrored):
    """Some matching keeps all ratios of distances and, unless mirrored, all turns."""
    size, other_size = (sum(squared_distance(p, q) for p in s for q in s) for s in (ours, theirs))
    return bool(size) == bool(other_size) and any(
        all(
            squared_distance(ours[i], ours[j]) * other_size
            == squared_distance(order[i], order[j]) * size
            and (
                mirrored
                or turn(ours[i], ours[j], ours[k]) * turn(order[i], order[j], order[k]) >= 0
            )
            for i, j, k in permutations(range(len(ours)), 3)
        )
        for order in permutations(theirs)
    )


small = st.lists(st.builds(Point, st.integers(0, 2), st.integers(0, 1)), min_size=4, max_size=4)


@given(small, small, st.booleans())
def test_a_pattern_agrees_with_trying_every_matching(wanted, places, mirrored):
    goal = pattern(wanted, mirrored=mirrored)
    assert holds(goal, places) == are_similar(wanted, places, mirrored)
    moved = [(3 * x - 4 * y + Fraction(1, 7), 4 * x + 3 * y) for x, y in reversed(wanted)]
    assert holds(goal, moved)


def test_a_mirror_image_counts_only_if_it_may():
    hook, image = [(0, 0), (2, 0), (0, 1)], [(0, 0), (2, 0), (0, -1)]
    assert holds(pattern(hook), image)
    assert not holds(pattern(hook, mirrored=False), image)
    assert not holds(pattern(hook), [(0, 0), (2, 0), (0, 1 + Fraction(1, 10**30))])


def test_goals_say_what_they_ignore():
    assert CONVERGED.invariant_under == {"shift", "turn", "mirror"}
    assert pattern([(0, 0)], mirrored=False).invariant_under == {"shift", "turn", "scale"}
    assert Goal("mine", bool, False).invariant_under == set()
    with pytest.raises(ValueError, match="mirror, scale, shift, turn"):
        Goal("mine", bool, invariant_under={"rotation"})


@pytest.mark.parametrize("bad", [[], [(0.5, 1)], [(1, 2, 3)], [7]])
def test_a_pattern_must_be_exact_points(bad):
    with pytest.raises(ValueError, match="pattern"):
        pattern(bad)
