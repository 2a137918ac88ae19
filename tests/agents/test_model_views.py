"""What each model shows, and that nothing else can be got out of a view."""

import pickle
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lumiswarm.agents import ORIGIN, Action, Point, View, algorithm, squared_distance
from lumiswarm.agents.seeing.reading import Reading
from lumiswarm.world.model.assumptions import CHOICES, Model
from lumiswarm.world.model.sight import board_for, with_luck
from lumiswarm.world.net.protocol import SightReader, SightWriter, pack, unpack, write_model
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import on_segment

COLORS = ("A", "B", "C")
FRAME = Frame(3, -4, True)
DELTA = Fraction(1, 2)
EVERYWHERE = [Point(x, y) for x in range(-2, 3) for y in range(-1, 2)]

colors = st.sampled_from(COLORS)
robots = st.tuples(st.sampled_from(EVERYWHERE), colors)
swarms = st.lists(robots, min_size=1, max_size=7)
models = st.builds(
    Model,
    lights=st.sampled_from(CHOICES["lights"]),
    multiplicity=st.sampled_from(CHOICES["multiplicity"]),
    visibility=st.sampled_from([None, 1, 2, Fraction(3, 2)]),
    obstructed=st.booleans(),
    knows_delta=st.booleans(),
)
briefly = settings(max_examples=120, deadline=None)


def sight_of(model, swarm):
    return board_for(model, DELTA, COLORS, swarm).sight(0, swarm[0][1])


def sees(model, swarm, point):
    """The definition, with no index and no bit sets."""
    here = swarm[0][0]
    if model.visibility and squared_distance(here, point) > model.visibility**2:
        return False
    between = (p for p, _ in swarm if p not in (here, point) and on_segment(p, here, point))
    return not (model.obstructed and any(between))


def answers(view):
    """Everything that a rule can ask, or the error that it gets."""
    places = [*view.points, Point(77, 0)]
    questions = [
        *(lambda v, n=name: getattr(v, n) for name in dir(View) if not name.startswith("_")),
        *(lambda v, p=p, f=f: f(v, p) for p in places for f in (View.colors_at, View.is_stacked)),
        *(lambda v, p=p: v.robots_at(p) for p in places),
        *(lambda v, c=c, f=f: f(v, c) for c in COLORS for f in (View.count, View.points_with)),
        lambda v: (v.colors_seen, list(v.others), repr(v)),
    ]
    found = []
    for question in questions:
        try:
            answer = question(view)
            found.append(None if callable(answer) else answer)
        except ValueError as error:
            found.append(str(error))
    return found


def all_of(model, swarm):
    """The answers, those after `recolored`, the private state, and what a process is sent."""
    sight = sight_of(model, swarm)
    view = View(sight, FRAME)
    found = [answers(view), answers(view.recolored({"A": "A", "B": "A", "C": "B"}))]
    if not model.has_papers_look:
        private = vars(pickle.loads(pickle.dumps(View(sight, FRAME))))
        snapshot = private.pop("_snapshot")
        del private["_reading"]
        found += [private, snapshot.layout.points, snapshot[1:]]
    if model.hides_robots:
        found.append(SightWriter().write(sight, None))
    return found


@briefly
@given(models, swarms)
def test_a_view_is_what_the_definitions_say(model, swarm):
    (here, own), *rest = swarm
    view = View(sight_of(model, swarm), FRAME)
    seen = [(FRAME.to_local(p, here), c) for p, c in rest if sees(model, swarm, p)]
    others = {(p, None if model.lights == "internal" else c) for p, c in seen}
    if model.multiplicity == "none":
        others = {(p, c) for p, c in others if p != ORIGIN or (model.lights == "full" and c != own)}
    assert view.others == others
    assert view.points == {ORIGIN, *(p for p, _ in seen)}
    assert view.palette == {c for _, c in others if c} | (
        {own} - {model.lights == "external" and own}
    )
    for point, count in Counter([ORIGIN, *(p for p, _ in seen)]).items():
        levels = ("strong", "local-strong") if point == ORIGIN else ("strong",)
        if model.multiplicity in levels:
            assert view.robots_at(point) == count
        if model.multiplicity in (*levels, *(level.replace("strong", "weak") for level in levels)):
            assert view.is_stacked(point) == (count > 1)
    if model.visibility:
        assert view.squared_range == 25 * model.visibility**2
    if model.knows_delta:
        assert view.squared_delta == Fraction(25, 4)


@briefly
@given(models, swarms, st.data())
def test_configurations_that_differ_only_in_what_is_hidden_give_equal_views(model, swarm, data):
    me, *rest = swarm
    if model.lights == "external":
        me = me[0], data.draw(colors)
    if model.lights == "internal":
        rest = [(point, data.draw(colors)) for point, _ in rest]
    rest = [robot for robot in rest if sees(model, swarm, robot[0])]
    rest += [robot for robot in data.draw(swarms) if not sees(model, swarm, robot[0])]
    for point, color in list(rest):
        is_mine, count = point == me[0], sum(p == point for p, _ in swarm)
        is_uncounted = {
            "none": True,
            "local-weak": True,  # one more of a colour that another robot shows there
            "local-strong": not is_mine,
            "weak": count > 1,
            "strong": False,
        }
        rest += [(point, color)] * (is_uncounted[model.multiplicity] and data.draw(st.booleans()))
    if model.multiplicity == "none":
        rest.append(me)
    assert all_of(model, [me, *data.draw(st.permutations(rest))]) == all_of(model, swarm)


@briefly
@given(models, swarms)
def test_a_process_gets_the_same_view_and_never_its_external_light(model, swarm):
    sight = sight_of(model, swarm)
    reader = SightReader({"colors": COLORS, "field": None, **write_model(model, DELTA)})
    sent = unpack(pack(SightWriter().write(sight, 0)))
    assert answers(View(reader.read(sent), FRAME)) == answers(View(sight, FRAME))
    assert (sent["color"] is None) == (model.lights == "external")
    assert (write_model(model, DELTA)["delta"] is None) != model.knows_delta


@briefly
@given(models, swarms, st.lists(st.tuples(st.integers(0, 6), robots), max_size=8))
def test_a_board_that_is_kept_up_agrees_with_a_new_one_and_notices_every_change(
    model, swarm, steps
):
    board = board_for(model, DELTA, COLORS, swarm)
    for number, (point, color) in steps:
        robot = number % len(swarm)
        before, version = answers(View(board.sight(0, swarm[0][1]), FRAME)), board.version
        if color == swarm[robot][1]:
            board.relocate(robot, color, point)
        else:
            board.recolor(robot, swarm[robot][1], color)
            point = swarm[robot][0]
        swarm[robot] = point, color
        now = answers(View(board.sight(0, swarm[0][1]), FRAME))
        assert now == answers(View(sight_of(model, swarm), FRAME))
        assert now == before or board.version != version or robot == 0


AT_A_GLANCE = {"color", "palette", "is_line", "of", "recolored"}
ARGUMENTS = {
    **dict.fromkeys(("colors_at", "is_stacked", "robots_at"), (ORIGIN,)),
    **dict.fromkeys(("count", "points_with", "choose"), ("A",)),
    "is_centered": ({"A"}, {"A"}),
}


@pytest.mark.parametrize("name", sorted({n for n in dir(View) if n[0] != "_"} - AT_A_GLANCE))
def test_whatever_else_is_read_keeps_a_decision_from_being_reused(name):
    model = Model(multiplicity="strong", visibility=1, knows_delta=True, randomized=True)
    reading = Reading()
    view = View(with_luck(sight_of(model, [(ORIGIN, "A")]), (0,)), FRAME, reading)
    assert view.is_line and view.palette == {view.color} and reading.is_a_glance
    if callable(read := getattr(view, name)):
        read(*ARGUMENTS[name])
    assert not reading.is_a_glance


FAR = Point(3, 4)


@pytest.mark.parametrize(
    ("model", "question", "declare"),
    [
        ({"lights": "external"}, lambda view: view.color, 'lights="full"'),
        ({"lights": "internal"}, lambda view: view.colors_at(FAR), 'lights="full"'),
        ({"lights": "internal"}, lambda view: view.count("B"), 'lights="full"'),
        ({"multiplicity": "none"}, lambda view: view.is_stacked(ORIGIN), '"local-weak"'),
        ({}, lambda view: view.is_stacked(FAR), 'multiplicity="weak"'),
        ({}, lambda view: view.robots_at(ORIGIN), '"local-strong"'),
        ({"multiplicity": "weak"}, lambda view: view.robots_at(ORIGIN), '"strong"'),
        ({"multiplicity": "local-strong"}, lambda view: view.is_stacked(FAR), '"strong"'),
        ({"multiplicity": "local-strong"}, lambda view: view.robots_at(FAR), '"strong"'),
        ({}, lambda view: view.squared_range, "visibility="),
        ({}, lambda view: view.squared_delta, "knows_delta=True"),
        ({}, lambda view: view.choose("AB"), "randomized=True"),
    ],
)
def test_asking_for_more_names_what_to_declare(model, question, declare):
    with pytest.raises(ValueError, match=f"declare .*{declare}"):
        question(View.of("A", [(FAR, "B")], **model))


def test_a_view_for_a_unit_test():
    view = View.of("B", [((3, 4), "A"), (FAR, "A"), ((0, 6), "C")], visibility=5, delta=2)
    assert (view.color, view.others, view.colors_seen) == ("B", {(FAR, "A")}, ("A", "B"))
    assert (view.squared_range, view.squared_delta, view.count("D")) == (25, 4, 0)
    assert View.of("B", [(FAR, "A")], colors="BA").colors_seen == ("B", "A")
    assert View.of("A", [(FAR, "A")] * 3, multiplicity="strong").robots_at((3, 4)) == 3
    tossing = View.of("A", coins=[1, 2])
    assert (tossing.choose("xy"), tossing.choose({"c", "a", "b"})) == ("y", "c")
    with pytest.raises(ValueError, match="did you mean 'lights'"):
        View.of("A", light="external")


def test_an_algorithm_sees_a_unit_tests_view_in_its_own_model_and_colours():
    @algorithm(colors=("S", "M"), multiplicity="strong", visibility=5)
    def tell(view):
        return Action(rule=f"{''.join(view.colors_seen)} {view.robots_at(FAR)} {len(view.points)}")

    others = [(FAR, "M"), (FAR, "M"), ((9, 9), "M")]
    assert tell(View.of("S", others)).rule == "SM 2 2"
    assert tell(View.of("S", others, visibility=None)).rule == "SM 2 3"
    with pytest.raises(ValueError, match="'X' is not among S, M"):
        tell(View.of("X", others))


@pytest.mark.parametrize("other", [(1, 0), Point(1, 0), (1, 0, "B"), ((1, 0), ["A", "B"])])
def test_view_of_says_how_another_robot_is_written(other):
    with pytest.raises(TypeError, match=r"each other robot as \(point, colour\)"):
        View.of("A", [other])


def test_bare_points_as_a_goal_are_refused_when_declared():
    with pytest.raises(ValueError, match=r"pattern\(points\)"):
        algorithm(goal=[(0, 0), (1, 1)])(lambda view: Action())
