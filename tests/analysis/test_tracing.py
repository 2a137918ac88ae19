"""Traced numbers read off where an answer changes, or say that they cannot."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

import pytest

from lumiswarm import ORIGIN, Action, Point, algorithm, dot, root_below, rounded
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.tracing.domains import Interval, Plane
from lumiswarm.analysis.tracing.looks import effects
from lumiswarm.analysis.tracing.sweeping import FAILS, sweep
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.board import Board, Layout
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import Untraceable

PAIR = [Point(0, 0), Point(8, 0)]
GOES, STAYS = (("off", PAIR[1]),), (("off", None),)


def in_all_frames(goes, points=PAIR, domain=None, **how):
    @algorithm()
    def rule(view):
        other = max(view.points, key=lambda point: dot(point, point))
        return Action(to=other if goes(other, view) else None)

    sight = Board(("off",), [(point, "off") for point in points]).sight(0, "off")
    with Body(rule) as body:
        return sweep(
            lambda a, b=0: effects(body, a, sight, Frame(a, b)), domain or Plane(), Budget(), **how
        )


def test_a_rule_that_asks_only_for_ratios_has_one_answer():
    found = in_all_frames(lambda p, view: dot(p, p) / dot(p * 2, p) in {Fraction(1, 2)})
    assert (list(found.answers), found.minds_length) == ([GOES], False)


EAST = Point(7, 1)


@pytest.mark.parametrize(
    ("goes", "minds_length", "minds_direction"),
    [
        (lambda p, _: p.x != 17 * p.y, False, True),
        (lambda p, _: dot(p, p) != 13, True, False),
        (lambda p, _: not 10**40 < dot(p, p) < 10**40 + 1, True, False),
        (lambda p, _: p != EAST, True, True),
        (lambda p, view: EAST not in view.points, True, True),
        (lambda p, view: view.points.isdisjoint([EAST]), True, True),
        (lambda p, view: not {EAST} <= view.points, True, True),
        (lambda p, view: not {EAST} & view.points, True, True),
        (lambda p, view: not view.colors_at(EAST), True, True),
        (lambda p, _: not (p.x > 5 and p.y > 5 and p.x + p.y < 10.001), True, True),
    ],
)
def test_the_one_odd_frame_is_found(goes, minds_length, minds_direction):
    found = in_all_frames(goes)
    assert found.answers.keys() == {GOES, STAYS} and all(found.answers.values())
    assert (found.minds_length, found.minds_direction) == (minds_length, minds_direction)


@pytest.mark.parametrize(
    "goes", [lambda p, _: p.x * p.x != 3 * p.y * p.y, lambda p, _: dot(p, p) != 3]
)
def test_an_answer_that_no_rational_frame_gives_has_no_witness(goes):
    assert in_all_frames(goes).answers[STAYS] is None


def test_a_cache_hides_no_question():
    @cache
    def is_usual(length):
        return length <= 100 or length >= 101

    assert in_all_frames(lambda p, _: is_usual(dot(p, p))).answers.keys() == {GOES, STAYS}


def test_a_division_by_zero_is_an_answer():
    assert in_all_frames(lambda p, _: p.y / (p.x - 2 * p.y) > -math.inf).answers[FAILS]


def formats(p, _):
    try:
        return f"{p.x:.1f}" == "7.0"
    except (TypeError, ValueError):
        return False


def swallows(p, _):
    try:
        return float(p.x) > 0
    except BaseException:
        return True


LENGTHS = {Fraction(49, 4): "odd"}
LISTED = [49, 64]


def odd_lengths():
    return {49: "odd"}


def looks_up_later(_, view):
    lengths = {dot(p, p) for p in view.points}
    return 49 in lengths


def hashed_by_us(point):
    """Python 3.14 keeps a tuple's hash."""
    assert Layout((point,)).index
    return point


def test_a_set_of_ones_own_is_traced_where_no_constant_is_within_reach():
    def goes(p, view):
        count = len(view.points)
        return p in dict(view.others) and Counter(q / 2 for q in view.points)[p / count] == 1

    assert list(in_all_frames(goes, is_wary=True).answers) == [GOES]


@pytest.mark.parametrize(
    "goes",
    [
        lambda p, _: dot(p, p) in set(LISTED),
        lambda p, _: dot(p, p) in odd_lengths(),
        lambda p, view: EAST in dict(view.others),
        lambda p, view: EAST in set(view.points),
        lambda p, view: Counter(view.points)[EAST] > 0,
        lambda p, view: (EAST, "off") in set(view.others),
        lambda p, _: hashed_by_us(p) in {*[EAST]},
        looks_up_later,
        lambda p, _: hash(p.x) % 1000003 != 17,
        lambda p, _: dot(p, p) not in {10007, 10009},
    ],
)
def test_a_wary_tracer_notices_a_constant_that_is_looked_up_further_off(goes):
    with pytest.raises(Untraceable):
        in_all_frames(goes, is_wary=True)


def test_a_search_still_traces_a_rule_that_has_a_dict_of_points_and_a_stray_constant():
    def goes(p, view):
        half = Fraction(1, 2)
        return p in dict(view.others) and dot(p, p) * half != 50

    assert in_all_frames(goes).answers.keys() == {GOES, STAYS}


@pytest.mark.parametrize(
    "goes",
    [
        lambda p, _: math.hypot(*p) < 3,
        lambda p, _: root_below(dot(p, p)) < 3,
        lambda p, _: rounded(p) == p,
        lambda p, _: p.x // 1 == 3,
        lambda p, _: p.x.denominator == 1,
        lambda p, _: "7" in str(p.x),
        lambda p, _: isinstance(p.x, type(ORIGIN.x)),
        lambda p, _: dot(p, p) in {49, 64},
        lambda p, _: p in {Point(7, 1)},
        lambda p, _: dot(p, p) in LENGTHS,
        lambda p, _: p.x == 7 + 0j,
        formats,
        swallows,
    ],
)
def test_what_takes_a_number_apart_is_noticed(goes):
    with pytest.raises(Untraceable):
        in_all_frames(goes)


def test_a_polygon_is_traced_along_a_ray_but_not_round_a_circle():
    points = [robot.at for robot in make_start("polygon", 5, 0)]
    assert len(in_all_frames(lambda p, _: p.x < p.y, points, Interval()).answers) == 1
    with pytest.raises(Untraceable, match="irrational"):
        in_all_frames(lambda p, _: p.x < p.y, points)


@pytest.mark.parametrize("seed", range(12))
def test_no_frame_gives_an_answer_that_the_sweep_lacks(seed):
    rng = Random(seed)
    forms = [[rng.randint(-3, 3) for _ in range(4)] for _ in range(4)]

    def ask(a, b):
        signs = [x * a + y * b + (r % 2) * (a * a + b * b) > c for x, y, r, c in forms]
        return tuple(signs if signs[0] else signs[:2])

    found = sweep(ask, Plane(), Budget()).answers
    grid = [Fraction(k, 4) for k in range(-20, 21)]
    assert {ask(a, b) for a in grid for b in grid if a or b} <= found.keys()
    assert all(ask(*witness) == answer for answer, witness in found.items() if witness)
