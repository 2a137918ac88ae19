"""Rules that are wrong in one view, and ask about it in a way that compares no unknown number."""

import copy
import pickle
import statistics
import time
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, singledispatch
from numbers import Rational

import numpy
import pytest
from gmpy2 import mpq

from lumiswarm import ORIGIN, Action, Point, algorithm, check, distinct, dot, filled, hole, prove
from support import own_file

pytestmark = pytest.mark.usefixtures("pure_rules")

MPQ = type(ORIGIN.x)
ODD = Point(14, 0)


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """So that nothing but the proof stands between a rule and `proved`."""
    monkeypatch.setattr("lumiswarm.launch.proving.prove._Proving._searched", lambda *_: None)


def halfway_unless(stays, **declared):
    @algorithm(robots=2, scheduler="fsync", needs_rigid=True, **declared)
    def meet(view):
        ((other, _),) = view.others
        return Action() if stays(other, view) else Action(to=other / 2)

    return meet


def attempt(deed):
    try:
        return deed()
    except BaseException:
        return False


@lru_cache
def remembered(x):
    return x


def matches(p, _):
    match p.x:
        case MPQ():
            return p == ODD
    return False


@singledispatch
def by_class(x):
    return False


by_class.register(MPQ, lambda x: x == 14)


def without_delta(p, view):
    with suppress(ValueError):
        return view.squared_delta < 0
    return False


HASHES, CLASS, TEXT = "hashes a number", "asks for the class", "into text"
APART, OTHERWISE = "apart", "does not treat a traced number as a plain one"

REFUSED = {
    "a counter": (lambda p, _: Counter([dot(p, p)])[169], HASHES),
    "a dict of the view": (lambda _, view: ODD in dict(view.others), HASHES),
    "a set of the view": (lambda _, view: ODD in set(view.points), HASHES),
    "a dict of the colours": (lambda _, view: ODD in dict(view.colors_by_point), HASHES),
    "a computed constant": (lambda p, view: 7 * len(view.points) in {p.x}, HASHES),
    "a set of constants": (lambda p, _: p in {ODD}, HASHES),
    "a cache": (lambda p, _: remembered(p.x) == 14, HASHES),
    "an order by hash": (lambda p, _: sorted([p.x, 15], key=hash)[1] == p.x == 16, HASHES),
    "the hash of a line": (lambda _, view: hash(view.line) == 5, HASHES),
    "the hash of our set": (lambda _, view: view.points in {frozenset([ORIGIN, ODD])}, HASHES),
    "a swallowed hash": (lambda p, _: attempt(lambda: p in {ODD}), HASHES),
    "an abstract class": (lambda p, _: isinstance(p.x, Rational) and p == ODD, CLASS),
    "__class__": (lambda p, _: p.x.__class__ is MPQ and p == ODD, CLASS),
    "match": (matches, CLASS),
    "dispatch": (lambda p, _: by_class(p.x), CLASS),
    "a fraction": (lambda p, _: attempt(lambda: Fraction(p.x) == 14), CLASS),
    "str": (lambda p, _: str(p.x) == "14", TEXT),
    "a format": (lambda p, _: attempt(lambda: f"{p.x:.1f}" == "14.0"), TEXT),
    "the view's text": (lambda _, view: "(14, 0)" in repr(view), TEXT),
    "hasattr": (lambda p, _: hasattr(p.x, "numerator") and p == ODD, APART),
    "pickle": (lambda p, _: attempt(lambda: pickle.loads(pickle.dumps(p)) == ODD), APART),
    "statistics": (lambda p, _: attempt(lambda: statistics.mean(p) == 7), APART),
    "numpy": (lambda p, _: attempt(lambda: numpy.array(p, dtype=float)[0] == 14), "float"),
    "type": (lambda p, _: type(p.x) is MPQ and p == ODD, OTHERWISE),
    "a type's name": (lambda p, _: p.x == (14 if type(p.x).__name__ == "mpq" else "no"), OTHERWISE),
    "a special method": (lambda p, _: not hasattr(p.x, "__index__") and p == ODD, OTHERWISE),
    "mpq": (lambda p, _: attempt(lambda: mpq(p.x) == 14), OTHERWISE),
    "a set's class": (lambda p, view: isinstance(view.points, frozenset) and p == ODD, OTHERWISE),
    "is": (lambda p, _: copy.copy(p.x) is not p.x and p == ODD, OTHERWISE),
    "our exception": (without_delta, "catches BeyondModel"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_whatever_could_hide_a_question_ends_the_proof_at_its_line(case):
    stays, deed = REFUSED[case]
    found = prove(algorithm=halfway_unless(stays))
    assert (found.verdict, found.cause) == ("undecided", "untraceable")
    assert deed in found.reason and "(test_soundness.py, line " in found.reason
    assert "cannot be traced; " in found.reason  # and then what to write


FOLLOWED = {
    "a range": lambda p, _: p.x in range(14, 15),
    "a truth": lambda p, _: not p.x - 14,
    "a copy": lambda p, _: copy.deepcopy(p) == ODD,
    "a copy of the view": lambda _, view: ODD in copy.copy(view).points,
    "an array": lambda p, _: (numpy.array(p) == [14, 0]).all(),
    "our sets": lambda _, view: view.points >= {ODD},
    "distinct": lambda p, _: len(distinct([p, ODD])) == 1,
    "the colours": lambda _, view: view.colors_by_point.get(ODD),
}


@pytest.mark.parametrize("case", FOLLOWED)
def test_a_question_that_is_asked_by_comparing_is_heard(case):
    assert prove(algorithm=halfway_unless(FOLLOWED[case])).cause == "loop-of-cells"


def test_a_right_rule_may_use_what_the_refusals_advise():
    def never(p, view):
        return len(distinct([p, p * Fraction(1)])) > 1 or "off" not in view.colors_by_point[p]

    assert prove(algorithm=halfway_unless(never, multiplicity="strong")).verdict == "proved"


def test_a_rule_that_prints_is_told_its_line_and_what_to_write():
    file = own_file("""
@algorithm(robots=2, scheduler="fsync")
def chatty(view):
    ((other, _),) = view.others
    print("I see", other)
    return Action(to=other / 2)
""")
    found = prove(algorithm=file)
    assert "(mine.py, line 6)" in found.reason and "take the print out" in found.reason


def test_a_table_of_holes_hides_no_question():
    rule = halfway_unless(lambda p, _: attempt(lambda: hole(p.x, (False, True))))
    declare = algorithm(robots=2, scheduler="fsync", needs_rigid=True)
    assert prove(algorithm=declare(filled({14: True})(rule.rule))).cause == "untraceable"


def test_a_swallowed_coin_is_still_a_coin():
    def tosses(_, view):
        return attempt(lambda: view.choose([True, False]))

    assert prove(algorithm=halfway_unless(tosses, randomized=True)).cause == "coins"


def test_a_swallowed_interruption_is_still_a_hang():
    rule = halfway_unless(lambda *_: attempt(lambda: time.sleep(60)))
    assert "takes too long" in prove(algorithm=rule, rule_timeout=0.2).reason


def test_starts_that_hash_leave_no_start_out_and_are_named():
    def stays(p, view):
        return view.color == "B"

    def all_a(robots):
        return all(color == "A" for _, color in robots) or robots[0][0] in {ODD}

    found = prove(algorithm=halfway_unless(stays, colors=("A", "B"), any_colors=True, starts=all_a))
    assert found.verdict == "undecided" and "`starts` hashes a number" in found.reason


def test_a_certificate_does_not_hold_for_a_rule_that_hides_a_question():
    folder = prove(algorithm=halfway_unless(lambda *_: False)).folder
    found = check(folder, algorithm=halfway_unless(lambda p, _: p in {ODD}))
    assert not found.ok and "untraceable" in found.reason
