"""A search that begins inside a round, or while a robot is on its way."""

import pytest

from lumiswarm import Action, algorithm, play

PAIR = [(0, 0), (8, 0)]


def other(view):
    return next(iter(view.others))[0]


def game_of(rule, scheduler, start=PAIR, **options):
    return play(algorithm=rule, start=start, scheduler=scheduler, rigid=True, **options)


def test_the_rest_join_a_round_of_fsync():
    game = game_of(algorithm()(lambda view: Action(to=other(view) / 2)), "fsync")
    game.look(0)
    assert game.explore().verdict == "passed"


@pytest.mark.parametrize(
    ("scheduler", "verdict"), [("central", "passed"), ("ssync", "fails"), ("lc-atomic", "fails")]
)
def test_others_may_join_an_open_round(scheduler, verdict):
    @algorithm(colors=("A", "B"), goal=lambda robots: {color for _, color in robots} != {"B"})
    def first_wins(view):
        return Action("B" if view.palette == {"A"} else None)

    game = game_of(first_wins, scheduler)
    game.look(0)
    assert game.explore().verdict == verdict
    game.compute(0)
    assert game.explore().verdict == "passed"


def test_a_robot_that_joins_may_toss_anything():
    @algorithm(colors=("A", "B", "C"), randomized=True, goal=lambda r: "C" not in dict(r).values())
    def risky(view):
        return Action(view.choose("B" * 50 + "C") if view.color == "A" else None)

    game = game_of(risky, "fsync")
    game.look(0, coins=[0])
    assert game.explore().verdict == "fails"


def test_no_invariant_is_judged_inside_the_round():
    def alike(robots):
        return len({color for _, color in robots}) == 1

    rule = algorithm(colors=("A", "B"), goal="on-line", invariants=[alike])(lambda _: Action("B"))
    game = game_of(rule, "fsync")
    game.look(0, 1)
    game.compute(0)
    assert game.explore().verdict == "passed"


def test_a_robot_may_crash_before_the_compute_that_it_owes():
    rule = algorithm(colors=("A", "B"), goal=lambda r: r[0][1] == "B")(lambda _: Action("B"))
    game = game_of(rule, "async", crash=["0@5"])
    game.look(0)
    assert game.explore().verdict == "fails"


def test_nobody_sees_a_robot_on_its_way_under_move_atomic():
    @algorithm(colors=("go", "done", "post"), goal="on-line")
    def walk(view):
        assert len(view.points) == 2
        return Action("done", min(view.points_with("post"))) if view.color == "go" else Action()

    start = [{"at": (0, 0)}, {"at": (0, 0), "color": "done"}, {"at": (8, 0), "color": "post"}]
    for scheduler, verdict in [("move-atomic", "passed"), ("async", "error")]:
        game = game_of(walk, scheduler, start)
        game.look(0)
        game.compute(0)
        game.move(0, (3, 0))
        assert game.explore().verdict == verdict


def test_a_rule_that_has_raised_is_an_error():
    game = game_of(algorithm()(lambda view: 1 / 0), "async")
    game.look(0)
    assert game.explore().verdict == "error"
