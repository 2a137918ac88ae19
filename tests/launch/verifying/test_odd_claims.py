"""`verify` keeps to a claim, and reports no more than it has tried."""

import pytest
from generated_rules import generated_family

from lumiswarm import Action, InputError, Point, algorithm, mean, verify
from lumiswarm.launch.verifying import report
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from support import trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

IN_STEP = {"scheduler": "fsync", "needs_rigid": True}


def to_the_mean(view):
    return Action(to=mean(view.points))


def to_the_other(view):
    ((other, _),) = view.others
    return Action(to=other / 2)


def test_a_claim_for_one_robot_or_two_is_tried_with_one():
    result = verify(algorithm=algorithm(robots="1-2", **IN_STEP)(to_the_other), workers=1)
    assert (result.verdict, len(trace_of(result.folder)[0]["robots"])) == ("error", 1)


def test_a_failure_is_not_shrunk_to_one_robot_unless_that_was_claimed():
    result = verify(algorithm=algorithm(**IN_STEP)(to_the_other), workers=1)
    assert (result.verdict, len(trace_of(result.folder)[0]["robots"])) == ("error", 3)


@pytest.mark.parametrize(("leaders", "verdict"), [((1,), "proved"), ((1, 2), "fails")])
def test_any_colors_are_those_that_starts_accepts(leaders, verdict):
    def has_leaders(robots):
        return [color for _, color in robots].count("L") in leaders

    @algorithm(colors=("F", "L"), any_colors=True, starts=has_leaders, robots=2, **IN_STEP)
    def follow(view):
        return Action(to=min(view.points_with("L")) if view.color == "F" else None)

    result = verify(algorithm=follow, workers=1)
    assert (result.verdict, result.broken_assumptions, result.warnings) == (verdict, {}, ())


def test_a_starts_that_raises_is_named():
    with pytest.raises(InputError, match="ZeroDivisionError"):
        verify(algorithm=algorithm(starts=lambda robots: 1 / 0)(to_the_mean))


def test_the_timeout_is_kept_while_starts_are_picked():
    asked = []
    result = verify(algorithm=algorithm(starts=asked.append)(to_the_mean), timeout=1e-6)
    assert (result.verdict, asked) == ("undecided", [])


def test_no_start_has_a_collision_in_it():
    idle = algorithm(goal="on-line", robots=2, **IN_STEP)(lambda view: Action())
    assert verify(algorithm=idle, collision_free=True, workers=1).ok


def test_only_the_sizes_that_were_run_are_named():
    runs = [Attempt("", {"start": [0] * count, "adversary": "fsync"}) for count in (2, 3, 4, 12)]
    lines = report.sampled([(run, AttemptResult("passed")) for run in runs])
    assert list(lines) == ["4 runs of 2 to 4 or 12 robots, under fsync"]


def test_a_start_is_exhausted_only_with_every_choice_of_faulty_robots():
    start = [Point(0, 0), Point(8, 0)]
    one, other = (Attempt("", {"start": start, "crash": {r: 0}}, "fsync", 0) for r in range(2))
    holds, cut = AttemptResult("passed"), AttemptResult("undecided")
    assert not list(report.exhausted([(one, holds), (other, cut)], is_rigid=False))
    whole = report.exhausted([(one, holds), (other, holds)], is_rigid=False)
    assert list(whole) == ["2 robots: 1 start with no stop"]


def test_a_loop_from_one_plain_start_is_found_though_no_search_from_the_others_ends():
    (filling,) = (
        each
        for each in generated_family(10).fillings
        if each.rule.table == {False: "back", True: "spiral"}
    )
    assert verify(algorithm=filling, workers=1).verdict == "fails"
