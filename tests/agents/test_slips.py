"""What Python lets a user write, though it cannot be meant."""

import math
import statistics
from fractions import Fraction
from itertools import count

import numpy
import pytest

from lumiswarm.agents import Action, Goal, View, algorithm, filled, hole
from lumiswarm.agents.declaring.declaration import BadAction
from lumiswarm.agents.holes import distinct_options
from lumiswarm.launch import explore, simulate, verify
from lumiswarm.launch.sweeps.axes import _parts
from lumiswarm.world import InputError

PAIR = {"start": [(0, 0), (8, 0)], "seed": 1}
NO_TRUTHS = [[False], [], iter([False]), None, 1, 0, "no", numpy.array([True])]
TRUE_OR_FALSE = "a predicate must give true or false"


def idle(**declared):
    return algorithm(robots=2, **declared)(lambda view: Action())


@pytest.mark.parametrize("answer", NO_TRUTHS, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("driver", [simulate, explore])
def test_a_goal_or_an_invariant_must_give_true_or_false(driver, answer):
    def predicate(robots):
        return answer

    for rule in (
        idle(goal=predicate),
        idle(goal=Goal("met", predicate)),
        idle(invariants=[predicate]),
    ):
        result = driver(algorithm=rule, **PAIR)
        assert result.verdict == "error" and TRUE_OR_FALSE in result.reason


def test_verify_takes_no_list_for_true():
    result = verify(algorithm=idle(goal=lambda robots: [False]))
    assert result.verdict == "error" and "all(...)" in result.reason
    with pytest.raises(InputError, match=TRUE_OR_FALSE):
        verify(algorithm=idle(starts=lambda robots: [False]))


@pytest.mark.parametrize(("answer", "verdict"), [(True, "goal-reached"), (False, "stuck")])
def test_numpy_may_answer(answer, verdict):
    assert simulate(algorithm=idle(goal=lambda _: numpy.all([answer])), **PAIR).verdict == verdict


@pytest.mark.parametrize("colors", [{"A", "B"}, frozenset("AB"), iter({"A", "B"})])
def test_colors_need_an_order(colors):
    with pytest.raises(ValueError, match=r"need an order.*\('A', 'B'\)"):
        idle(colors=colors)


def test_a_view_for_a_unit_test_needs_that_order_too():
    with pytest.raises(ValueError, match="need an order"):
        View.of("A", colors={"A", "B"})


def test_a_sweep_sorts_a_set_of_names():
    names = ["async", "central", "fsync", "random", "round-robin", "ssync"]
    assert list(_parts(set(names), "--adversaries")) == names


def test_what_has_an_order_or_needs_none_is_taken():
    def second(robots): ...
    def third(robots): ...
    def last(robots): ...

    assert idle(colors={"B": 1, "A": 2}.keys()).colors == ("B", "A")
    assert idle(colors={"A"}).colors == ("A",)
    assert idle(rules=set("fedcba")).rules == tuple("abcdef")
    assert list(idle(invariants={last, third, second}).invariants) == ["second", "third", "last"]


def test_a_set_of_sets_is_picked_from_in_one_order():
    options = {frozenset(letter) for letter in "abcdefgh"}
    assert View.of("A", coins=[2]).choose(options) == {"c"}
    assert filled({})(lambda view: hole("k", iter(options)))(View.of("A")) == {"a"}


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda view: Action(max(view.points) / 2), "Action(to=point)"),
        (lambda view: Action((1, 2)), "Action(to=point)"),
        (lambda view: max(view.points), "Action(to=point)"),
        (lambda view: Action(to=max(view.points) / math.sqrt(2)), "root_below"),
        (lambda view: Action(to=(max(view.points).x ** 0.5, 0)), "root_below"),
        (lambda view: view.others[0], "sorted(members)"),
        (lambda view: view.points[:1], "sorted(members)"),
    ],
)
def test_a_common_slip_is_answered_with_what_to_write(rule, words):
    result = simulate(algorithm=algorithm()(rule), **PAIR)
    assert result.verdict == "error" and words in result.reason


@pytest.mark.parametrize("options", [range(10**6), range(10**30), count(), (0,) * 10**6])
def test_too_many_options_are_refused(options):
    with pytest.raises(BadAction, match="too many options"):
        filled({})(lambda view: hole("k", options))(View.of("A"))


def test_options_are_not_compared_in_pairs():
    compared = count()

    class Number(int):
        __hash__ = int.__hash__

        def __eq__(self, other):
            next(compared)
            return int(self) == int(other)

    numbers = tuple(map(Number, range(1000)))
    assert len(distinct_options(numbers * 2)) == 1000
    assert len(distinct_options(tuple([each] for each in numbers * 2))) == 1000
    assert next(compared) <= 4000


@pytest.mark.parametrize("driver", [simulate, explore])
@pytest.mark.parametrize("average", [statistics.mean, lambda xs: Fraction(sum(xs), len(xs))])
def test_a_rule_that_converts_a_coordinate_is_told_what_to_write(average, driver):
    @algorithm(scheduler="fsync", needs_rigid=True)
    def centroid(view):
        return Action(to=[average(xs) for xs in zip(*view.points, strict=True)])

    found = driver(algorithm=centroid, start="polygon", robots=3)
    assert found.verdict == "error" and "write x / n for Fraction(x, n)" in found.reason
    assert "mean(points)" in found.reason and "c = 2cos(2π/12)" in found.reason


def test_a_rule_that_raises_for_a_reason_of_its_own_is_not_told_to_be_for_two():
    @algorithm(scheduler="fsync", needs_rigid=True)
    def brittle(view):
        return Action(to=sum(view.points) / len(view.points) * (1 // (len(view.points) < 3)))

    found = verify(algorithm=brittle)
    assert found.verdict == "error" and "robots=2" not in " ".join(found.warnings)


def test_a_goal_without_a_name_is_missed_in_plain_words():
    rule = algorithm(goal=lambda _: False)(lambda _: Action())
    assert simulate(algorithm=rule, robots=2).reason.endswith("the swarm is not at the goal")
