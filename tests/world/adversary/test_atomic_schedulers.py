"""The three atomic schedulers: kept to by their adversaries, and verified by `check`."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.launch import check, replay, run, shrink, simulate
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world.adversary.catalog import BUILT_IN, adversaries_within
from lumiswarm.world.model.schedulers import SCHEDULERS, including, narrowest
from lumiswarm.world.trace.writer import TraceWriter
from support import ATOMIC, STEPS, in_soak, trace_of, write_trace

pytestmark = pytest.mark.usefixtures("forked_swarms")


def broken(events):
    """The atomic schedulers that a trace goes beyond, told without the product's code."""
    found, looked, moving, on_the_way, last = set(), set(), set(), set(), None
    for event in (event for event in events if event["event"] in (*STEPS, "pose")):
        kind, robot = event["event"], event["robot"]
        if kind == "look":
            found |= {"lc-atomic"} if looked and last != "look" else set()
            found |= {"cm-atomic"} if moving else set()
            found |= {"move-atomic"} if on_the_way else set()
            looked.add(robot)
        elif kind == "compute":
            looked.remove(robot)
            moving |= {robot} if event["to"] else set()
        elif kind == "move" and event["done"]:
            moving, on_the_way = moving - {robot}, on_the_way - {robot}
        elif kind == "move":
            on_the_way.add(robot)
        last = kind
    return found


@pytest.mark.parametrize(
    ("driver", "name"),
    [*product([simulate], ATOMIC), (run, "lc-atomic"), *in_soak(*product([run], ATOMIC[1:]))],
)
def test_each_adversary_keeps_to_its_scheduler_and_goes_beyond_the_others(driver, name):
    result = driver(robots=5, seed=2, delta=30, adversary=name)
    header, events = trace_of(result.folder)
    assert (result.verdict, result.check.verdict, result.warnings) == ("gathered", "holds", ())
    assert (header["scheduler"], header["version"]) == (name, 2)
    assert not broken(events) & including(name)
    if driver is simulate:  # where the seed alone decides
        assert broken(events) == set(ATOMIC) - including(name) and result.moves_cut_short > 0


@pytest.mark.parametrize("adversary", BUILT_IN)
def test_check_agrees_with_the_order_of_the_schedulers(adversary):
    result = simulate(robots=3, seed=5, adversary=adversary, max_cycles=80, check=False)
    header, events = trace_of(result.folder)
    assert narrowest(BUILT_IN[adversary].schedulers) == header["scheduler"]
    for name in ATOMIC:
        claimed = write_trace(name, header | {"scheduler": name, "version": 2, "model": {}}, events)
        assert (check(claimed).check == "schedule") == (name in broken(events))
        assert adversary not in adversaries_within(name) or name not in broken(events)


def test_each_scheduler_comes_before_those_that_include_it():
    assert all(narrowest(including(name)) == name for name in SCHEDULERS)
    assert adversaries_within("cm-atomic") == ["fsync", "ssync", "round-robin", "cm-atomic"]


@algorithm()
def walk(view):
    return Action(to=(1, 0))


def test_under_lc_atomic_two_robots_look_both_together_and_alone():
    result = simulate(algorithm=walk, robots=2, adversary="lc-atomic", seed=1, max_cycles=50)
    steps = "".join(e["event"][0] for e in trace_of(result.folder)[1] if e["event"] in STEPS)
    assert "ll" in steps and "mlc" in steps


@pytest.mark.parametrize(("declared", "adversary"), list(product(ATOMIC, [*ATOMIC, "ssync"])))
def test_only_an_adversary_beyond_the_declared_scheduler_is_warned_of(declared, adversary):
    idle = algorithm(scheduler=declared)(lambda view: Action())
    result = simulate(algorithm=idle, robots=2, adversary=adversary)
    fits = adversary in (declared, "ssync") or (declared, adversary) == ("move-atomic", "cm-atomic")
    assert ("scheduler" not in result.broken_assumptions) == fits


@pytest.mark.parametrize("name", ATOMIC)
def test_playback_bends_any_turns_to_the_scheduler(name):
    plan = prepare(resolve({"algorithm": walk, "robots": 3, "adversary": name}), "shrink").plan
    rng = Random(1)
    with Body(walk) as body:
        playback = Playback(plan, body, TraceWriter(None), None)
        for _ in range(300):
            step = rng.choice(STEPS)
            playback.take(Turn(rng.randrange(3), step, Fraction(1, 2), done=rng.random() < 0.2))
        assert sum(not turn.done for turn in playback.turns if turn.step == "move") > 3
        assert playback.judged().check is None


@pytest.mark.parametrize("name", ATOMIC)
def test_replay_and_shrink_keep_the_scheduler(name):
    stuck = simulate(robots=6, chirality="mixed", seed=1, adversary=name)
    assert stuck.verdict == "stuck"
    for result in (replay(stuck.folder), shrink(stuck.folder)):
        header, events = trace_of(result.folder)
        assert (result.verdict, header["scheduler"]) == ("stuck", name)
        assert name not in broken(events)
