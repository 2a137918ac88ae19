"""Rules that were written to fool one short cut or limit each."""

import time

import pytest

from lumiswarm import ORIGIN, Action, Goal, Point, algorithm, explore, simulate, squared_distance
from lumiswarm.analysis.endless import lookout
from lumiswarm.analysis.search.explore import confirming, searches
from support import in_soak, trace_of

PAIR = [(0, 0), (8, 0)]


def other(view):
    return max(view.points, key=lambda point: squared_distance(point, ORIGIN))


@algorithm(colors=("A", "B"), goal=lambda robots: len({color for _, color in robots}) == 1)
def blink(view):
    return Action("B" if view.color == "A" else "A")


TOGETHER = Goal("together", lambda robots: robots[0] == robots[1], at_rest=False)


@algorithm(goal=TOGETHER, axes="both", common_unit=True)
def march(view):
    return Action(to=Point(1, 0))


@pytest.mark.parametrize(
    ("rule", "start", "ending"), [(blink, PAIR, "undecided"), (march, [(0, 0)] * 2, "together")]
)
def test_the_goal_is_not_missed_in_the_middle_of_a_round(rule, start, ending, monkeypatch):
    monkeypatch.setattr(lookout, "CYCLES_FOR_EACH_ROBOT", 50)
    options = {"algorithm": rule, "start": start, "rigid": True}
    assert explore(scheduler="fsync", **options).verdict == "passed"
    assert simulate(adversary="fsync", max_cycles=500, **options).verdict == ending
    assert explore(scheduler="ssync", **options).verdict == "fails"
    assert simulate(adversary="round-robin", max_cycles=500, **options).verdict == "violated"


@pytest.mark.parametrize(("last", "verdict"), [("done", "passed"), ("go", "fails")])
def test_an_unfair_loop_needs_more_than_poses(last, verdict):
    @algorithm(colors=("go", "on", "done"), max_byzantine=1, goal=lambda r: r[0][1] == "done")
    def count(view):
        return Action({"go": "on", "on": last}.get(view.color))

    options = {"start": PAIR, "byzantine": [1], "scheduler": "unfair-ssync", "rigid": True}
    assert explore(algorithm=count, **options).verdict == verdict


@pytest.mark.parametrize("axes", ["none", *in_soak("both")])
def test_a_rule_that_hangs_is_not_asked_in_every_frame(axes):
    calls = []

    @algorithm(axes=axes)
    def hang(view):
        calls.append(view.points)
        time.sleep(60)

    found = explore(algorithm=hang, start=PAIR, rule_timeout=0.05)
    assert (found.verdict, "did not return" in found.reason) == ("error", True)
    assert len(calls) < 10


def test_a_stop_that_other_frames_leave_without_a_move_is_not_tried_for_every_delta(monkeypatch):
    @algorithm(colors=("fresh", "spent", "post"), goal=lambda robots: len(dict(robots)) == 2)
    def go_if_lesser(view):
        if view.color != "fresh":
            return Action()
        return Action("spent", other(view) if min(view.points) == ORIGIN else None)

    plays, play = [], confirming.play
    monkeypatch.setattr(confirming, "play", lambda *a, **k: plays.append(1) or play(*a, **k))
    start = [{"at": (0, 0)}, *({"at": (x, 0), "color": "post"} for x in (0, 8))]
    for seed in range(2):
        found = explore(algorithm=go_if_lesser, start=start, stops=1, seed=seed)
        assert (found.verdict, trace_of(found.folder)[0]["delta"]) == ("fails", "2/5")
    assert len(plays) < 100


@pytest.mark.parametrize("seed", range(2))
def test_a_goal_that_singles_out_a_place_is_tried_in_every_frame(seed):
    @algorithm(colors=("fresh", "spent", "post"), goal=lambda robots: robots[0][0].x != 4)
    def halfway_if_lesser(view):
        if view.color != "fresh":
            return Action()
        return Action("spent", other(view) / 2 if min(view.points) == ORIGIN else None)

    start = [{"at": (0, 0)}, {"at": (8, 0), "color": "post"}]
    assert explore(algorithm=halfway_if_lesser, start=start, seed=seed).verdict == "fails"


@pytest.mark.parametrize(
    ("holds", "is_sampled"),
    [(lambda robots: True, False), (lambda robots: round(robots[0][0].x) * 0 == 0, True)],
)
def test_holds_says_when_places_were_only_sampled(holds, is_sampled):
    rule = algorithm(goal=Goal("anything", holds, at_rest=False))(lambda v: Action(to=other(v) * 2))
    found = explore(algorithm=rule, start=PAIR, scheduler="fsync", rigid=True, max_states=30)
    assert (found.verdict, bool(found.sampled)) == ("passed", is_sampled)


def test_sets_of_frames_share_the_limit_of_states(monkeypatch):
    @algorithm(common_unit=True, goal="mutually-visible")
    def wander(view):
        return Action(to=Point(1, 0) - other(view))

    monkeypatch.setattr(searches, "_STATES_FOR_EACH_SEARCH", 1)
    found = explore(algorithm=wander, start=PAIR, scheduler="fsync", rigid=True, max_states=200)
    assert (found.verdict, "more than 200 states" in found.reason) == ("undecided", True)
    assert 200 < found.states < 400


@pytest.mark.parametrize(("low", "high"), [(2, 3), (3, 5), (30, 40), *in_soak((1000, 2000))])
def test_a_rule_that_acts_otherwise_between_two_lengths_is_tried_there(low, high):
    @algorithm()
    def chase(view):
        is_between = low**2 < squared_distance(other(view), ORIGIN) < high**2
        return Action(to=None if is_between else other(view))

    found = explore(algorithm=chase, start=PAIR, scheduler="central", rigid=True)
    assert (found.verdict, "unit of length" in found.depends[-1]) == ("fails", True)
