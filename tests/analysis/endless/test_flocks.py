"""Robots that never stop have failed, unless their goal lets them move on."""

import pickle

import pytest

from lumiswarm import Action, Goal, Point, algorithm, perpendicular, squared_distance
from lumiswarm.analysis.endless import lookout
from lumiswarm.launch import check, replay, run, shrink, simulate
from support import trace_of, write_trace

pytestmark = pytest.mark.usefixtures("pure_rules")

PAIR = {"start": [(0, 0), (3, 4)], "rigid": True, "seed": 1}
COMPASS = {"axes": "both", "common_unit": True}


def close(robots):
    return squared_distance(robots[0][0], robots[1][0]) <= 100


def near_home(robots):
    return robots[0][0].x < 10**6


def march(view):
    return Action() if sum(view.points).x < -4 else Action(to=Point(1, 0))


def circle(view):
    half = sum(view.points) / 2
    return Action(to=half - (half * 3 + perpendicular(half) * 4) / 5)


def flock(rule, holds=close, **declared):
    return algorithm(goal=Goal("flocking", holds, at_rest=False), **declared)(rule)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(lookout, "CYCLES_FOR_EACH_ROBOT", 256)


@pytest.mark.parametrize(
    ("driver", "rule", "adversary"),
    [
        *(
            (simulate, flock(march, **COMPASS), adversary)
            for adversary in ("fsync", "ssync", "round-robin", "random", "stale-look", "none")
        ),
        (simulate, flock(circle, needs_chirality=True), "fsync"),
        (run, flock(march, **COMPASS), "random"),
    ],
)
def test_a_flock_ends_with_a_loop_at_its_goal(driver, rule, adversary):
    result = driver(algorithm=rule, adversary=adversary, max_cycles=400, **PAIR)
    assert (result.verdict, result.check.ending, result.warnings) == ("flocking", "flocking", ())
    assert "does not show that every schedule" in result.reason
    assert replay(result.folder, algorithm=rule).verdict == "flocking"


def test_check_takes_a_flock_only_with_its_loop_and_for_a_goal_that_need_not_rest():
    rule = flock(march, **COMPASS)
    folder = simulate(algorithm=rule, adversary="fsync", **PAIR).folder
    header, events = trace_of(folder)
    without_loop = write_trace("lie", header | {"loop_from": None}, events)
    assert check(without_loop, algorithm=rule).check == "verdict"
    resting = algorithm(goal=Goal("flocking", close), **COMPASS)(march)
    assert check(folder, algorithm=resting).is_restless


def test_a_flock_that_will_leave_its_goal_or_break_an_invariant_has_not_succeeded():
    options = {"adversary": "fsync", "max_cycles": 600, **PAIR}
    leaving = simulate(algorithm=flock(march, near_home, **COMPASS), **options)
    assert (leaving.verdict, leaving.check.check) == ("violated", "fair-loop")
    breaking = simulate(algorithm=flock(march, invariants=[near_home], **COMPASS), **options)
    assert breaking.verdict == "undecided"


def test_robots_that_must_rest_fail_by_marching_whatever_their_goal_reads():
    rule = algorithm(goal=close, invariants=[near_home], **COMPASS)(march)
    result = simulate(algorithm=rule, adversary="fsync", **PAIR)
    assert (result.verdict, result.check.is_restless) == ("violated", True)
    small = shrink(result.folder, algorithm=rule)
    assert "never come to rest" in small.reason and small.cycles <= 2


def test_at_rest_is_a_switch_that_survives_a_pickle():
    for at_rest in (True, False):
        assert pickle.loads(pickle.dumps(Goal("close", close, at_rest=at_rest))).at_rest is at_rest
    with pytest.raises(ValueError, match="at_rest must be true or false"):
        Goal("close", close, at_rest="no")
