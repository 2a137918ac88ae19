"""A view that is made from kept points answers as one that is made from nothing."""

import gc
from random import Random

import pytest

from lumiswarm.agents import Action, Point, View, algorithm, midpoint
from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.seeing import vantage
from lumiswarm.agents.seeing.line import Line
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.net.protocol import SightReader, SightWriter, pack, unpack, write_model
from lumiswarm.world.plane.frame import Frame, draw_frames

COLORS = ("A", "B", "C")
GRID = [Point(x, y) / 3 for x in range(4) for y in range(3)]
MODELS = [{}, {"multiplicity": "strong"}, {"lights": "external"}, {"visibility": 1}]


def read_all(view):
    """Single questions first, since they are answered another way once all points are known."""
    places = [view.line.midpoint if view.is_line else Point(0, 0), Point(77, 0)]
    found = [[view.colors_at(p) for p in places], [list(view.points_with(c)) for c in COLORS]]
    found += [list(view.points), list(view.others), [list(view.colors_at(p)) for p in view.points]]
    assert found[:2] == [
        [view.colors_at(p) for p in places],
        [list(view.points_with(c)) for c in COLORS],
    ]
    return found


def by_definition(robots, own, frame, model):
    here = robots[own][0]
    seen = [(frame.to_local(at, here), color) for at, color in robots[:own] + robots[own + 1 :]]
    if model.visibility:
        seen = [(p, c) for p, c in seen if p.x**2 + p.y**2 <= frame.squared_scale]
    shown = {*seen, *[(Point(0, 0), robots[own][1])] * (model.lights == "full")}
    points = sorted({Point(0, 0), *(p for p, _ in seen)})
    return [points, sorted(set(seen)), [sorted(c for q, c in shown if q == p) for p in points]]


@pytest.mark.parametrize("is_sent", [False, True])
@pytest.mark.parametrize("most_kept", [50, vantage._MOST_KEPT_POINTS])
@pytest.mark.parametrize("declared", MODELS, ids=str)
def test_look_after_look_a_robot_sees_what_the_definition_says(
    declared, most_kept, is_sent, monkeypatch
):
    monkeypatch.setattr(vantage, "_MOST_KEPT_POINTS", most_kept)
    rng, read, model = Random(1), [], Model(**declared)

    @algorithm(colors=COLORS, **declared)
    def reads(view):
        read.append(read_all(view) if is_curious else None)
        return Action()

    robots = [(rng.choice(GRID), rng.choice(COLORS)) for _ in range(6)]
    frames = draw_frames(6, rng, shared_chirality=False)
    board, writer = board_for(model, None, COLORS, robots), SightWriter()
    welcome = {"colors": COLORS, "field": None, **write_model(model, None)}
    readers = [SightReader(welcome) for _ in robots]
    with Body(reads, reuses=False, examines=False) as body:
        for _ in range(400):
            robot, (at, color) = (robot := rng.randrange(6)), robots[robot]
            if (deed := rng.random()) < 0.15:
                board.relocate(robot, color, at := rng.choice(GRID))
            elif deed < 0.3:
                board.recolor(robot, color, color := rng.choice(COLORS))
            robots[robot], is_curious = (at, color), rng.random() < 0.9
            sight = plain = board.sight(robot, color)
            if is_sent:
                reply = writer.write(sight, readers[robot].layout_number)
                sight = readers[robot].read(unpack(pack(reply)))
            body.decide(sight, frames[robot])
            if is_curious:
                assert read[-1] == read_all(View(plain, frames[robot]))
                assert read[-1][2:] == by_definition(robots, robot, frames[robot], model)


def reachable(thing):
    found, waiting = {}, [thing]
    while waiting:
        each = waiting.pop()
        if id(each) not in found and not isinstance(each, type) and not callable(each):
            found[id(each)] = each
            waiting += gc.get_referents(each)
    return found.values()


@pytest.mark.parametrize("declared", [{}, {"visibility": 9}], ids=str)
def test_a_view_holds_nothing_of_an_earlier_look(declared):
    views, frame, gone = [], Frame(3, 4), Point(5, 7)

    @algorithm(**declared)
    def keeps(view):
        views.append((view, view.points))
        return Action()

    board = board_for(Model(**declared), None, ("off",), [(Point(0, 0), "off"), (gone, "off")])
    with Body(keeps, examines=False) as body:
        body.decide(board.sight(0, "off"), frame)
        board.relocate(1, "off", Point(70, 0))
        body.decide(board.sight(0, "off"), frame)
    then, now = ({p for p in reachable(view) if type(p) is Point} for view, _ in views)
    seen = frame.to_local(gone, Point(0, 0))
    assert seen in then and now.isdisjoint({seen, gone})


@pytest.mark.parametrize("places", [[0], [0, 4], [0, -4, 4], [0, 2, 4], [0, 1, 4], [0, -1, 1, 5]])
def test_a_line_that_is_worked_out_on_demand_is_the_line_of_the_local_points(places):
    frame, here = Frame(-3, 4, True), Point(1, 1)
    robots = [(here + Point(2, 1) * x, "A") for x in places]
    view = View(board_for(Model(), None, COLORS, robots).sight(0, "A"), frame)
    points = sorted(frame.to_local(at, here) for at, _ in robots)
    ends, size = (points[0], points[-1]), len(points)
    middle = midpoint(*ends)
    plain = Line(ends, middle, size == 1, size == 2, size == 3 and middle in points)
    assert view.line == plain and repr(view.line) == repr(plain)
    assert (view.line.ends_here, view.line.nearest_endpoint) == (
        plain.ends_here,
        plain.nearest_endpoint,
    )
