"""The starts take in all that the claim allows, and the sizes at which the rule acts otherwise."""

import math
from collections import Counter
from itertools import permutations, product
from random import Random

import pytest

from lumiswarm import ORIGIN, Action, Point, algorithm, dot, squared_distance, verify
from lumiswarm.analysis.search.hard_starts import squared_reach
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.verifying import runner
from lumiswarm.launch.verifying.attempt import AttemptResult
from lumiswarm.world.basics.causes import Cause
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

STACKED = [ORIGIN, Point(8, 0), ORIGIN, Point(3, 7), ORIGIN]


def starts_of(rule=lambda view: Action(), **declared):
    options = {"algorithm": algorithm(**declared)(rule)}
    return StartsToTry(*claim_for("verify", options, None, None))


def meets_if(goes):
    def meet(view):
        other = max(view.points, key=lambda point: dot(point, point))
        return Action(to=other / 2 if goes(other, view) else None)

    return meet


@pytest.mark.parametrize(
    ("goes", "model"),
    [
        (lambda p, _: dot(p, p) <= 100**2, {"common_unit": True}),
        *in_soak((lambda p, _: dot(p, p) != 13, {"common_unit": True})),
        (lambda p, view: dot(p, p) <= 100 * view.squared_delta, {"knows_delta": True}),
        (lambda p, _: abs(p.x) != abs(p.y), {"common_unit": True}),
        (lambda p, _: p.x != 17 * p.y, {"axes": "both"}),
        (lambda p, _: math.hypot(*p) < 5000, {"common_unit": True}),
        (
            lambda p, view: dot(p, p) * 49 != view.squared_range,
            {"visibility": 10, "needs_connected": True},
        ),
    ],
)
def test_the_size_or_direction_at_which_a_rule_fails_is_tried(goes, model):
    rule = algorithm(robots=2, scheduler="fsync", **model)(meets_if(goes))
    assert verify(algorithm=rule, workers=1).verdict == "fails"


def test_the_leads_take_the_rule_along_each_of_its_paths():
    starts = starts_of(meets_if(lambda p, _: math.hypot(*p) < 5000), common_unit=True)
    assert any(squared_distance(*lead.points) >= 5000**2 for lead in starts.leads(2))


def test_a_start_is_found_that_starts_accepts():
    def far_apart(robots):
        return 500**2 < squared_distance(robots[0][0], robots[1][0]) < 501**2

    starts = starts_of(common_unit=True, starts=far_apart)
    assert starts.fitted(2) and not starts.chosen(2)


def test_a_start_is_of_use_if_any_colouring_is():
    def all_differ(robots):
        return len({color for _, color in robots}) == len(robots)

    @algorithm(colors=tuple("ABC"), robots=3, scheduler="ssync", any_colors=True, starts=all_differ)
    def ids(view):
        is_last = view.color == max(view.palette)
        return Action(to=min(view.points_with(min(view.palette))) if is_last else None)

    assert verify(algorithm=ids, workers=1).verdict == "fails"


def test_runs_draw_among_the_colourings_that_are_accepted():
    def has_three_pairs(robots):
        return Counter(color for _, color in robots) == Counter("AABBFF")

    starts = starts_of(colors=tuple("ABCDEF"), any_colors=True, starts=has_three_pairs)
    start = starts.chosen(6)[0]
    drawn = {starts.colors(start, Random(seed)) for seed in range(4)}
    assert {"".join(sorted(colors)) for colors in drawn} == {"AABBFF"}


def test_colourings_differ_by_more_than_the_order_on_a_point():
    def form(colors):
        return tuple(sorted(zip(STACKED, colors, strict=True)))

    claim = starts_of(colors=tuple("ABC"), any_colors=True).claim
    forms = sorted(map(form, claim.unlike_colorings(STACKED)))
    assert forms == sorted(set(map(form, product("ABC", repeat=5))))


def test_every_choice_of_who_lies_and_who_crashes_is_there():
    claim = starts_of(max_byzantine=1, max_crashes=1).claim
    places = [(STACKED[a], STACKED[b]) for (a,), (b,) in claim.faulty_robots(STACKED)]
    assert sorted(places) == sorted(set(permutations(STACKED, 2)))
    assert set(claim.faulty_robots(STACKED[:2])) == {((0,), ()), ((1,), ()), ((), (0,)), ((), (1,))}


def test_a_liar_starts_far_off_and_does_not_widen_epsilon():
    starts = starts_of(max_byzantine=1, goal="converged")
    (far,) = (start for start in starts.chosen(3) if start.is_far)
    liars = starts.faults(far)[0]["byzantine"]
    assert (starts.epsilon(far, liars), far.points[liars[0]].x) == ({"epsilon": 2}, 8000)


def test_limited_sight_gets_chains_in_which_only_neighbours_see_each_other():
    starts = starts_of(visibility=150, needs_connected=True).stretched(6)
    assert len(starts) == 4
    for start in starts:
        assert 140**2 <= squared_reach(start.points) <= 150**2
        assert squared_distance(start.points[0], start.points[2]) > 150**2


def test_a_run_that_is_slow_from_a_large_start_is_reported_and_is_no_doubt(monkeypatch):
    def carry_out(attempt, *_):
        if attempt.may_be_slow:
            return AttemptResult("undecided", cause=Cause.MAX_CYCLES)
        return AttemptResult("passed")

    monkeypatch.setattr(runner, "carry_out", carry_out)
    rule = meets_if(lambda p, _: dot(p, p) < 10**12)
    result = verify(algorithm=algorithm(robots=2, common_unit=True)(rule), workers=1)
    assert result.ok and "too far apart" in result.sampled[1]


def test_three_robots_are_searched_with_a_delta_even_if_no_search_finishes(monkeypatch):
    def carry_out(attempt, *_):
        if not attempt.scheduler or attempt.usual_starts is not None:
            return AttemptResult("passed")
        return AttemptResult("fails" if attempt.stops is None else "undecided", work=10**6)

    monkeypatch.setattr(runner, "carry_out", carry_out)
    rule = algorithm(robots=3)(lambda view: Action())
    assert verify(algorithm=rule, workers=1).verdict == "fails"
