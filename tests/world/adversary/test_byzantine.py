"""Byzantine robots: steered by the adversary, lawful in the trace, and no obstacle to an end."""

from fractions import Fraction
from pathlib import Path

import pytest

from lumiswarm.agents import Action, algorithm, mean
from lumiswarm.launch import check, replay, run, shrink, simulate
from lumiswarm.world import InputError
from support import in_soak, point, trace_of, write_trace

pytestmark = pytest.mark.usefixtures("forked_swarms", "pure_rules")

LINE = [(0, 0), (4, 0), (10, 0), (7, 0), (20, 0)]
CORRECT = {"byzantine": [0], "goal_for": "correct", "seed": 1}


@algorithm(multiplicity="strong")
def stay_if_stacked(view):
    """Joins the highest stack, and so takes no notice of a single robot."""
    highest = max(view.points, key=view.robots_at)
    return (
        Action(to=highest) if view.robots_at(highest) > max(2, view.robots_at((0, 0))) else Action()
    )


@algorithm(multiplicity="strong", goal="converged", max_byzantine=1)
def trimmed(view):
    places = sorted(place for place in view.points for _ in range(view.robots_at(place)))
    return Action(to=mean([min(places[1], places[0] * 0), max(places[-2], places[0] * 0)]))


@algorithm(goal="converged")
def gullible(view):
    return Action(to=mean(view.points))


def poses(folder):
    return [event for event in trace_of(folder)[1] if event["event"] == "pose"]


STACKED = [(9, 9), (0, 0), (0, 0), (0, 0), (5, 1)]


@pytest.mark.parametrize(
    ("driver", "adversary"),
    [(simulate, name) for name in ("random", "fsync", "round-robin", "lc-atomic", "priority")]
    + in_soak((run, "ssync"), (run, "lc-atomic"), (run, "random")),
)
def test_the_correct_robots_gather_although_one_robot_never_rests(driver, adversary):
    result = driver(algorithm=stay_if_stacked, start=STACKED, adversary=adversary, **CORRECT)
    header, events = trace_of(result.folder)
    assert (result.verdict, result.check.verdict, result.byzantine) == ("gathered", "holds", (0,))
    assert "the correct robots only; Byzantine: r0" in result.reason
    assert (header["version"], header["byzantine"], header["goal_for"]) == (2, [0], "correct")
    assert {event["event"] for event in events if event.get("robot") == 0} == {"pose"}
    assert len({str(pose["at"]) for pose in poses(result.folder)}) > 1


@pytest.mark.parametrize("processes", [False, True])
def test_a_replay_has_the_same_poses(processes):
    first = simulate(algorithm=trimmed, start=LINE, epsilon=1, **CORRECT)
    again = replay(first.folder, algorithm=trimmed, processes=processes)
    assert (again.verdict, again.reason) == ("converged", first.reason)
    assert [p["at"] for p in poses(again.folder)] == [p["at"] for p in poses(first.folder)]


def test_a_scenario_repeats_the_poses_and_a_line_stays_a_line():
    first = simulate(algorithm=trimmed, start=LINE, byzantine="r0")
    assert (first.verdict, first.warnings) == ("converged", ())
    assert poses(simulate(scenario=first.folder).folder) == poses(first.folder)
    assert {point(pose["at"])[1] for pose in poses(first.folder)} == {0}


def test_the_built_in_malice_keeps_a_gullible_rule_apart():
    options = {"algorithm": gullible, "start": LINE, "max_cycles": 400, "epsilon": Fraction(1, 100)}
    assert simulate(**options, seed=1).verdict == "converged"
    deceived = simulate(**options, **CORRECT)
    assert (deceived.verdict, list(deceived.broken_assumptions)) == ("undecided", ["byzantine"])
    spared = simulate(**options, **CORRECT, parameters={"malice": 3})
    kinds = " ".join(event["event"] for event in trace_of(spared.folder)[1])
    before_last_pose = kinds.rpartition("pose")[0].count("compute")
    assert spared.verdict == "converged" and before_last_pose < 3 * 4
    assert f"last pose after {before_last_pose} of {spared.cycles} cycles" in spared.reason


@algorithm(colors=tuple("AB"))
def pace(view):
    return Action("B", (1, 0)) if view.color == "A" else Action("A", (-1, 0))


@pytest.mark.parametrize("adversary", ["lc-atomic", *in_soak("cm-atomic", "move-atomic", "fsync")])
def test_an_endless_run_is_closed_once_the_byzantine_robot_keeps_still(adversary):
    options = {"start": [(0, 0), (50, 0), (0, 50)], "rigid": True, "parameters": {"malice": 2}}
    result = simulate(algorithm=pace, adversary=adversary, max_cycles=10_000, **options, **CORRECT)
    assert (result.verdict, result.check.check) == ("violated", "fair-loop")
    assert poses(result.folder) and trace_of(result.folder)[0]["scheduler"] == adversary


@pytest.mark.parametrize("driver", [simulate, run])
def test_one_pose_that_comes_to_nothing_does_not_end_the_run(driver):
    options = own_strategy('Pose((self.swarm.cycles, 1), "AB"[self.swarm.cycles > 20])')
    result = driver(**options | {"algorithm": catching, "start": [(1, 1), (0, 0)]})
    assert (result.verdict, poses(result.folder)[-1]["color"]) == ("violated", "B")


def own_strategy(answer):
    Path("liar.py").write_text(
        "from lumiswarm.world.adversary import Adversary, Pose\n"
        f"class Liar(Adversary):\n    def steer(self, robot, lookers):\n        return {answer}\n"
    )
    return {"algorithm": stay_if_stacked, "start": STACKED, "adversary": "liar.py"} | CORRECT


def test_a_users_strategy_that_never_stops_does_not_keep_the_run_from_ending():
    result = simulate(**own_strategy('Pose((100 + self.swarm.cycles, 0), "off")'))
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    assert poses(result.folder)[0]["at"] == ["100", "0"]


@pytest.mark.parametrize(
    ("answer", "cause"), [('Pose((1, 1), "red")', "not declared"), ('Pose((0.5, 1), "off")', "0.5")]
)
def test_an_impossible_pose_is_the_strategys_error(answer, cause):
    result = simulate(**own_strategy(answer))
    assert result.verdict == "error" and "Liar" in result.reason and cause in result.reason


def test_a_byzantine_robot_counts_for_the_goal_unless_it_is_left_out():
    result = simulate(algorithm=stay_if_stacked, start=STACKED, byzantine=0, adversary="none")
    assert (result.verdict, result.check.verdict, poses(result.folder)) == ("stuck", "stuck", [])
    assert sum("--goal-for" in w or "as they are" in w for w in result.warnings) == 2


def test_check_allows_poses_only_to_byzantine_robots_and_between_rounds():
    result = simulate(algorithm=stay_if_stacked, start=STACKED, adversary="fsync", **CORRECT)
    header, events = trace_of(result.folder)
    pose, look, *rest = events
    assert (pose["event"], look["event"]) == ("pose", "look")
    for name, changed, failing in (
        ("other", [pose | {"robot": 1}, look, *rest], "laws"),
        ("colour", [pose | {"color": "red"}, look, *rest], "laws"),
        ("cycle", [look | {"robot": 0}, *rest], "laws"),
        ("mid-round", [look, pose, *rest], "schedule"),
    ):
        assert check(write_trace(name, header, changed)).check == failing, name
    with pytest.raises(InputError, match="byzantine"):
        check(write_trace("range", header | {"byzantine": [9]}, events))


@algorithm(colors=tuple("AB"), invariants=[lambda robots: all(c == "A" for _, c in robots)])
def catching(view):
    return Action("B" if "B" in view.palette else "A")


def test_shrink_keeps_the_one_pose_that_matters():
    result = simulate(algorithm=catching, start=LINE, byzantine=[1, 3], seed=4)
    small = shrink(result.folder, algorithm=catching)
    assert (result.verdict, small.verdict, small.robots) == ("violated", "violated", 2)
    assert [pose["color"] for pose in poses(small.folder)] == ["B"]
    assert "(Byzantine)" in small.story[0] and "turns B" in small.story[1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"byzantine": "3"}, "no robot 3"),
        ({"byzantine": "2-1"}, "wrong order"),
        ({"byzantine": "x"}, "robots such as"),
        ({"byzantine": "0-2"}, "leaves no robot"),
        ({"byzantine": 1, "crash": "1@2"}, "both --crash and --byzantine"),
        ({"byzantine": 1, "algorithm": "gather-2", "lift": "3k"}, "every robot's light"),
        ({"crash": [0, 1, 2], "goal_for": "correct"}, "leaves none"),
        ({"goal_for": "some"}, "all or correct"),
        ({"epsilon": 1}, "converged"),
    ],
)
def test_what_cannot_work_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        simulate(robots=3, **options)
