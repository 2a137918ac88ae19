from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumiswarm.agents import ORIGIN, Action, Point, View, algorithm, squared_distance
from lumiswarm.agents.catalog.built_in import IN_THE_PAPER
from lumiswarm.agents.robot.body import Body
from lumiswarm.world.model.board import Board
from lumiswarm.world.plane.frame import Frame
from support import view_of

small = st.integers(-3, 3)
# `st.fractions` draws the same numbers several times more slowly.
FRACTIONS = {Fraction(n, d) for d in range(1, 10) for n in range(-9 * d, 9 * d + 1)}
rationals = st.sampled_from(sorted(FRACTIONS, key=lambda f: (f.denominator, abs(f), f)))
spots = st.tuples(small, small)
swarms = st.lists(st.tuples(spots, st.sampled_from("SME")), min_size=1, max_size=7)
turns = st.tuples(rationals.filter(bool), rationals)


def all_about(view):
    facts = [view.color, view.colors_seen, view.is_line, view.hull, view.is_line and view.line]
    sets = [view.others, view.points, view.palette, view.points - {ORIGIN}, view.points_with("S")]
    return facts, [list(each) for each in [*sets, *map(view.colors_at, view.points)]]


@given(swarms, st.randoms())
def test_a_view_does_not_depend_on_the_robots_order(robots, random):
    shuffled = [robots[0], *random.sample(robots[1:], len(robots) - 1)][::-1]
    assert all_about(view_of(robots, "SME")) == all_about(
        view_of(shuffled, "SME", me=len(robots) - 1)
    )


@given(swarms, turns, spots, st.booleans())
def test_a_view_does_not_depend_on_global_axes(robots, turn, shift, mirrored):
    # Lay the world out anew, and give the robot the frame that undoes it.
    frame = Frame(*turn, mirrored)
    moved = [(frame.to_world(Point(*at), Point(*shift)), color) for at, color in robots]
    assert all_about(view_of(robots, "SME")) == all_about(view_of(moved, "SME", frame))


def test_sets_made_from_a_views_sets_iterate_in_order_too():
    letters = "abcdefghijkl"
    palette = view_of([((0, 0), color) for color in letters], letters).palette
    made = [palette - {"z"}, palette & palette, frozenset("a") | palette, palette.copy()]
    made += [palette.difference("z"), palette.union("a"), palette.intersection(letters)]
    assert {"".join(each) for each in made} == {letters}


def test_a_view_shows_no_counts_but_shows_company():
    def others(*company):
        return view_of([((1, 1), "S"), *company], "SME").others

    here, there = ((1, 1), "S"), ((2, 1), "M")
    assert others(there) == others(there, there) == {(Point(1, 0), "M")}
    assert others(here) == others(here, here) == {(ORIGIN, "S")}
    assert others() == set()


@given(swarms)
def test_a_recolored_view_is_the_view_of_recolored_robots(robots):
    blur = {"S": "S", "M": "S", "E": "E"}
    expected = view_of([(at, blur[color]) for at, color in robots], "SE")
    assert all_about(view_of(robots, "SME").recolored(blur)) == all_about(expected)


@pytest.mark.parametrize("name", IN_THE_PAPER)
@given(data=st.data(), first=turns, second=turns, mirrored=st.booleans(), flat=st.booleans())
def test_frames_of_one_handedness_decide_alike_ties_apart(
    name, data, first, second, mirrored, flat
):
    rule = IN_THE_PAPER[name]
    colors = st.sampled_from(rule.colors[: data.draw(st.integers(1, len(rule.colors)))])
    drawn = data.draw(st.lists(st.tuples(spots, colors), min_size=1, max_size=6))
    robots = [(Point(x, 2 * x if flat else y), color) for (x, y), color in drawn]
    here = robots[0][0]
    decisions = []
    for frame in (Frame(*first, mirrored), Frame(*second, mirrored)):
        action = rule(view_of(robots, rule.colors, frame))
        decisions.append((action.color, action.rule, frame.to_world(action.to or ORIGIN, here)))
    one, other = decisions
    assert one[:2] == other[:2]
    if "nearest" in one[1]:
        assert squared_distance(one[2], here) == squared_distance(other[2], here)
    else:
        assert one[2] == other[2]


DETAILS = {
    "others": lambda view: len(view.others),
    "points": lambda view: len(view.points),
    "count": lambda view: view.count("A"),
    "points_with": lambda view: len(view.points_with("A")),
    "colors_at": lambda view: len(view.colors_at(Point(2, 0))),
    "line": lambda view: view.line.is_two_points,
    "hull": lambda view: view.hull.vertices,
    "recolored": lambda view: len(view.recolored({"A": "B"}).points),
}


@pytest.mark.parametrize("detail", DETAILS.values(), ids=DETAILS)
def test_a_decision_is_never_reused_once_the_rule_has_read_a_detail(detail):
    with Body(algorithm(colors="A")(lambda view: Action(rule=str(detail(view))))) as body:
        sights = (
            Board(("A",), [(Point(x, 0), "A") for x in range(n)]).sight(0, "A") for n in (2, 3)
        )
        assert len({body.decide(sight, Frame()) for sight in sights}) == 2


def test_a_view_maps_its_points_to_their_colours():
    colors = View.of("S", [((1, 0), "M"), ((1, 0), "E")]).colors_by_point
    assert colors == {ORIGIN: {"S"}, Point(1, 0): {"E", "M"}}
    assert Point(2, 0) not in colors and colors.get(Point(2, 0)) is None
