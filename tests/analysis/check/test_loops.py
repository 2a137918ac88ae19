"""Which laps the checker takes to repeat for ever, and how it says so."""

from fractions import Fraction

import pytest

from lumiswarm.agents import Action, Point, algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame


def after_one_lap(destination, share=Fraction(1)):
    """Two robots, 16 apart, Look together and go that share of their way."""
    rule = algorithm()(lambda view: Action(to=destination(sum(view.points))))
    robots = tuple(Member(Point(x, 0), "off", Frame()) for x in (0, 16))
    turns = [Turn(robot, step) for step in ("look", "compute") for robot in (0, 1)]
    turns += [Turn(robot, "move", share) for robot in (0, 1)]
    plan = Plan("own", rule.colors, robots, 1, loop_from=0)
    with Body(rule) as body:
        return play(ScheduledRun(plan, tuple(turns)), body).judged()


@pytest.mark.parametrize(
    ("destination", "how"),
    [
        (lambda other: Point(1, 0), ", shifted"),
        (lambda other: other, ", turned or shifted"),
        (lambda other: other / 4, ", smaller each time"),
        (lambda other: other / -4, ", larger each time"),
    ],
)
def test_a_lap_may_end_elsewhere(destination, how):
    found = after_one_lap(destination)
    assert found.check == "fair-loop" and found.reason.endswith(f"for ever{how}")


def test_a_stop_cannot_be_repeated_at_every_size():
    assert after_one_lap(lambda other: other / 2, share=Fraction(1, 2)).verdict == "undecided"


@pytest.mark.parametrize(
    "destination",
    [
        lambda other: other / (4 if abs(other.x) > 1 else 2),
        lambda other: other / (4 if abs(other.x) > 1 else 0),
    ],
    ids=["decides otherwise", "raises"],
)
def test_it_is_no_loop_if_the_rule_does_not_go_along_in_a_later_lap(destination):
    assert after_one_lap(destination).verdict == "undecided"
