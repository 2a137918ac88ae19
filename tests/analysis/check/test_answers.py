"""A loop with coins fails only if the adversary has an answer to every toss."""

from fractions import Fraction

import pytest

from lumiswarm import Action, algorithm, check, explore, replay, shrink, verify
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point

pytestmark = pytest.mark.usefixtures("pure_rules")

PAIR = [(0, 0), (8, 0)]


def elected(robots):
    colors = [color for _, color in robots]
    return colors.count("L") == 1 and colors.count("F") == len(colors) - 1


@algorithm(
    colors=("H", "T", "L", "F"),
    randomized=True,
    scheduler="ssync",
    robots="2+",
    goal=elected,
    needs_distinct=True,
)
def leader(view):
    """An adversary has a robot toss until it shows what the others do."""
    others = {color for _, color in view.others}
    if view.color in "LF":
        return Action()
    if others <= {"F"}:
        return Action("L")
    if view.color == "T" and "H" in others:
        return Action("F")
    return Action(view.choose(["H", "T"]))


def test_the_story_answers_each_toss_by_name_and_check_confirms_it():
    found = verify(algorithm=leader, robots="2-4", workers=1)
    story = "\n".join(found.story)
    assert found.verdict == "fails"
    assert "tosses H" in story and "tosses 0" not in story
    assert "tosses T, it goes on as after line" in story
    checked = check(found.folder, algorithm=leader)
    assert (checked.verdict, checked.check) == ("violated", "fair-loop")
    assert shrink(found.folder, algorithm=leader).verdict == "violated"
    assert replay(found.folder, algorithm=leader).verdict == "violated"


def is_a_loop(rule, scheduler, *rounds):
    """Of a lap from two H robots. Each round gives the coin of each robot that is in it."""
    robots = tuple(Member(Point(*at), "H", Frame()) for at in PAIR)
    settled = {"scheduler": scheduler, "loop_from": 0, "model": Model(randomized=True)}
    plan, turns = Plan(rule.name, rule.colors, robots, None, **settled), []
    for coins in rounds:
        turns += [Turn(robot, LOOK, coins=(coin,)) for robot, coin in coins.items()]
        turns += [Turn(robot, COMPUTE) for robot in coins]
    with Body(rule) as body:
        return play(ScheduledRun(plan, tuple(turns)), body).judged().check == "fair-loop"


@algorithm(colors=("H", "T"), randomized=True)
def flip(view):
    return Action(view.choose("HT"))


def test_a_lap_that_leaves_an_outcome_open_shows_nothing():
    one_by_one = [{0: 0}, {0: 1}, {0: 0}, {1: 0}, {1: 1}, {1: 0}]
    assert not is_a_loop(flip, "central", {0: 0}, {1: 0})
    assert not is_a_loop(flip, "central", *one_by_one)
    whole = [{0: 0}, {0: 1}, {0: 1}, {0: 0}, {1: 0}, {1: 1}, {1: 1}, {1: 0}]
    assert is_a_loop(flip, "central", *whole)


def test_the_adversary_picks_a_round_before_it_learns_the_coins():
    @algorithm(colors=("H", "T"), randomized=True)
    def flip_back(view):
        return Action(view.choose("HT") if view.color == "H" else "H")

    # r1 joins only if r0 has tossed H, so nothing answers T for r0 when both Look.
    peeking = [{0: 1}, {0: 0}, {0: 0, 1: 1}, {1: 0}, {0: 0, 1: 0}]
    assert is_a_loop(flip_back, "cm-atomic", *peeking)
    assert not is_a_loop(flip_back, "ssync", *peeking)


def shrinking(gives_up_below=None):
    @algorithm(randomized=True, robots=2, scheduler="central", common_unit=True)
    def rule(view):
        ((other, _),) = view.others
        if gives_up_below and other.x**2 + other.y**2 < gives_up_below:
            return Action(to=other)
        return Action(to=other / view.choose([2, 3]))

    return rule


def test_answers_may_lead_to_smaller_copies():
    rule = shrinking()
    found = explore(algorithm=rule, start=PAIR, rigid=True)
    assert "on a copy of that swarm" in "".join(found.story)
    assert check(found.folder, algorithm=rule).verdict == "violated"
    assert check(found.folder, algorithm=shrinking(Fraction(1, 10**6))).verdict == "undecided"
