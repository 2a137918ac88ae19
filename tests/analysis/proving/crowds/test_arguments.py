"""Each argument that ends loops has a condition. Without it, a wrong rule would be proved."""

import pytest
from crowd_rules import is_proved_for_any

from lumiswarm import Action, algorithm, explore
from lumiswarm.analysis.proving.crowds import loops
from lumiswarm.analysis.proving.crowds.rows import Row, RowFact
from lumiswarm.analysis.proving.crowds.steps import Crowd, RobotKind
from lumiswarm.paper import lumi_gather

pytestmark = pytest.mark.usefixtures("pure_rules")

GIVE_UP = Action("A")


def until_one_gives_up(first_phase):
    """Robots are X or Y. Once one turns A, all do, and go to the midpoint."""

    @algorithm(colors=("X", "Y", "A"), scheduler="fsync", needs_line=True, any_colors=True)
    def two_phases(view):
        if view.palette == {"A"}:
            return Action(to=view.line.midpoint)
        return GIVE_UP if "A" in view.palette else first_phase(view)

    return two_phases


@algorithm(colors=("A", "B", "C"), scheduler="unfair-ssync", needs_line=True)
def blinks_while_it_waits(view):
    action = lumi_gather(view.recolored({"A": "A", "B": "B", "C": "A"}))
    if action.rule == "only-a-waits":
        return Action("C" if view.color == "A" else "A")
    return action


@until_one_gives_up
def follows_a_light_that_changes_ends(view):
    line = view.line
    if line.is_point or line.is_two_points or view.count("Y") != 1:
        return GIVE_UP
    if line.ends_here:
        return Action("Y" if view.color == "X" else "X")
    return Action(to=min(view.points_with("Y")))


@until_one_gives_up
def changes_the_guard(view):
    """Each robot leaves its end, but others come."""
    if view.line.is_point or view.count("Y") == 1:
        return GIVE_UP
    if "Y" in view.palette:
        return Action("X")
    if view.line.ends_here:
        return Action("Y", view.line.midpoint)
    return Action(to=view.line.nearest_endpoint)


def everybody_looks(monkeypatch):
    monkeypatch.setattr(loops._Robots, "_is_fair", property(lambda _: True, lambda *_: None), False)


def every_point_stays(monkeypatch):
    monkeypatch.setattr(loops, "_stays", lambda *_: True)


def all_aims_are_one(monkeypatch):
    aims = loops._aims
    monkeypatch.setattr(loops, "_aims", lambda *look: aims(*look) | {"anywhere"})


def nobody_takes_anothers_place(monkeypatch):
    monkeypatch.setattr(loops, "_lures", lambda *_: ())


RIGID = {"rigid": True}


@pytest.mark.parametrize(
    ("rule", "right_with", "start", "wrongly"),
    [
        (blinks_while_it_waits, {"scheduler": "ssync"}, {0: "A", 8: "A"}, everybody_looks),
        (follows_a_light_that_changes_ends, RIGID, {0: "Y", 4: "X", 8: "X"}, every_point_stays),
        (changes_the_guard, RIGID, dict.fromkeys([0, 2, 6, 8], "X"), all_aims_are_one),
        (changes_the_guard, RIGID, dict.fromkeys([0, 2, 6, 8], "X"), nobody_takes_anothers_place),
    ],
    ids=["first", "second: the point stays", "second: one aim", "third"],
)
def test_a_wrong_rule_is_proved_only_without_the_condition(
    rule, right_with, start, wrongly, monkeypatch
):
    robots = [{"at": (x, 0), "color": color} for x, color in start.items()]
    assert explore(algorithm=rule, start=robots, delta=2).verdict == "fails"
    assert is_proved_for_any(rule, **right_with) and not is_proved_for_any(rule)
    wrongly(monkeypatch)
    assert is_proved_for_any(rule)


def test_the_midpoint_is_no_aim_while_somebody_heads_beyond_the_ends():
    ends = (RowFact((2,), ("A",)), RowFact((6,), ("A",)))
    row = Row(((), (), *[("A",)] * 5), ends, middle=(2, 4, 6))
    inwards = RobotKind(6, "A", "", 4)
    calm = Crowd(row, frozenset([RobotKind(2, "A"), inwards]))
    assert loops._aims(calm, inwards) == {loops.MIDPOINT} and not loops._lures(calm, inwards)
    restless = calm._replace(kinds=calm.kinds | {RobotKind(3, "A", "", 0)})
    assert not loops._aims(restless, inwards) and loops._lures(restless, inwards) == restless.kinds
