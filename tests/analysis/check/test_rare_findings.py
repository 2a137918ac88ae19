"""What the checker says of traces that no healthy run writes, and of sums that nearly tie."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from lumiswarm import Action, InputError, algorithm, check, simulate
from lumiswarm.agents.potentials import roots
from lumiswarm.agents.potentials.roots import RootSum, TooClose
from lumiswarm.analysis.check import check_trace
from lumiswarm.analysis.check.lemmas import _shorter_by_two_delta
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.trace.reader import TraceReader
from support import trace_of, write_trace


@algorithm(rules=("chase",))
def chase(view):
    return Action(to=sum(view.points), rule="chase")


def fail(_):
    raise ValueError("no idea")


@pytest.fixture
def good():
    options = {"start": [(0, 0), (8, 0)], "adversary": "round-robin", "rigid": True}
    return trace_of(simulate(algorithm=chase, seed=1, out="good", **options).folder)


def checked(header, events, rule=chase):
    with TraceReader.open(write_trace("edited", header, events)) as trace:
        return check_trace(trace, rule)


def test_without_its_algorithm_a_trace_must_list_its_colors(good):
    header, events = good
    del header["colors"]
    with pytest.raises(InputError, match="does not list its colours"):
        checked(header, events, None)


def test_a_start_in_an_undeclared_color_breaks_the_laws(good):
    header, events = good
    header["robots"][1]["color"] = "pink"
    found = checked(header, events)
    assert (found.verdict, found.check, found.line) == ("violated", "laws", 1)


def test_a_robot_cannot_compute_where_its_rule_raises(good):
    found = checked(*good, replace(chase, rule=fail))
    assert (found.check, found.line) == ("rule", 3) and "no idea" in found.reason


def test_an_invariant_that_raises_is_an_error(good):
    found = checked(*good, algorithm(invariants=[fail])(chase.rule))
    assert found.verdict == "error" and "no idea" in found.reason


def test_a_robot_may_have_its_own_names_for_the_branches(good):
    header, events = good
    renamed = [event | {"rule": "jagen"} if "rule" in event else event for event in events]
    found = checked(header, renamed)
    assert renamed != events
    assert (found.verdict, list(found.fired)) == ("holds", ["chase"])


def test_the_scheduler_leaves_with_its_proxy(good):
    header, _ = good
    detach = {"event": "detach", "t": 0}
    looks = [{"event": "look", "robot": robot, "t": 0} for robot in (0, 1)]
    for events, verdict in ((looks, "violated"), ([detach, *looks], "undecided")):
        folder = write_trace(verdict, header | {"scheduler": "central"}, events)
        assert check(folder, algorithm=chase).verdict == verdict


def test_the_referees_word_that_all_rest_is_not_enough(good, monkeypatch):
    header, events = good
    monkeypatch.setattr(Referee, "is_at_rest", True)
    found = checked(header, [events[-1] | {"verdict": "stuck"}])
    assert found.check == "verdict" and "not over" in found.reason


def test_sums_that_cannot_be_ordered_leave_the_check_undecided(monkeypatch):
    folder = simulate(algorithm="gather-2", adversary="ssync", robots=5, seed=1).folder
    monkeypatch.setattr(roots, "_MAX_PRECISION", 0)
    found = check(folder)
    assert found.verdict == "undecided" and "too close to order" in found.reason


def test_sums_of_roots_are_ordered_however_near_unless_they_are_equal():
    root_8, twice_root_2 = RootSum([(mpq(8), 1)]), RootSum([(mpq(2), 2)])
    just_above = RootSum([(8 + mpq(1, 2**500), 1)])
    assert (just_above.compare(twice_root_2), twice_root_2.compare(just_above)) == (1, -1)
    assert float(twice_root_2) == pytest.approx(8**0.5)
    with pytest.raises(TooClose):
        root_8.compare(twice_root_2)


@pytest.mark.parametrize(
    ("new", "delta", "is_shorter"),
    [(36, 2, True), (37, 2, False), (0, 5, True), (1, 6, False), (0, None, False)],
)
def test_a_segment_of_ten_must_shrink_by_two_delta(new, delta, is_shorter):
    assert _shorter_by_two_delta(100, new, delta) is is_shorter
