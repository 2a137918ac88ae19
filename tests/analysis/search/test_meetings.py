"""Two movers come to one point that neither path singles out."""

from fractions import Fraction

import pytest

from lumiswarm import Action, algorithm, explore, perpendicular, verify

pytestmark = pytest.mark.usefixtures("pure_rules")

OPPOSITE_HANDS = {"start": [(0, 0), (8, 0)], "chirality": "mixed"}


def apart(robots):
    return len({point for point, _ in robots}) == len(robots)


def done(robots):
    return all(color == "done" for _, color in robots)


def done_and_apart(robots):
    return done(robots) and apart(robots)


def overtaking(sideways=1, **declared):
    """With opposite hands the paths cross after a third of the way."""

    @algorithm(colors=("ready", "done"), robots=2, needs_distinct=True, **declared)
    def overtake(view):
        if view.color == "done":
            return Action()
        ((other, _),) = view.others
        return Action("done", other * Fraction(3, 2) + perpendicular(other) * sideways)

    return overtake


@pytest.mark.parametrize("scheduler", ["fsync", "ssync", "lc-atomic", "move-atomic", "async"])
@pytest.mark.parametrize("limit", [{"delta": 1}, {"stops": 2}])
def test_both_are_stopped_where_their_paths_cross(scheduler, limit):
    rule = overtaking(goal=done_and_apart)
    found = explore(algorithm=rule, scheduler=scheduler, **OPPOSITE_HANDS, **limit)
    assert found.verdict == "fails"


@pytest.mark.parametrize("scheduler", ["lc-atomic", "async"])
def test_rigid_movers_pass_the_crossing_at_once(scheduler):
    rule = overtaking(goal=done, invariants=[apart])
    found = explore(algorithm=rule, scheduler=scheduler, rigid=True, **OPPOSITE_HANDS)
    assert found.verdict == "fails"


def test_robots_that_head_past_each_other_are_stopped_between():
    rule = overtaking(sideways=0, goal=done_and_apart, scheduler="fsync")
    assert explore(algorithm=rule, start=[(0, 0), (8, 0)], stops=2).verdict == "fails"


def test_one_stop_is_not_enough_in_lock_step():
    rule = overtaking(goal=done_and_apart, scheduler="fsync")
    assert explore(algorithm=rule, stops=1, **OPPOSITE_HANDS).ok


@pytest.mark.parametrize(
    "declared",
    [{"goal": done, "invariants": [apart]}, {"goal": done_and_apart, "scheduler": "fsync"}],
)
def test_verify_finds_the_crossing(declared):
    assert verify(algorithm=overtaking(**declared), workers=1).verdict == "fails"
