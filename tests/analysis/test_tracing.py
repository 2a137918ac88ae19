"""Traced numbers read off where an answer changes, or say that they cannot."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

import pytest

from lumiswarm import (
    ORIGIN,
    Action,
    Point,
    algorithm,
    angular_order,
    distinct,
    dot,
    root_below,
    rounded,
    smallest_enclosing_circle,
)
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.tracing.domains import Interval, Plane
from lumiswarm.analysis.tracing.looks import effects
from lumiswarm.analysis.tracing.sweeping import FAILS, sweep
from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.board import Board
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


def swallows(p, _):
    try:
        return float(p.x) > 0
    except BaseException:
        return True


@pytest.mark.parametrize(
    "goes",
    [
        lambda p, view: p in dict(view.others) and dot(p, p) != 100,
        lambda p, view: Counter(q / 2 for q in view.points)[p / 2] == 1 and dot(p, p) != 100,
        lambda p, view: print(view, f"{p.x} {p.y!r}") or dot(p, p) != 100,
        lambda p, _: isinstance(p.x, str) or dot(p, p) != 100,
    ],
)
def test_a_search_traces_on_where_a_proof_ends(goes):
    assert in_all_frames(goes).answers.keys() == {GOES, STAYS}
    with pytest.raises(Untraceable, match=r"test_tracing.py, line \d+"):
        in_all_frames(goes, is_strict=True)


@pytest.mark.parametrize(
    "goes",
    [
        lambda p, view: EAST not in view.points,
        lambda p, view: (EAST, "off") not in view.others,
        lambda p, view: view.points.isdisjoint([EAST]),
        lambda p, view: view.points - {EAST} == view.points_with("off"),
        lambda p, view: not {EAST} & view.points,
        lambda p, view: view.points != {ORIGIN, EAST},
        lambda p, view: EAST not in view.colors_by_point,
        lambda p, view: p not in distinct([EAST, ORIGIN]),
        lambda p, view: len(distinct([EAST, p, p])) == 2,
        lambda p, view: EAST not in smallest_enclosing_circle(view.points).points,
        lambda p, view: EAST not in [*angular_order(view.points), *view.hull.vertices],
        lambda p, view: Fraction(1, 2) * p.x != Fraction(7, 2) or not Fraction(0) < p.y,
    ],
)
def test_a_proof_follows_our_own_containers_and_fractions(goes):
    assert in_all_frames(goes, is_strict=True).answers.keys() == {GOES, STAYS}


@pytest.mark.parametrize("is_strict", [False, True])
@pytest.mark.parametrize(
    "goes",
    [
        lambda p, _: math.hypot(*p) < 3,
        lambda p, _: root_below(dot(p, p)) < 3,
        lambda p, _: rounded(p) == p,
        lambda p, _: p.x // 1 == 3,
        lambda p, _: p.x.denominator == 1,
        lambda p, _: isinstance(p.x, type(ORIGIN.x)),
        lambda p, _: p.x == 7 + 0j,
        swallows,
    ],
)
def test_what_takes_a_number_apart_is_noticed(goes, is_strict):
    with pytest.raises(Untraceable):
        in_all_frames(goes, is_strict=is_strict)


def test_a_deed_of_no_rule_is_blamed_on_no_line():
    with pytest.raises(Untraceable, match=r"into a float$"):
        sweep(float, Interval(), Budget())


def test_no_line_of_a_rule_is_blamed_for_an_irrational_start():
    irrational = make_start("polygon", 5, 0)[1].at.x
    with pytest.raises(Untraceable, match=r"such as a regular polygon's$"):
        sweep(lambda unknown: unknown < irrational, Interval(), Budget())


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
