"""Coins, from the toss to the verdict."""

from collections import Counter
from fractions import Fraction

import pytest

from lumiswarm.agents import ORIGIN, Action, Point, algorithm
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.robot.body import Body, LeftToChance
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.launch import check, replay, run, shrink, simulate
from lumiswarm.world.model.coins import luck_of, toss
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.writer import TraceWriter
from support import own_file, steps_of, trace_of, write_trace

PAIR = [(0, 0), (4, 0)]
MEET = """
@algorithm(
    colors=("A", "B"), randomized=True, lights="external", multiplicity="strong", visibility=9
)
def meet(view):
    assert sum(map(view.robots_at, view.points)) == 2
    if len(view.points) == 1:
        return Action(to=view.choose([None, ORIGIN]))
    other = max(view.points - {ORIGIN})
    return Action(view.choose([None, "A", "B"]), view.choose([None, None, other]))
"""
MEETING = {"start": PAIR, "adversary": "fsync", "rigid": True}


def plan_for(rule, loop_from=None):
    robots = tuple(Member(Point(*at), rule.colors[0], Frame()) for at in PAIR)
    return Plan("own", rule.colors, robots, None, model=rule.model, loop_from=loop_from)


def coins_by_robot(folder):
    computes = [step for step in steps_of(folder) if step["event"] == "compute"]
    return [[step["coins"] for step in computes if step["robot"] == robot] for robot in (0, 1)]


def test_each_option_is_about_as_likely_and_robots_toss_apart():
    pairs = Counter(
        (
            toss(luck_of(1, 0, cycle), 0, 2),
            toss(luck_of(1, 1, cycle), 0, 2),
            toss(luck_of(1, 0, cycle), 1, 3),
        )
        for cycle in range(2400)
    )
    assert len(pairs) == 12 and all(150 < count < 250 for count in pairs.values())


def test_a_restart_gets_no_second_toss():
    live_run = LiveRun(plan_for(load_algorithm(str(own_file(MEET)))), TraceWriter(None), None)
    first = live_run.look(0, 0)[0].known.luck
    live_run.restart(0, None, 0)
    assert live_run.look(0, 0)[0].known.luck == first
    live_run.compute(0, "A", None, "", 0)
    assert live_run.look(0, 0)[0].known.luck != first


def test_real_processes_toss_the_seeds_coins_and_a_replay_the_recorded_ones():
    file = str(own_file(MEET))
    simulated, real = (go(algorithm=file, seed=5, **MEETING) for go in (simulate, run))
    assert (real.verdict, real.check.verdict) == ("gathered", "holds")
    for ours, theirs in zip(*map(coins_by_robot, (simulated.folder, real.folder)), strict=True):
        assert ours[:2] == theirs[:2] and len(ours) > 1
    header, events = trace_of(real.folder)
    reseeded = write_trace("reseeded", header | {"seed": 6}, events)
    for processes in (False, True):
        again = replay(reseeded, algorithm=file, processes=processes)
        assert (again.verdict, steps_of(again.folder)) == ("gathered", steps_of(real.folder))


@pytest.mark.parametrize(
    ("kind", "edit", "reason"),
    [
        ("compute", lambda event: event["coins"].append(0), "its Look gives"),
        ("compute", lambda event: event.pop("coins"), "its Look gives"),
        ("compute", lambda event: event.update(coins=[7, 7]), "its Look gives"),
        ("look", lambda event: event.pop("luck"), 'no "luck"'),
    ],
)
def test_check_verifies_the_coins(kind, edit, reason):
    file = str(own_file(MEET))
    header, events = trace_of(simulate(algorithm=file, seed=5, **MEETING).folder)
    edit(next(event for event in events if event["event"] == kind))
    found = check(write_trace("edited", header, events), algorithm=file)
    assert found.verdict == "violated" and reason in found.reason


def test_an_unlucky_robot_does_not_rest():
    @algorithm(randomized=True)
    def rarely(view):
        return Action(
            to=max(view.points, key=lambda p: p != ORIGIN) * (view.choose(range(60)) == 7)
        )

    for seed in range(3):
        result = simulate(
            algorithm=rarely, start=PAIR, adversary="round-robin", rigid=True, seed=seed
        )
        assert (result.verdict, result.check.verdict) == ("gathered", "holds")


@pytest.mark.parametrize("colors", [[None, None], ["A", "B"]])
def test_a_swarm_is_stuck_if_no_outcome_moves_it(colors):
    rule = algorithm(colors=("A", "B"), randomized=True)(lambda view: Action(view.choose(colors)))
    result = simulate(algorithm=rule, start=PAIR, seed=1)
    assert (result.verdict, result.check.verdict) == ("stuck", "stuck")


def outcomes_of(function):
    rule = algorithm(randomized=True)(function)
    with Body(rule) as body:
        sight = plan_for(rule).referee().look(0)
        return {coins: to for coins, (_, to, _) in body.outcomes(sight, Frame())}


def test_outcomes_are_all_listed_or_not_at_all():
    assert outcomes_of(lambda view: Action()) == {(): None}
    assert outcomes_of(
        lambda view: Action(to=(view.choose([0, 1]) and view.choose([5, 6, 7]), 0))
    ) == {(0,): None, (1, 0): (5, 0), (1, 1): (6, 0), (1, 2): (7, 0)}

    for again in ([True, False], [False, True]):

        def until_tails(view, again=again):
            while view.choose(again):
                pass
            return Action()

        with pytest.raises(LeftToChance, match="need not end"):
            outcomes_of(until_tails)


@pytest.mark.parametrize(("shares", "verdict"), [([1, 1], "violated"), ([1, 0], "undecided")])
def test_a_loop_is_a_failure_only_if_luck_has_no_part_in_it(shares, verdict):
    @algorithm(randomized=True)
    def swap(view):
        return Action(to=sum(view.points) * view.choose(shares))

    lap = [Turn(r, step, coins=(0,)) for step in ("look", "compute", "move") for r in (0, 1)]
    with Body(swap) as body:
        playback = Playback(plan_for(swap, loop_from=0), body, TraceWriter(None), None)
        for turn in lap * 2:
            playback.take(turn)
        assert playback.judged().verdict == verdict


def test_shrink_keeps_the_coin_that_made_a_rule_fail():
    @algorithm(randomized=True)
    def risky(view):
        return Action(to=(Fraction(1, view.choose(range(40))), 0))

    failed = simulate(algorithm=risky, robots=3, seed=1)
    small = shrink(failed.folder, algorithm=risky)
    assert failed.verdict == small.verdict == "error" and "ZeroDivision" in small.reason
    assert len(steps_of(failed.folder)) > len(steps_of(small.folder)) == 1


def test_other_chance_than_coins_is_still_found():
    import random

    rule = algorithm(colors=("A", "B"), randomized=True)(
        lambda view: Action(view.choose(random.sample("AB", 2)))
    )
    assert "is not pure" in simulate(algorithm=rule, start=PAIR).reason


def test_an_overdue_run_is_not_given_up_for_bad_luck():
    @algorithm(randomized=True, scheduler="fsync")
    def swap(view):
        return Action(to=sum(view.points) / (2 if view.choose(range(10**9)) == 0 else 1))

    result = simulate(algorithm=swap, seed=1, max_cycles=3100, check=False, **MEETING)
    assert result.verdict == "undecided" and "the run goes on" in result.warnings[0]


def test_the_unfair_adversary_does_not_wait_for_ever_on_idle_tosses():
    @algorithm(randomized=True, multiplicity="weak", scheduler="unfair-ssync")
    def join(view):
        return Action(to=view.choose([None, max(view.points, key=view.is_stacked)]))

    options = {"start": [(0, 0), *PAIR], "parameters": {"starved": 2}, "max_cycles": 1000}
    for seed in range(4):
        result = simulate(
            algorithm=join, adversary="unfair-ssync", rigid=True, seed=seed, **options
        )
        assert result.verdict == "gathered"


def test_a_run_still_ends_if_a_restart_voids_the_only_compute_that_would_act():
    @algorithm(colors=("A", "B"), randomized=True)
    def once(view):
        action = view.choose([Action("B"), Action(to=Point(1, 0))])
        return action if view.palette == {"A"} else Action()

    plan = plan_for(once)
    with Body(once) as body:
        playback = Playback(plan, body, TraceWriter(None), Judge(plan, body))
        cycles = [Turn(1, step, coins=(0,)) for _ in range(5) for step in ("look", "compute")]
        for turn in [Turn(0, "look", coins=(1,)), *cycles]:
            playback.take(turn)
        assert not playback.is_over
        playback.live_run.restart(0, None, 0)
        for turn in cycles:
            playback.take(turn)
        assert playback.live_run.outcome.verdict == "stuck"
