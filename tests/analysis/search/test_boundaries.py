"""`verify` finds the rare start that breaks a rule, wherever the code changes its mind."""

import math
import sys
from fractions import Fraction
from itertools import combinations
from types import SimpleNamespace

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from lumiswarm import Action, Point, algorithm, check, dot, mean, squared_distance, verify
from lumiswarm.analysis.search.boundaries.bisecting import simplest_within
from support import in_soak, point, trace_of

IN_STEP = {"scheduler": "fsync", "needs_rigid": True}
MEASURING = {"robots": 2, "common_unit": True, **IN_STEP}
CONFIG = SimpleNamespace(limit=3700)


def the_other(view):
    ((other, _),) = view.others
    return other


@algorithm(colors=("asleep", "awake"), **MEASURING)
def second_look(view):
    other = the_other(view)
    if view.color == "asleep":
        return Action("awake")
    if dot(other, other) <= 10**2:
        return Action(to=other / 2)
    return Action(to=other * 9 / 20) if dot(other, other) >= 11**2 else Action()


def linked(robots):
    return squared_distance(robots[0][0], robots[1][0]) <= 100**2


@algorithm(colors=("back", "go"), robots=2, scheduler="fsync", starts=linked, invariants=[linked])
def radio_link(view):
    other = the_other(view)
    return Action("go", -other / 20) if view.color == "back" else Action(to=other / 2)


def off_the_pillar(robots):
    return all(squared_distance(at, Point(50, 50)) > 4 for at, _ in robots)


@algorithm(robots=3, starts=off_the_pillar, invariants=[off_the_pillar], **IN_STEP)
def pillar(view):
    return Action(to=mean(view.points))


def by_shape(robots):
    @algorithm(robots=robots, **IN_STEP)
    def rule(view):
        gaps = [squared_distance(p, q) for p, q in combinations(view.points, 2)] or [0]
        is_forgotten = 20**2 * min(gaps) < max(gaps) < 21**2 * min(gaps)
        return Action() if is_forgotten else Action(to=mean(view.points))

    return rule


def all_but(length, edge):
    @algorithm(**MEASURING)
    def rule(view):
        other = the_other(view)
        if length(other) < edge():
            return Action(to=other / 2)
        return Action(to=other / 3) if length(other) > edge() else Action()

    return rule


@algorithm(robots=2, common_unit=True, **IN_STEP)
def swaps_when_far(view):
    other = the_other(view)
    return Action(to=other if dot(other, other) > 700**2 else other / 2)


@algorithm(robots=4, common_unit=True, **IN_STEP)
def two_lengths(view):
    gaps = [squared_distance(p, q) for p, q in combinations(view.points, 2)] or [0]
    is_forgotten = 11**2 < min(gaps) < 12**2 and 370**2 < max(gaps) < 380**2
    return Action() if is_forgotten else Action(to=mean(view.points))


def near_a_ratio(view):
    gaps = [squared_distance(p, q) for p, q in combinations(view.points, 2)]
    is_golden = len(gaps) == 3 and round(float(min(gaps) / max(gaps)), 4) == 0.382
    return Action() if is_golden else Action(to=mean(view.points))


def blind_in_a_cone(view):
    other = the_other(view)
    return Action() if abs(math.atan2(other.y, other.x) + 2) < 0.001 else Action(to=other)


def by_a_table(view):
    other, shares = the_other(view), [2] * 17 + [1] + [2] * 4
    return Action(to=other / shares[min(21, int(math.hypot(*other) / 8))])


def unless(is_odd, **declared):
    return algorithm(**declared)(
        lambda view: Action(to=None if is_odd(view) else mean(view.points))
    )


def is_nearly_a_square(view):
    gaps = sorted(squared_distance(p, q) for p, q in combinations(view.points, 2))
    return len(gaps) == 6 and 1 < gaps[3] / gaps[0] < 1.02 and gaps[5] / gaps[4] < 1.02


def off_the_cells(robots):
    return all((at.x // 10, at.y // 10) not in {(-31, 17)} for at, _ in robots)


def is_nearly_regular(view):
    gaps = sorted(squared_distance(p, q) for p, q in combinations(view.points, 2))
    return len(gaps) == 3 and 1 < gaps[2] / gaps[0] < 1.001


def is_nearly_even(view):
    gaps = sorted(squared_distance(p, q) for p, q in combinations(view.points, 2))
    is_three = not (view.line.is_point or view.line.is_two_points)  # which raises off a line
    return is_three and abs(gaps[0] / gaps[1] - 0.61) < 0.001


@algorithm(colors=("on", "off"), randomized=True, **MEASURING | {"scheduler": "ssync"})
def rarely_gives_up(view):
    other = the_other(view)
    if view.color == "off" or not any(other):
        return Action()
    if 600**2 < dot(other, other) < 700**2 and view.choose(range(50)) == 7:
        return Action("off")
    return Action(to=view.choose([None, other]))


WRONG = {
    "a rare toss, in a costly search": rarely_gives_up,
    "nearly a polygon": unless(is_nearly_regular, robots=3, **IN_STEP),
    "on a line, also when rounded": unless(is_nearly_even, robots=3, needs_line=True, **IN_STEP),
    "isclose": unless(
        lambda v: math.isclose(math.hypot(*the_other(v)), 27.18, rel_tol=1e-4), **MEASURING
    ),
    "text": unless(lambda v: f"{math.hypot(*the_other(v)):.1f}" in {"45.6"}, **MEASURING),
    "a cell": unless(
        lambda _: False, starts=off_the_cells, invariants=[off_the_cells], **MEASURING
    ),
    "nearly special": unless(is_nearly_a_square, robots=4, **IN_STEP),
    "one path on both sides": algorithm(robots=3, **IN_STEP)(near_a_ratio),
    "both robots at once": algorithm(robots=2, scheduler="central")(blind_in_a_cone),
    "a table": algorithm(**MEASURING)(by_a_table),
    "two lengths at once": two_lengths,
    "a length matters after the first Look": second_look,
    "an invariant names a length": radio_link,
    "an invariant names a place": pillar,
    "a ratio": by_shape(3),
    "a ratio among many": by_shape(9),
    "a print": all_but(lambda p: print(p) or dot(p, p), lambda: 50**2),
    "a float": all_but(lambda p: math.hypot(*p), lambda: 50),
    "a setting": all_but(lambda p: dot(p, p), lambda: CONFIG.limit**2),
    "a loop": swaps_when_far,
}


@pytest.mark.parametrize("seed", [0, *in_soak(*range(1, 6))])
@pytest.mark.parametrize("name", WRONG)
def test_it_finds_the_start(name, seed):
    tracer = sys.gettrace()
    found = verify(algorithm=WRONG[name], workers=1, seed=seed)
    assert (found.verdict, found.broken_assumptions) == ("fails", {})
    assert check(found.folder, algorithm=WRONG[name]).verdict in ("stuck", "violated")
    assert sys.gettrace() is tracer


@pytest.mark.parametrize("power", [2, -2])
def test_no_start_is_nudged_to_a_size_at_which_floats_fail(power):
    def is_odd(view):
        squared = float(dot(the_other(view), the_other(view)))
        return squared > 0 and (squared ** (power / 8) < 0 or 1 / squared**4 < 0)

    assert verify(algorithm=unless(is_odd, **MEASURING), workers=1).verdict == "passed"


def test_a_rule_without_a_source_is_still_bisected():
    names = {"Action": Action, "the_other": the_other}
    exec("def rule(view): p = the_other(view); return Action(to=p / 2 * (p.x != 3.5))", names)
    assert verify(algorithm=algorithm(**MEASURING)(names["rule"]), workers=1).verdict == "fails"


def test_the_start_has_round_numbers_if_those_fail_too():
    robots = trace_of(verify(algorithm=radio_link, workers=1).folder)[0]["robots"]
    first, second = (point(robot["at"]) for robot in robots)
    assert first == (0, 0) and all(x.denominator == 1 for x in second)


def test_it_keeps_to_starts_and_says_what_it_tried():
    def is_near(robots):
        return squared_distance(robots[0][0], robots[1][0]) <= 700**2

    declare = algorithm(starts=is_near, invariants=[is_near], **MEASURING)
    found = verify(algorithm=declare(swaps_when_far.rule), workers=1)
    assert found.verdict == "passed" and "short runs of 2 robots" in found.sampled[-1]


@given(*[st.fractions(Fraction(1, 50), 50, max_denominator=50)] * 2)
def test_the_simplest_fraction_has_the_least_denominator(low, width):
    found = simplest_within(mpq(low), mpq(low + width))
    assert low <= found <= low + width
    assert all(math.ceil(low * q) > (low + width) * q for q in range(1, int(found.denominator)))
