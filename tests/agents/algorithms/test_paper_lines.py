"""Each line of Algorithms 1 to 5, and of the 5k simulator, as a case.

The acting robot is marked with *. Every case runs in a turned and scaled frame.
"""

import pytest
from gmpy2 import mpq

from lumiswarm.agents import ORIGIN, Action, Point, algorithm
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.lifts import lifted
from lumiswarm.world.plane.frame import Frame
from support import view_of

FRAME = Frame(mpq(-3, 2), mpq(5, 7))


def decide(rule, robots, me, frame=FRAME):
    action = rule(view_of(robots, rule.colors, frame, me))
    here = Point(*robots[me][0])
    to = None if action.to in (None, ORIGIN) else frame.to_world(action.to, here)
    return action.color or robots[me][1], to, action.rule


def on_line(rule, picture):
    """`picture` is such as "0S* 4M 4E": robots at those places along a slanted line."""
    words = picture.split()
    robots = [((int(word[0]), 2 * int(word[0])), word[1:].rstrip("*")) for word in words]
    color, to, name = decide(rule, robots, next(i for i, word in enumerate(words) if "*" in word))
    assert to is None or to.y == 2 * to.x
    return color, to and to.x, name


@algorithm(colors=("A", "B"))
def simulated(view):
    assert view.palette <= {"A", "B"}
    if view.color == "A":
        return Action("B", view.line.midpoint, rule="act")
    return Action("B", ORIGIN, rule="rest")


@pytest.mark.parametrize(
    ("picture", "color", "to", "rule"),
    [
        ("0S:A* 8S:B", "M:B", 4, "execute/act"),  # lines 3 to 6
        ("0S:B* 8S:A", "S:B", None, "not-enabled/rest"),  # 7
        ("0S:A* 8M:B", "M:A", None, "follow-to-m"),  # 8, 9
        ("0M:B* 8S:A", "M:B", None, "follow-to-m"),
        ("0M:A* 8M:B", "E:A", None, "follow-to-e"),  # 10, 11
        ("0M:B* 8E:A", "E:B", None, "follow-to-e"),
        ("0E:A* 8E:B", "S:A", None, "follow-to-s"),  # 12, 13
        ("0E:B* 8S:A", "S:B", None, "follow-to-s"),
        ("0S:A* 8E:A", "S:A", None, "follow-to-s"),
        ("0S:A* 4M:A 8E:A", "S:A", None, "no-case-applies"),
    ],
)
def test_algorithm_1(picture, color, to, rule):
    assert on_line(lifted(simulated, "3k"), picture) == (color, to, rule)


@pytest.mark.parametrize(
    ("picture", "color", "to"),
    [
        ("0T:A* 8S:B", "M:B", 4),
        ("0T:B* 8T:B", "M:B", None),
        ("0T:A* 8M:B", "W:A", None),
        ("0T:A* 8F:B", "T:A", None),
        ("0M:B* 4W:A 8S:B", "S:B", None),
        ("0M:B* 8T:A", "M:B", None),
        ("0W:A* 8S:B", "T:A", None),
        ("0W:A* 8M:B", "W:A", None),
        ("0S:B* 8F:B", "F:B", None),
        ("0S:B* 8T:B", "S:B", None),
        ("0F:B* 8T:B", "T:B", None),
        ("0F:B* 8S:B", "F:B", None),
    ],
)
def test_the_5k_simulator(picture, color, to):
    assert on_line(lifted(simulated, "5k"), picture)[:2] == (color, to)


SQUARE = [(0, 0), (8, 0), (8, 8), (0, 8)]
RHOMBUS = [(0, 3), (4, 0), (8, 3), (4, 6)]
RECTANGLE = [(0, 0), (8, 0), (8, 6), (0, 6)]
TWO_SHORTEST = [(0, 0), (8, 0), (4, 1)]


@pytest.mark.parametrize(
    ("points", "me", "to", "rule"),
    [
        ([*SQUARE, (1, 2)], (1, 2), (4, 4), "strays-to-center"),  # lines 2, 3
        ([*SQUARE, (4, 0)], (4, 0), (4, 4), "strays-to-center"),
        ([*SQUARE, (1, 2)], (0, 0), None, "vertex-or-center-waits"),
        ([*SQUARE, (1, 2), (4, 4)], (4, 4), None, "vertex-or-center-waits"),
        ([*RECTANGLE, (7, 4)], (7, 4), (8, 6), "insiders-to-nearest-vertex"),  # 4, 5
        ([*RECTANGLE, (7, 4)], (0, 0), None, "boundary-waits"),
        ([*RECTANGLE, (7, 4), (3, 0)], (3, 0), None, "boundary-waits"),
        (SQUARE, (8, 0), (4, 4), "vertices-to-center"),  # 6, 7
        (RHOMBUS, (0, 3), (4, 3), "vertices-to-center"),
        ([*SQUARE, (4, 4)], (4, 4), None, "center-waits"),
        (RECTANGLE, (0, 0), (0, 6), "contract-minimum-edge"),  # 8 to 10
        (RECTANGLE, (8, 6), (8, 0), "contract-minimum-edge"),
        ([*RECTANGLE, (0, 2)], (0, 2), (0, 6), "contract-minimum-edge"),
        (RECTANGLE, (0, 6), None, "other-edges-wait"),
        ([*RECTANGLE, (3, 0)], (3, 0), None, "other-edges-wait"),
        (TWO_SHORTEST, (4, 1), (8, 0), "contract-minimum-edge"),
        (TWO_SHORTEST, (0, 0), None, "other-edges-wait"),
        ([(0, 0), (1, 1), (5, 5)], (1, 1), None, "already-on-line"),
    ],
)
def test_algorithm_2(points, me, to, rule):
    robots = [(point, "off") for point in points]
    assert decide(BUILT_IN["elect-line"], robots, points.index(me)) == ("off", to, rule)


def test_rightmost_is_clockwise_as_the_robot_sees_it():
    robots = [(point, "off") for point in TWO_SHORTEST]
    assert decide(BUILT_IN["elect-line"], robots, 2, Frame(mirrored=True))[1] == (0, 0)


@pytest.mark.parametrize(
    ("picture", "color", "to", "rule"),
    [
        ("3A* 3A", "A", None, "a-gathered"),  # line 3
        ("0A* 8A", "B", 4, "aa-meet-halfway"),  # 4
        ("0A* 3A 8A", "A", None, "a-endpoint-waits"),  # 6
        ("0A 5A* 8A", "A", 8, "a-inner-to-nearest-endpoint"),  # 7
        ("0B* 3B 8B", "A", None, "b-endpoint-turns-a"),  # 9
        ("0B* 8B", "A", None, "b-endpoint-turns-a"),
        ("0B 3B* 8B", "B", None, "b-waits"),  # 10
        ("3B* 3B", "B", None, "b-waits"),
        ("0A* 3B 8B", "A", None, "only-a-waits"),  # 13
        ("0A* 4B 8A", "B", 4, "aba-meet-halfway"),  # 14 to 16
        ("0A* 3B 8A", "A", None, "a-waits-for-b"),
        ("0A* 0B 4B 8A", "A", None, "a-waits-for-b"),
        ("0A 0B 8B*", "B", 0, "b-to-only-a"),  # 18
        ("0A 3B* 8A", "B", 4, "b-to-midpoint"),  # 19
        ("0A 0B* 8A", "B", 4, "b-to-midpoint"),
    ],
)
def test_algorithm_3(picture, color, to, rule):
    assert on_line(BUILT_IN["line-gather-2"], picture) == (color, to, rule)


def test_algorithm_4_simulates_off_the_line_and_gathers_on_it():
    gather = BUILT_IN["gather-3"]
    assert gather.colors == ("S", "M", "E")
    assert decide(gather, [(p, "S") for p in SQUARE], 0) == (
        "M",
        (4, 4),
        "execute/vertices-to-center",
    )
    assert on_line(gather, "0S* 8S") == ("M", 4, "two-points-meet-halfway")


@pytest.mark.parametrize(
    ("picture", "color", "to", "rule"),
    [
        ("0S* 8S", "M", 4, "two-points-meet-halfway"),  # lines 4 to 6
        ("0S 3S* 8S", "S", 0, "inner-to-nearest-endpoint"),  # 7, 8
        ("0S* 3S 8S", "S", None, "s-endpoint-waits"),
        ("3S* 3S", "S", None, "s-endpoint-waits"),
        ("0M 3S* 3M 8M", "E", None, "only-s-turns-e"),  # 10, 11
        ("0S* 8M", "E", None, "only-s-turns-e"),
        ("3S* 3M", "E", None, "only-s-turns-e"),
        ("0S 8M*", "M", None, "m-waits-for-s"),
        ("0S* 3M 8S 8M", "M", 4, "s-endpoints-meet-halfway"),  # 12 to 14
        ("0S* 3S 8M", "M", None, "extra-s-turns-m"),  # 15
        ("0S* 3S 5M 8S", "M", None, "extra-s-turns-m"),
        ("0E* 8S", "S", None, "two-points-e-turns-s"),  # 17
        ("0S* 8E", "S", None, "s-e-waits"),
        ("0E* 4E 8S", "S", None, "e-endpoint-turns-s"),  # 19, 20
        ("0E* 3E 8S", "E", None, "s-e-waits"),
        ("0E 4E* 8S", "E", None, "s-e-waits"),
        ("0S* 4E 8S", "M", None, "ses-turns-m"),  # 21, 22
        ("0S* 4E 8S 8E", "S", None, "s-e-waits"),
        ("0S* 3E 8S", "S", None, "s-e-waits"),
        ("0M* 3M 8M", "E", None, "all-m-turns-e"),  # 24
        ("0M* 3E 3M 8M", "M", 3, "to-gathering-point"),  # 26 to 28
        ("0M 3E 3M* 8M", "M", None, "gathering-point-waits"),
        ("0M* 3E 8E", "E", None, "m-turns-e"),  # 29, 30
        ("3M* 3E", "E", None, "m-turns-e"),
        ("0M 3E* 8E", "E", None, "e-waits-for-m"),
        ("3E* 3E", "E", None, "gathered"),  # 32
        ("0E* 8E", "S", None, "ee-turns-s"),  # 33
        ("0E* 4E 8E", "S", None, "eee-endpoint-turns-s"),  # 34 to 36
        ("0E 4E* 8E", "E", None, "eee-midpoint-waits"),
        ("0E 3E* 8E", "E", 4, "inner-to-midpoint"),  # 37, 38
        ("0E* 3E 4E 8E", "E", None, "e-endpoint-waits"),
        ("0M 3S* 3E 8M", "E", None, "s-beside-e-turns-e"),  # 40, 41
        ("3S* 3M 3E", "E", None, "s-beside-e-turns-e"),
        ("0S* 4E 8M", "M", None, "s-endpoint-turns-m"),  # 42, 43
        ("0S* 3E 8M", "S", None, "s-m-e-waits"),
        ("0S 4E 8M*", "M", None, "s-m-e-waits"),
    ],
)
def test_algorithm_5(picture, color, to, rule):
    assert on_line(BUILT_IN["line-gather-3"], picture) == (color, to, rule)
