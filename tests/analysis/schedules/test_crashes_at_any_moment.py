"""A schedule may crash a robot within its cycle, and the result is an ordinary run."""

from dataclasses import replace
from fractions import Fraction

import pytest

from lumiswarm.agents import Action, Point, algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.pictures.recorder import Recorder
from lumiswarm.analysis.schedules.scheduled_run import ScheduledRun, play
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.launch import check, replay, shrink, simulate
from lumiswarm.launch.commands.check import keep
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world.model.schedulers import SCHEDULERS
from support import final_state, in_soak, trace_of, write_trace

pytestmark = pytest.mark.usefixtures("pure_rules", "forked_swarms")

LOOK, COMPUTE, CRASH = (Turn(0, step) for step in ("look", "compute", "crash"))
BEFORE_DELTA = Turn(0, "move", Fraction(1, 8), done=False)
MOMENTS = {
    "at once": ([CRASH], ["0", "0"], "A"),
    "after a Look": ([LOOK, CRASH], ["0", "0"], "A"),
    "after a Compute": ([LOOK, COMPUTE, CRASH], ["0", "0"], "B"),
    "before δ": ([LOOK, COMPUTE, BEFORE_DELTA, CRASH], ["1", "0"], "B"),
}


@algorithm(colors=tuple("ABC"))
def visit(view):
    """A goes to C, which waits."""
    hosts = [place for place, color in view.others if color == "C"]
    return Action("B", hosts[0]) if view.color != "C" and hosts else Action()


def stored(turns, rule=visit, colors="AC", **changes):
    start = [{"x": 8 * k, "y": 0, "color": color} for k, color in enumerate(colors)]
    experiment = prepare(resolve({"algorithm": rule, "start": start, "delta": 4}), "explore")
    plan = replace(experiment.plan, **{"may_crash": frozenset({0})} | changes)
    with Body(rule) as body:
        playback = play(ScheduledRun(plan, tuple(turns)), body, settle_within=50)
        playback.judged()
    return keep(playback, experiment)


@pytest.mark.parametrize("moment", MOMENTS)
def test_every_tool_takes_the_crash(moment):
    turns, at, color = MOMENTS[moment]
    result = stored(turns)
    assert (result.verdict, result.check.verdict, result.crashed) == ("stuck", "stuck", (0,))
    assert final_state(result.folder)[0] == [at, color]
    assert final_state(replay(result.folder, algorithm=visit).folder)[0] == [at, color]
    small = shrink(result.folder, algorithm=visit)
    assert (small.verdict, small.cycles) == ("stuck", 1) and "crashes for good" in small.story[1]
    with Recorder(result.folder / "trace.jsonl") as recorder:
        recorder.read()
        assert not recorder.damage
    assert stored(turns, goal_for="correct").verdict == "gathered"


@pytest.mark.parametrize("moment", ["before δ", *in_soak("after a Look", "at once")])
def test_real_processes_repeat_the_crash(moment):
    turns, at, color = MOMENTS[moment]
    again = replay(stored(turns).folder, algorithm=visit, processes=True, timeout=60)
    assert (again.verdict, final_state(again.folder)[0]) == ("stuck", [at, color])


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_crash_on_the_way_is_lawful_under_every_scheduler(scheduler):
    others = [Turn(1, "look"), Turn(1, "compute")] * (scheduler == "fsync")
    result = stored([LOOK, *others, COMPUTE, BEFORE_DELTA, CRASH], scheduler=scheduler)
    assert (result.check.verdict, final_state(result.folder)[0][0]) == ("stuck", ["1", "0"])


def test_a_crash_needs_the_headers_leave_and_is_for_good():
    header, events = trace_of(stored(MOMENTS["before δ"][0], scheduler="ssync").folder)
    look, compute, pause, crash, *rest = events
    for name, first, changed, failing in (
        ("other", header | {"may_crash": [1]}, [look, crash], "schedule"),
        (
            "planned",
            header | {"may_crash": [], "crashes": [[0, 1]]},
            [look, compute, crash],
            "laws",
        ),
        ("goes on", header, [look, crash, compute], "laws"),
        ("twice", header, [crash, crash], "laws"),
        ("only pauses", header, [look, compute, pause, *rest], "schedule"),
    ):
        assert check(write_trace(name, first, changed)).check == failing, name


@algorithm(colors=tuple("AB"))
def blink(view):
    return Action("B" if view.color == "A" else "A")


def lap(robot):
    return [Turn(robot, "look"), Turn(robot, "compute")] * 2


@pytest.mark.parametrize(
    ("turns", "changes", "is_loop"),
    [
        ([CRASH, *lap(1)], {"loop_from": 1}, True),
        (lap(1), {"loop_from": 0}, False),
        ([*lap(1), CRASH], {"loop_from": 0}, False),
        (lap(1), {"loop_from": 0, "may_crash": frozenset(), "byzantine": frozenset({0})}, True),
        ([CRASH, *lap(1)], {"loop_from": 1, "crashes": {1: 9}}, False),
        ([CRASH, *lap(1)], {"loop_from": 1, "goal_for": "correct"}, False),
    ],
)
def test_a_loop_must_be_fair_to_the_correct_robots_only(turns, changes, is_loop):
    found = stored(turns, blink, "AA", **changes).check
    assert (found.check == "fair-loop") == is_loop


def test_a_loop_may_hold_poses_if_it_ends_as_it_began():
    there, back = (Turn(0, "pose", at=Point(x, 0), color="A") for x in (3, 0))
    faults = {"loop_from": 0, "may_crash": frozenset(), "byzantine": frozenset({0})}
    assert stored([there, *lap(1), back], blink, "AA", **faults).check.check == "fair-loop"
    recolored = back._replace(color="B")
    assert stored([there, *lap(1), recolored], blink, "AA", **faults).check.check is None


def test_a_lap_must_be_able_to_follow_itself_under_lc_atomic():
    look, compute, look_too, compute_too = (Turn(r, s) for r in (0, 1) for s in ("look", "compute"))
    together = [look_too, compute, compute_too, look]
    plain = {"scheduler": "lc-atomic", "may_crash": frozenset(), "loop_from": 1}
    assert stored([look, *together * 2], blink, "AA", **plain).check.check == "fair-loop"
    # This lap ends after a Compute of r1, so that r1 could not join the Look of r0 again.
    late = [*together, compute, look, look_too, compute_too]
    assert stored([look, *late], blink, "AA", **plain).check.check is None


@pytest.mark.parametrize("crash", ["0", "0@500"])
def test_a_robot_with_a_planned_crash_is_not_a_correct_one(crash):
    idle = algorithm()(lambda view: Action())
    options = {"algorithm": idle, "start": [(1, 1), (0, 0), (0, 0)], "crash": crash}
    for goal_for, verdict in (("all", "stuck"), ("correct", "gathered")):
        assert simulate(**options, goal_for=goal_for).verdict == verdict


def all_b_or_a(robots):
    return all(color != "C" for _, color in robots)


def test_lights_that_never_rest_are_judged_without_the_faulty_robots():
    rule = algorithm(colors=tuple("ABC"), goal=all_b_or_a)(blink.rule)
    start = [{"x": k, "y": 0, "color": color} for k, color in enumerate("CAA")]
    result = simulate(algorithm=rule, start=start, crash=0, goal_for="correct", max_cycles=500)
    assert (result.verdict, result.check.verdict) == ("all-b-or-a", "holds")
