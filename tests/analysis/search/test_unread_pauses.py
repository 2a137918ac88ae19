"""A robot is not asked about a pause of which it has read nothing. Asking it changes nothing."""

from collections import Counter
from copy import copy
from itertools import product

import pytest

from lumiswarm.agents import ORIGIN, Action, Point, View, algorithm, squared_distance
from lumiswarm.agents.seeing.line import Line
from lumiswarm.agents.seeing.reading import Reading
from lumiswarm.analysis.search.explore.asker import Asker
from lumiswarm.analysis.search.explore.states.arrangements import outline
from lumiswarm.analysis.search.explore.steps.lazy_looks import LazyLookSpace
from lumiswarm.launch import explore
from lumiswarm.world.model.board import Board
from lumiswarm.world.plane.frame import Frame

pytestmark = pytest.mark.usefixtures("pure_rules")

SWAP = {"A": "B", "B": "A"}
QUESTIONS = {
    "count": lambda view: view.count("A"),
    "points_with": lambda view: view.points_with("A"),
    "recolored count": lambda view: view.recolored(SWAP).count("A"),
    "recolored points": lambda view: view.recolored(SWAP).points_with("A"),
    "colors_at": lambda view: view.colors_at(ORIGIN),
    "is_stacked": lambda view: view.is_stacked(ORIGIN),
    "is_centered": lambda view: view.is_centered({"A"}, {"B"}),
    "points": lambda view: view.points,
    "others": lambda view: view.others,
    "hull": lambda view: view.hull.vertices,
    "text": repr,
    "a copy": lambda view: copy(view).points,
    "a copy of the line": lambda view: copy(view.line),
    **{
        f"line.{name}": lambda view, name=name: getattr(view.line, name)
        for name in {*Line.__annotations__, *dir(Line)}
        if name[0] != "_"
    },
}
OF_A_POINT = {
    "colors at a point": lambda view: view.colors_at(Point(1, 1)),
    "colors_by_point": lambda view: view.colors_by_point.get(Point(1, 1)),
    "hull at a point": lambda view: view.hull.has_on_boundary(Point(1, 1)),
}
SLANTED = Frame(1, 2)


def answer(question, xs, colors, frame=SLANTED):
    """The first robot's, with what it has read and the outline."""
    robots = [(Point(x, x), color) for x, color in zip(xs, colors, strict=True)]
    board, reading = Board(("A", "B"), robots), Reading()
    found = question(View(board.sight(0, colors[0]), frame, reading))
    return found, reading, outline(board.layout)


@pytest.mark.parametrize("name", sorted(QUESTIONS))
def test_an_answer_changes_only_with_what_the_reading_names(name):
    changes = 0
    for colors, xs, to in product(product("AB", repeat=3), product(range(3), repeat=3), range(4)):
        before, reading, shape = answer(QUESTIONS[name], (0, *xs), ("A", *colors))
        after, _, new_shape = answer(QUESTIONS[name], (0, *xs[:2], to - 1), ("A", *colors))
        if before != after:
            changes += 1
            is_counted = reading.counts_points and shape != new_shape
            assert reading.details or colors[2] in reading.located or is_counted
    assert changes


@pytest.mark.parametrize("name", sorted(QUESTIONS | OF_A_POINT))
def test_an_answer_changes_with_the_frame_only_if_the_reading_says_so(name):
    question = (QUESTIONS | OF_A_POINT)[name]
    for colors, xs in product(product("AB", repeat=2), product(range(-1, 3), repeat=2)):
        swarm = (0, *xs), ("A", *colors)
        plain, reading, _ = answer(question, *swarm, Frame())
        assert reading.shows_the_frame or answer(question, *swarm, Frame(-3, 1, True))[0] == plain


def test_a_rule_that_reads_no_coordinates_is_asked_in_one_frame(monkeypatch):
    def decides(to):
        rule = algorithm(colors=("A", "B"), goal=lambda robots: robots[0][1] == "B")
        return rule(
            lambda view: Action("B", to if view.line.is_two_points and view.color == "A" else None)
        )

    def is_traced(to):
        traced.clear()
        explore(algorithm=decides(to), start=[(0, 0), (8, 0)], scheduler="fsync", rigid=True)
        return "the rule" in traced

    traced, in_frames = [], Asker.in_frames
    monkeypatch.setattr(Asker, "in_frames", lambda *a: traced.append(a[1]) or in_frames(*a))
    assert (is_traced(None), is_traced(Point(1, 0))) == (False, True)


def test_what_is_no_colour_is_named_as_such():
    with pytest.raises(ValueError, match="is not declared"):
        View.of("A", colors=("A", "B")).count({"A", "B"})


@pytest.fixture
def pauses(monkeypatch):
    """Each is judged twice: (whether a reader was spared, whether it shows something) → count."""
    counts, shows_more = Counter(), LazyLookSpace._shows_more

    def everybody(space, after, arrangement, looks, acts):
        watching = {robot: own for robot, own in looks.items() if robot not in dict(acts)}
        return watching if space.scheduler.shows_moves else {}

    def twice(space, *pause):
        found, asked = shows_more(space, *pause), []
        short_cut = space._who_may_notice

        def plainly(*given):
            asked.extend((short_cut(*given), everybody(space, *given)))
            return asked[1]

        space._who_may_notice = plainly
        assert shows_more(space, *pause) == found
        del space._who_may_notice
        spared = (own for robot, own in asked[1].items() if robot not in asked[0])
        counts[not all(own.at_a_glance for own in spared), found] += 1
        return found

    monkeypatch.setattr(LazyLookSpace, "_shows_more", twice)
    return counts


@pytest.mark.parametrize("name", ["gather-3", "line-gather-3"])
def test_the_papers_robots_notice_no_pause_that_is_kept_from_them(name, pauses):
    found = explore(algorithm=name, start=[(0, 0), (1, 0), (3, 0), (8, 0)], stops=1)
    assert found.verdict == "passed"
    assert pauses[True, False] > 100 and pauses[False, True]


def is_quiet(robots):
    return all(color != "alarm" for _, color in robots)


def walk_past(is_alarmed, others, goal=is_quiet, wait=0):
    """A walker passes over a sentry. A long `wait` before that uses up scouts and tracing."""
    counts = [*map(str, range(wait)), "walker"]

    @algorithm(colors=("post", "flag", "sentry", *counts, "alarm"), goal=goal)
    def rule(view):
        if view.color in counts[:-1]:
            return Action(counts[counts.index(view.color) + 1])
        if view.color == "sentry" and is_alarmed(view):
            return Action("alarm")
        if view.color == "walker":
            for sentry in view.points_with("sentry"):
                if sentry * 4 in view.points_with("post"):
                    return Action(to=sentry * 3)
        return Action()

    robots = [((0, 0), counts[0]), ((2, 0), "sentry"), ((8, 0), "post"), *others]
    start = [{"at": at, "color": color} for at, color in robots]
    return explore(algorithm=rule, start=start, rigid=True).verdict


@pytest.mark.parametrize(
    ("is_alarmed", "others"),
    [
        (lambda view: view.points_with("walker") == {ORIGIN}, [((9, 0), "flag")]),
        (lambda view: len(view.points) == 3, [((9, 0), "flag")]),
        (lambda view: view.line.is_two_points, []),
    ],
    ids=["by its colour", "by all points", "by counting points"],
)
def test_a_sentry_notices_a_walker_that_passes_over_it(is_alarmed, others, pauses):
    assert walk_past(is_alarmed, others) == "fails"
    assert pauses[False, True] + pauses[True, True]


@pytest.mark.parametrize("is_traced", [False, True])
def test_a_reader_is_spared_only_if_its_frames_were_traced(is_traced, pauses, monkeypatch):
    """In a frame that was not tried, it might have looked for the walker."""
    monkeypatch.setattr(Asker, "affords", lambda *_, **__: is_traced)
    assert (
        walk_past(lambda view: view.points_with("flag") == {ORIGIN}, [((2, 4), "flag")]) == "passed"
    )
    assert pauses.total() and bool(pauses[True, False]) == is_traced


def has_passed(robots):
    """It divides by zero while the walker is on the sentry."""
    at = {color: point for point, color in robots}
    if "walker" not in at:
        return False
    to_post, to_sentry = (squared_distance(at["walker"], at[c]) for c in ("post", "sentry"))
    return to_post / to_sentry < 1


def test_a_goal_is_asked_where_no_robot_is():
    def only_counts(view):
        return view.count("post") > 1

    assert walk_past(only_counts, [((9, 0), "flag")], has_passed, wait=40) == "error"


def test_a_goal_is_asked_on_the_way_when_no_robot_reads_a_point():
    counts = [*map(str, range(40)), "ready"]

    @algorithm(colors=("post", "sentry", *counts, "walker"), goal=has_passed)
    def rule(view):
        if view.color in counts[:-1]:
            return Action(counts[counts.index(view.color) + 1])
        if view.color == "ready":
            (sentry,) = view.points_with("sentry")
            return Action("walker", sentry * 3)
        return Action()

    robots = [((0, 0), "0"), ((2, 0), "sentry"), ((8, 0), "post")]
    start = [{"at": at, "color": color} for at, color in robots]
    assert explore(algorithm=rule, start=start, rigid=True).verdict == "error"
