import json
from fractions import Fraction
from pathlib import Path

import pytest

from lumiswarm import (
    Action,
    IllegalStep,
    InputError,
    Point,
    algorithm,
    check,
    play,
    replay,
    shrink,
    simulate,
)
from support import ROOT

TWO_COLORS = f"{ROOT}/examples/rendezvous.py:two_colors"
PAIR = [(0, 0), (8, 0)]


@algorithm()
def halfway(view):
    return Action(to=max(view.points, key=lambda point: point.x**2 + point.y**2) / 2)


@algorithm(randomized=True)
def maybe(view):
    return Action(
        to=max(view.points, key=lambda point: point.x**2 + point.y**2) * view.choose((0, 1))
    )


def cycle(game, robot):
    game.look(robot)
    game.compute(robot)
    if game.robots[robot].target:
        game.move(robot)


def looping():
    """Four times over, a robot acts on a colour that the other has since given up."""
    game = play(
        algorithm=TWO_COLORS,
        scheduler="async",
        start=[{"at": at, "color": "B"} for at in PAIR],
        rigid=True,
    )
    game.look(0, 1)
    game.compute(0)
    game.look(0)
    game.compute(1)
    game.look(1)
    game.compute(0)
    game.move(0)
    game.look(0)
    game.compute(0, 1)
    game.look(0)
    assert game.verdict == "undecided"
    game.move(1)
    return game


def test_a_schedule_that_closes_a_loop_is_a_counterexample_to_every_command():
    game = looping()
    assert (game.verdict, [robot.at for robot in game.robots]) == ("violated", [(8, 0), (4, 0)])
    assert "smaller each time" in game.reason
    result = game.save("run")
    assert (result.verdict, result.reason) == ("violated", game.reason)
    assert result.story[:-1] == game.story
    assert check("run", algorithm=TWO_COLORS).check == "fair-loop"
    assert replay("run", algorithm=TWO_COLORS).verdict == "violated"
    assert shrink("run", algorithm=TWO_COLORS).verdict == "violated"
    assert play("run", algorithm=TWO_COLORS).reason == game.reason
    game.undo()
    assert game.verdict == game.save().verdict == "undecided"


def test_a_loop_that_leaves_a_robot_out_proves_nothing():
    game = play(algorithm=halfway, start=PAIR, rigid=True)
    for _ in range(3):
        cycle(game, 0)
    assert game.verdict == "undecided"
    cycle(game, 1)
    assert game.verdict == "violated"


def test_a_move_is_seen_and_stopped_where_it_is_told():
    game = play(algorithm=halfway, start=PAIR, delta=1)
    assert game.would(0)[1] == (4, 0)
    game.look(0)
    game.compute("r0")
    game.move(0, to=(0.5, 0))
    assert (game.would(0), game.would(1)[1]) == (None, (Fraction(17, 4), 0))
    game.stop(0, at=Fraction(1, 4))
    assert (game.robots[0].at, game.robots[0].step) == (Point(1, 0), "look")
    assert game.save().moves_cut_short == 1


@pytest.mark.parametrize(
    ("step", "why"),
    [
        (lambda game: game.look(0), "next step is a move"),
        (lambda game: game.look(1, 0), "next step is a move"),
        (lambda game: game.compute(1), "next step is a look"),
        (lambda game: game.move(1), "next step is a look"),
        (lambda game: game.stop(0), "less than δ = 3"),
        (lambda game: game.move(0, (1, 0)), "backwards"),
        (lambda game: game.move(0, (3, 1)), "off the segment"),
        (lambda game: game.move(0, 2), "off the segment"),
        (lambda game: game.pose(1, (0, 0)), "not Byzantine"),
    ],
)
def test_a_refused_step_says_why_and_changes_nothing(step, why):
    game = play(algorithm=halfway, start=PAIR, delta=3)
    game.look(0)
    game.compute(0)
    game.move(0, (2, 0))
    before = game.robots, game.story
    with pytest.raises(IllegalStep, match=why):
        step(game)
    assert (game.robots, game.story) == before
    game.undo()
    assert game.robots[0].at == (0, 0)


@pytest.mark.parametrize(
    ("scheduler", "steps", "why"),
    [
        ("fsync", "L0 C0", "missing from a round"),
        ("central", "L0 L1", "two robots"),
        ("ssync", "L0 C0 L1", "before the last round is over"),
        ("ssync", "L0 C0 P0", "seen moving"),
        ("lc-atomic", "L0 L1 C0 M0 L0", "between its Look and its Compute"),
        ("cm-atomic", "L0 C0 L1", "the end of its move"),
        ("move-atomic", "L0 C0 P0 L1", "on its way"),
    ],
)
def test_a_scheduler_refuses_what_async_allows(scheduler, steps, why):
    def take(game, step):
        ways = {"L": game.look, "C": game.compute, "M": game.move}
        ways.get(step[0], lambda robot: game.move(robot, 0.5))(int(step[1]))

    free, bound = (play(algorithm=halfway, start=PAIR, scheduler=s) for s in ("async", scheduler))
    *allowed, last = steps.split()
    for step in allowed:
        take(free, step)
        take(bound, step)
    take(free, last)
    with pytest.raises(IllegalStep, match=f"{scheduler} scheduler forbids it.*{why}"):
        take(bound, last)
    assert bound.save().check.verdict == "undecided"


def test_undo_and_redo_come_back_to_the_same_run():
    game, stories = play(robots=3, algorithm="gather-3"), []
    for act in (lambda: game.look(0, 1), lambda: game.crash(1), lambda: game.compute(0)):
        stories.append(game.story)
        act()
    whole = game.story
    for story in reversed(stories):
        game.undo()
        assert game.story == story
    with pytest.raises(InputError, match="nothing to undo"):
        game.undo()
    assert (
        json.loads((game.save().folder / "trace.jsonl").read_text().split("\n")[0])["version"] == 2
    )
    for _ in stories:
        game.redo()
    assert game.story == whole
    with pytest.raises(IllegalStep, match="r1 has crashed"):
        game.look(1)
    assert game.save().crashed == (1,)


def test_a_branch_keeps_the_stored_lines_and_a_strategy_finishes_it():
    stored = simulate(robots=3, adversary="stale-look", seed=2, crash=["2@1000"], out="run")
    lines = Path("run/trace.jsonl").read_text().splitlines()
    assert play("run").verdict == stored.verdict == "gathered"
    held = next(n for n, line in enumerate(lines, 1) if '"hold"' in line)
    game = play("run", line=held)
    assert any(robot.step != "look" for robot in game.robots)
    before = game.robots
    game.hand_over("minimal-move")
    assert game.verdict == "gathered"
    result = game.save("branch")
    assert result.check.verdict == "holds" and result.moves_cut_short > stored.moves_cut_short
    assert Path("branch/trace.jsonl").read_text().splitlines()[1:held] == lines[1:held]
    game.undo()
    assert game.robots == before
    game.undo()
    assert game.robots != before


def test_a_strategy_must_keep_to_the_scheduler_and_its_loop_is_found():
    game = play(algorithm=halfway, start=PAIR, scheduler="ssync", rigid=True, max_cycles=10)
    with pytest.raises(InputError, match=r"beyond the ssync scheduler.*round-robin"):
        game.hand_over("random")
    game.hand_over("round-robin")
    assert game.verdict == game.save().verdict == "violated"


def test_the_search_begins_in_the_middle_of_a_cycle():
    game = play(
        algorithm=TWO_COLORS,
        scheduler="async",
        start=[{"at": at, "color": "B"} for at in PAIR],
        rigid=True,
    )
    game.look(0)
    game.compute(0)
    assert game.explore().verdict == "passed"
    game.undo()
    game.look(1)
    game.compute(0)
    found = game.explore()
    assert found.verdict == "fails"
    assert found.story[1:3] == game.story[1:3]
    assert play(found.folder, algorithm=TWO_COLORS, line=4).robots == game.robots


@pytest.mark.parametrize("coin", [0, 1])
def test_coins_can_be_called_and_are_kept(coin):
    game = play(algorithm=maybe, start=PAIR, rigid=True)
    foretold = game.would(1)
    game.look(1)
    assert game.would(1) == foretold
    game.look(0, coins=[coin])
    game.compute(0)
    assert game.robots[0].target == [None, (8, 0)][coin]
    assert play(game.save().folder, algorithm=maybe).robots == game.robots


def test_a_robot_is_asked_within_its_model():
    game = play(algorithm=halfway, start=[(0, 0), (4, 0), (8, 0)], obstructed=True)
    assert game.would(0)[1] == (2, 0)


def test_a_byzantine_robot_is_posed_and_never_looks():
    game = play(algorithm=halfway, start=PAIR, byzantine=[1])
    game.pose(1, ("0", "1/3"))
    assert game.would(0)[1] == (0, Fraction(1, 6))
    with pytest.raises(IllegalStep, match="Byzantine"):
        game.look(1)
    assert play(game.save().folder, algorithm=halfway).robots == game.robots


def test_a_rule_that_hangs_is_stopped_at_any_step_of_a_game():
    @algorithm(colors=("A", "B"))
    def hangs_later(view):
        while view.color == "B":
            pass
        return Action("B")

    game = play(algorithm=hangs_later, start=PAIR, rule_timeout=0.1)
    cycle(game, 0)
    game.look(0)
    assert (game.verdict, "did not return" in game.reason) == ("error", True)
    with pytest.raises(IllegalStep, match="cannot go on"):
        game.look(1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: play(scheduler="asink"), "did you mean 'async'"),
        (lambda: play(line=3), "needs a run"),
        (lambda: play("run", line=99), "no line 99"),
        (lambda: play("run", delta=1), "settled --delta"),
        (lambda: play("run", scheduler="central"), "central scheduler forbids"),
        (lambda: play(robots=2).look(2), "no robot 2"),
        (lambda: play(robots=2).look("r7"), "unknown robot"),
        (lambda: play(robots=2).look(0, coins=[1]), "no coins"),
        (lambda: play(robots=2).move(0, (1, 2, 3)), "a pair"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    game = play(robots=2)
    game.look(0, 1)
    game.save("run")
    with pytest.raises(InputError, match=cause):
        call()


def test_the_page_on_play_runs():
    exec((ROOT / "docs/play.md").read_text().split("```python")[1].partition("```")[0], {})
    assert check("proof").verdict == "violated"


def test_a_goal_for_the_correct_robots_is_not_reached_by_crashing_them_all():
    game = play(algorithm=halfway, start=PAIR, goal_for="correct")
    game.crash(0)
    with pytest.raises(IllegalStep, match="the last of them"):
        game.crash(1)
