"""The goal "converged": within ε exactly, and said to be no more than that."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from lumiswarm.agents import Action, Goal, Point, algorithm, mean, pattern, squared_distance
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.launch import check, replay, run, shrink, simulate
from lumiswarm.launch.commands.check import keep
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world import InputError
from support import final_state, in_soak, point, steps_of, trace_of, write_trace

pytestmark = pytest.mark.usefixtures("pure_rules", "forked_swarms")


@algorithm(goal="converged")
def creep(view):
    return Action(to=mean(view.points) / 2)


@algorithm(goal="converged")
def swap(view):
    return Action(to=max(view.points, key=lambda place: squared_distance(place, (0, 0))))


@pytest.mark.parametrize(
    ("driver", "checked"), [(simulate, True), (simulate, False), *in_soak((run, True))]
)
def test_a_run_ends_within_epsilon_and_is_not_called_gathered(driver, checked):
    result = driver(algorithm=creep, robots=3, seed=1, epsilon="1/7", check=checked)
    places = [point(at) for at, _ in final_state(result.folder)]
    assert 0 < max(squared_distance(*pair) for pair in combinations(places, 2)) <= Fraction(1, 49)
    assert (result.verdict, result.ok, result.point) == ("converged", True, None)
    assert "within ε = 1/7" in result.reason and "gathered" not in result.reason
    assert check(result.folder, algorithm=creep).ending == "converged"


@pytest.mark.parametrize(("epsilon", "rounds"), [(16, 0), (2, 3), (2 - Fraction(1, 10**30), 4)])
def test_the_edge_is_included_exactly(epsilon, rounds):
    options = {"start": [(0, 0), (16, 0)], "adversary": "fsync", "rigid": True}
    assert simulate(algorithm=creep, epsilon=epsilon, **options).cycles == 2 * rounds


def test_check_does_not_believe_a_smaller_epsilon():
    header, events = trace_of(simulate(algorithm=creep, robots=2, seed=1).folder)
    lie = write_trace("lie", header | {"epsilon": "1/1000000"}, events)
    assert (header["version"], check(lie, algorithm=creep).check) == (2, "verdict")


def test_a_scenario_keeps_its_epsilon_only_for_an_algorithm_that_converges():
    stored = simulate(algorithm=creep, robots=2, seed=1, epsilon=9).folder
    for other, epsilon in ((swap, "9"), ("gather-3", None)):
        again = simulate(scenario=stored, algorithm=other, max_cycles=5)
        assert trace_of(again.folder)[0].get("epsilon") == epsilon


def played(rule, turns, loop_from=None, **options):
    options |= {"algorithm": rule, "start": [(0, 0), (16, 0)], "rigid": True}
    plan = replace(prepare(resolve(options), "explore").plan, loop_from=loop_from)
    with Body(rule) as body:
        return play(ScheduledRun(plan, tuple(turns)), body).judged()


ROUND = [Turn(robot, step) for step in ("look", "compute", "move") for robot in (0, 1)]


def test_robots_that_pass_each_other_have_not_converged():
    passing = [Turn(robot, "move", Fraction(1, 2), done=False) for robot in (0, 1)]
    assert played(swap, [*ROUND[:4], *passing], epsilon=1).verdict == "undecided"
    onto_one_that_has_looked = [*ROUND[:3], ROUND[4]]
    assert played(swap, onto_one_that_has_looked, epsilon=1).verdict == "undecided"
    assert played(swap, ROUND[::2], epsilon=1).ending == "converged"


@algorithm(goal="converged")
def bounce(view):
    return Action(to=mean(view.points) if len(view.points) == 2 else Point(100, 0))


@algorithm(goal="converged", colors=("near", "part", "stay"))
def parts_for_good(view):
    if view.color == "near":
        return Action("part", mean(view.points))
    return Action("stay", Point(100, 0)) if view.color == "part" else Action()


@pytest.mark.parametrize(
    ("rule", "rounds", "loop_from", "verdict"),
    [(bounce, 3, 6, "violated"), (parts_for_good, 3, None, "stuck")],
)
def test_robots_that_converge_and_part_again_have_failed(rule, rounds, loop_from, verdict):
    options = {"algorithm": rule, "start": [(0, 0), (16, 0)], "rigid": True, "seed": 1}
    assert simulate(adversary="fsync", **options).verdict == "converged"
    experiment = prepare(resolve(options | {"scheduler": "fsync"}), "explore")
    plan = replace(experiment.plan, loop_from=loop_from)
    with Body(rule) as body:
        playback = play(ScheduledRun(plan, tuple(ROUND * rounds)), body)
        assert playback.judged().verdict == verdict
    folder = keep(playback, experiment).folder
    assert check(folder, algorithm=rule).verdict == verdict
    assert shrink(folder, algorithm=rule).verdict == verdict
    assert replay(folder, algorithm=rule, processes=loop_from is not None).verdict == verdict


def test_a_swap_for_ever_is_violated_and_standing_apart_is_stuck():
    options = {"start": [(0, 0), (16, 0)], "rigid": True, "adversary": "fsync"}
    assert simulate(algorithm=swap, **options).check.check == "fair-loop"
    idle = algorithm(goal="converged")(lambda view: Action())
    assert simulate(algorithm=idle, **options).check.verdict == "stuck"


def close(robots):
    return squared_distance(robots[0][0], robots[1][0]) < 1


@pytest.mark.parametrize(
    ("goal", "check"),
    [("gathered", "fair-loop"), ("converged", None), (Goal("close", close, at_rest=False), None)],
)
def test_a_shrinking_loop_refutes_only_a_goal_that_it_keeps_missing(goal, check):
    assert played(algorithm(goal=goal)(creep.rule), ROUND, loop_from=0).check == check


def test_a_pattern_is_a_goal_of_a_run_for_just_as_many_robots():
    idle = algorithm(goal=pattern([(0, 0), (1, 0), (0, 1)]))(lambda view: Action())
    assert simulate(algorithm=idle, start=[(1, 1), (4, 5), (5, -2)]).verdict == "formed"
    assert simulate(algorithm=idle, start=[(1, 1), (4, 5), (5, -3)]).verdict == "stuck"
    with pytest.raises(InputError, match="has 3 points, and 4 robots"):
        simulate(algorithm=idle, robots=4)


@pytest.mark.parametrize("seed", range(6))
def test_remembering_two_robots_that_are_far_apart_ends_no_run_later(seed, monkeypatch):
    faults = [{}, {"crash": ["0"], "goal_for": "correct"}, {"crash": ["1@2"], "goal_for": "all"}]
    options = {"algorithm": "center-of-gravity", "robots": 6, "seed": seed, **faults[seed % 3]}
    quick = simulate(**options, epsilon=20, check=False)
    monkeypatch.setattr(Judge, "_are_two_far_apart", lambda *_: False)
    plain = simulate(**options, epsilon=20, check=False)
    assert quick.verdict == "converged" and steps_of(quick.folder) == steps_of(plain.folder)
