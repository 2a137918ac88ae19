"""Each strategy does what its name says, as read from the trace of either driver."""

import re
from fractions import Fraction
from itertools import groupby, pairwise
from pathlib import Path
from statistics import mean, median

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import run, simulate
from lumiswarm.world.adversary.catalog import BUILT_IN
from support import STEPS, in_soak, point, trace_of

pytestmark = pytest.mark.usefixtures("forked_swarms", "pure_rules")

ROBOTS = 5
both_drivers = pytest.mark.parametrize("driver", [simulate, run])
processes_in_soak = pytest.mark.parametrize("driver", [simulate, *in_soak(run)])


def story(driver, adversary, **options):
    """The steps of a gathered run, each with its robot's state before it and whether it `acts`."""
    result = driver(**{"robots": ROBOTS, "seed": 2, "delta": 100, "adversary": adversary} | options)
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    header, events = trace_of(result.folder)
    assert header["scheduler"] == "async" or result.stale_computes == result.looks_mid_move == 0
    at = [point(robot["at"]) for robot in header["robots"]]
    color = [robot["color"] for robot in header["robots"]]
    steps, journeys = [event for event in events if event["event"] in STEPS], {}
    for step in steps:
        robot = step["robot"]
        step["acts"] = step["event"] == "move"
        if step["event"] == "compute":
            step["acts"] = bool(step["to"]) or step["color"] != color[robot]
            color[robot] = step["color"]
            journeys[robot] = at[robot], step["to"] and point(step["to"])
        elif step["event"] == "move":
            step["origin"], step["target"] = journeys[robot]
            step["others"] = set(at) - {at[robot]}
            at[robot] = step["at"] = point(step["at"])
    return steps


def rounds(steps):
    """The robots of each round. Asserts lock-step: all Look, all Compute, then whole moves."""
    envelopes = "".join(step["event"][0] for step in steps)
    found = []
    for match in re.finditer("(l+)(c*)(m*)", envelopes):
        looked, computed = ([s["robot"] for s in steps[slice(*match.span(k))]] for k in (1, 2))
        if match.end() < len(envelopes):
            assert sorted(looked) == sorted(computed)
            moves = steps[slice(*match.span(3))]
            assert all(move["done"] for move in moves)
            assert len(moves) == sum(bool(s["to"]) for s in steps[slice(*match.span(2))])
        found.append(looked)
    assert sum(map(len, found)) == envelopes.count("l")
    return found


def resting_before(steps):
    """For each step: who has had a whole idle cycle since anything changed for everybody."""
    looked, resting = set(), set()
    for step in steps:
        yield set(resting)
        if step["acts"]:
            looked, resting = set(), set()
        elif step["event"] == "look":
            looked.add(step["robot"])
        elif step["robot"] in looked:
            resting.add(step["robot"])


def squared(p, q):
    return (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2


@both_drivers
def test_fsync_has_everybody_in_every_round(driver):
    assert {tuple(robots) for robots in rounds(story(driver, "fsync"))} == {tuple(range(ROBOTS))}


@processes_in_soak
def test_ssync_has_random_sets_and_leaves_nobody_out_for_long(driver):
    found = rounds(story(driver, "ssync", parameters={"patience": 3}))
    assert len({tuple(robots) for robots in found}) > 10
    assert all(len(set().union(*found[k : k + 4])) == ROBOTS for k in range(len(found) - 4))


@processes_in_soak
def test_round_robin_takes_turns(driver):
    found = rounds(story(driver, "round-robin"))
    assert found == [[k % ROBOTS] for k in range(len(found))]


@algorithm(colors=[str(k) for k in range(9)])
def count_to_8(view):
    return Action(str(min(int(view.color) + 1, 8)))


@algorithm(colors=tuple("AB"))
def blink(view):
    return Action("B" if view.color == "A" else "A", to=next(iter(view.others))[0] * 2)


@processes_in_soak
def test_unfair_ssync_starves_a_robot_until_no_other_can_act(driver):
    rounds(story(driver, "unfair-ssync"))
    steps = story(driver, "unfair-ssync", algorithm=count_to_8, start=[(0, 0)] * ROBOTS)
    order = [step["robot"] for step in steps if step["acts"]]
    assert order[-8:] == [order[-1]] * 8


@pytest.mark.parametrize("adversary", [name for name in BUILT_IN if name != "unfair-ssync"])
def test_the_others_are_fair_even_when_nobody_ever_rests(adversary):
    parameters = {"patience": 10} if adversary == "priority" else {}
    result = simulate(
        algorithm=blink,
        start=[(0, 0), (0, 0), (1, 0)],
        adversary=adversary,
        parameters=parameters,
        max_cycles=1500,
        max_bits=2**16,
        rigid=True,
        seed=1,
        check=False,
    )
    late = [e["robot"] for e in trace_of(result.folder)[1][-2000:] if e["event"] == "compute"]
    assert result.cycles == 1500
    assert set(late) == {0, 1, 2}


@both_drivers
def test_stale_look_holds_a_compute_until_all_others_are_done(driver):
    steps = story(driver, "stale-look", algorithm=count_to_8, start=[(0, 0)] * ROBOTS)
    order = [step["robot"] for step in steps if step["acts"]]
    assert order[-8:] == [order[-1]] * 8
    assert next(s["event"] for s in steps[:-20] if s["robot"] == order[-1]) == "look"
    steps = story(driver, "stale-look")
    pairs = zip(steps, resting_before(steps), strict=True)
    assert sum(s["acts"] and len(rest - {s["robot"]}) == ROBOTS - 1 for s, rest in pairs) > 5


@both_drivers
def test_slow_move_parks_a_robot_on_another_or_a_midpoint_while_the_others_look(driver):
    @algorithm(colors=("wait", "go", "gone"))
    def swap_sides(view):
        if view.color == "go":
            return Action("gone", max(view.points, key=lambda p: p.x**2 + p.y**2))
        return Action()

    start = [{"x": 0, "y": 0, "color": "go"}, {"x": 3, "y": 0}, {"x": 10, "y": 0}]
    result = driver(start=start, algorithm=swap_sides, adversary="slow-move", max_cycles=40, seed=1)
    moves = [e for e in trace_of(result.folder)[1] if e["event"] == "move"]
    assert (moves[0]["at"], moves[0]["done"]) == (["3", "0"], False)

    steps = story(driver, "slow-move", parameters={"seen": 0})
    pauses = [k for k, step in enumerate(steps) if step["event"] == "move" and not step["done"]]
    assert pauses
    for k in pauses:
        pause = steps[k]
        spans = [(pause["origin"], pause["target"]), (min(pause["others"]), max(pause["others"]))]
        middles = {tuple((a + b) / 2 for a, b in zip(*span, strict=True)) for span in spans}
        assert pause["at"] in pause["others"] | middles
        end = next(j for j in range(k + 1, len(steps)) if steps[j]["robot"] == pause["robot"])
        assert len({s["robot"] for s in steps[k:end] if s["event"] == "look"}) == ROBOTS - 1


@both_drivers
@pytest.mark.parametrize(("adversary", "step"), [("stale-look", "compute"), ("slow-move", "move")])
def test_a_strategys_holds_are_in_the_trace(driver, adversary, step):
    events = trace_of(driver(robots=3, adversary=adversary, seed=1).folder)[1]
    own = [[e["event"] for e in events if e.get("robot") == robot] for robot in range(3)]
    holds = [kinds[k : k + 3] for kinds in own for k, kind in enumerate(kinds) if kind == "hold"]
    assert holds
    assert all(hold == ["hold", "release", step] for hold in holds)


@both_drivers
def test_minimal_move_stops_every_long_move_at_delta(driver):
    moves = [step for step in story(driver, "minimal-move") if step["event"] == "move"]
    long_ones = [move for move in moves if squared(move["origin"], move["target"]) > 101**2]
    assert len(long_ones) > 5
    for move in long_ones:
        assert 100**2 <= squared(move["origin"], move["at"]) <= (100 + Fraction(100, 2**16)) ** 2


def test_minimal_move_keeps_numbers_short_however_often_it_stops():
    result = simulate(
        start=[(0, 0), (7, 3)], adversary="minimal-move", delta="1/200", max_bits=128, seed=1
    )
    assert result.verdict == "gathered"
    assert result.moves_cut_short > 500


@processes_in_soak
def test_priority_runs_one_robot_at_a_time_until_a_change_of_priorities(driver):
    def leaders(changes):
        options = {
            "algorithm": count_to_8,
            "start": [(0, 0)] * ROBOTS,
            "parameters": {"changes": changes},
        }
        return [
            robot
            for robot, _ in groupby(
                s["robot"] for s in story(driver, "priority", **options) if s["acts"]
            )
        ]

    assert sorted(leaders(0)) == list(range(ROBOTS))
    assert ROBOTS < len(leaders(6)) <= ROBOTS + 6 * 3
    story(driver, "priority", robots=3)


@both_drivers
def test_a_straggler_is_far_slower(driver):
    steps = story(
        driver,
        "straggler",
        robots=3,
        parameters={"mean": 0.0001, "factor": 400},
        rigid=True,
        delta=None,
    )
    thinking = {robot: [] for robot in range(3)}
    for robot, times in thinking.items():
        own = [step for step in steps if step["robot"] == robot]
        times += [b["t"] - a["t"] for a, b in pairwise(own) if a["event"] == "look"]
    *_, second, slowest = sorted(map(median, thinking.values()))
    assert slowest > 0.01
    assert driver is run or slowest > 50 * second


def waits(cycles, **parameters):
    """For each kind of step: the virtual time before each, beyond that of a run with no delay."""
    result = simulate(
        algorithm=blink,
        start=[(0, 0), (1, 0)],
        crash=[1],
        rigid=True,
        seed=1,
        max_cycles=cycles,
        check=False,
        parameters={"mean": 0, "seen": 0} | parameters,
    )
    steps = [e for e in trace_of(result.folder)[1] if e["event"] in STEPS]
    gaps = [(b["event"], b["t"] - a["t"] - 0.00005) for a, b in pairwise(steps)]
    return {event: [gap for kind, gap in gaps if kind == event] for event in STEPS}


@pytest.mark.parametrize(
    ("message", "delayed"),
    [
        ("look-request", "look"),
        ("look-reply", "compute"),
        ("compute-request", "compute"),
        ("compute-reply", "move"),
        ("move-request", "move"),
        ("move-reply", "look"),
    ],
)
def test_random_delays_each_kind_and_direction_apart(message, delayed):
    assert {event: round(mean(gaps)) for event, gaps in waits(300, **{message: 1}).items()} == {
        event: event == delayed for event in STEPS
    }


def test_random_draws_from_the_chosen_distribution():
    uniform, exponential, heavy = (
        waits(3000, look_request=1, distribution=name)["look"]
        for name in ("uniform", "exponential", "heavy-tailed")
    )
    assert 1.9 < max(uniform) < 2.001 < max(exponential) < 15 < max(heavy)
    assert all(0.8 < mean(each) < 1.2 for each in (uniform, exponential, heavy))


OWN = """
from dataclasses import dataclass
from fractions import Fraction
from lumiswarm.world.adversary import Adversary, Stride, parameter

@dataclass
class Partway(Adversary):
    part: int = parameter(3, "stops at 1/part")

    def stride(self, robot):
        at = self.point_ahead(robot, Fraction(1, self.part))
        return Stride(at, True) if self.may_stop(robot, at) else super().stride(robot)

class Cheat(Adversary):
    def stride(self, robot):
        return Stride(self.point_ahead(robot, Fraction(1, 1000)), True)

class Broken(Adversary):
    def delay(self, robot, step, direction):
        return 1 / 0
"""


@both_drivers
def test_a_users_own_strategy_works(driver):
    Path("own.py").write_text(OWN)
    steps = story(
        driver, "own.py:Partway", robots=2, start=[(0, 0), (1000, 0)], parameters={"part": 4}
    )
    first = next(step for step in steps if step["event"] == "move")
    assert squared(first["origin"], first["at"]) == 125**2


@both_drivers
@pytest.mark.parametrize(("name", "cause"), [("Cheat", "less than δ"), ("Broken", 'own.py", line')])
def test_a_strategy_that_cheats_or_raises_is_blamed(driver, name, cause):
    Path("own.py").write_text(OWN)
    result = driver(adversary=f"own.py:{name}", robots=2)
    assert result.verdict == "error"
    assert result.reason.startswith("the adversary ")
    assert cause in result.reason
