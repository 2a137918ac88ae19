"""What is not given follows from the declaration: the scheduler, and a start within the claim."""

import json
import sys
from pathlib import Path

import pytest

from lumiswarm import (
    Action,
    InputError,
    algorithm,
    dot,
    explore,
    play,
    simulate,
    squared_distance,
    sweep,
    verify,
)
from support import command, own_file, steps_of, trace_of

COUNTS = tuple(f"c{count}" for count in range(30))


@pytest.fixture(autouse=True)
def _no_plots(monkeypatch):
    monkeypatch.setitem(sys.modules, "lumiswarm.launch.sweeps.plot", None)


@algorithm(robots=2, colors=("A", "B"), axes="both", scheduler="unfair-ssync", needs_rigid=True)
def blink(view):
    """Right only if the robot that waits is not the only one that is ever activated."""
    ((other, _),) = view.others
    if other >= (0, 0):
        return Action(to=other)
    return Action("B" if view.color == "A" else "A")


@algorithm(robots=2, colors=COUNTS, scheduler="fsync", needs_rigid=True)
def count_in_step(view):
    ((other, seen),) = view.others
    if seen != view.color or seen == COUNTS[-1]:
        return Action()
    return Action(COUNTS[COUNTS.index(seen) + 1], other / 2 if seen == COUNTS[-2] else None)


def obtuse(robots):
    a, b, c = (point for point, _ in robots)
    return min(dot(b - a, c - a), dot(a - b, c - b), dot(a - c, b - c)) < 0


@algorithm(robots=3, scheduler="fsync", needs_rigid=True, starts=obtuse)
def to_the_wide_corner(view):
    for corner in view.points:
        others = [point - corner for point in view.points if point != corner]
        if len(others) == 2 and dot(*others) < 0:
            return Action(to=corner)
    return Action()


def test_every_command_takes_the_declared_scheduler(launch_swarm):
    assert explore(algorithm=blink).verdict == "fails"
    assert explore(algorithm=blink, scheduler="async").ok
    assert simulate(algorithm=count_in_step, seed=1).verdict == "gathered"
    assert launch_swarm(algorithm=count_in_step).wait().adversary == "fsync"
    assert sweep(algorithms=count_in_step, seeds=1).ok
    assert play(algorithm=count_in_step).position.experiment.plan.scheduler == "fsync"
    waiting = launch_swarm(algorithm=count_in_step, adversary="none", wait_for_proxy=True)
    waiting.attach()
    assert waiting.wait().adversary == "fsync"


def test_a_sweep_takes_one_adversary_that_keeps_to_all_of_them():
    (row, _) = sweep(algorithms="gather-3,gather-2", sizes=2, seeds=1).rows
    assert row.adversary == "ssync"
    in_turn = algorithm(scheduler="central")(lambda view: Action())
    with pytest.raises(InputError, match="no adversary keeps to central and fsync"):
        sweep(algorithms=[in_turn, count_in_step], sizes=2)


def test_a_sweep_that_began_with_random_goes_on_with_it():
    options = {"algorithms": "gather-2", "sizes": 2, "seeds": 1, "out": "s"}
    assert sweep(adversaries="random", **options).rows == sweep(**options).rows


def test_drawn_starts_lie_within_the_claim():
    assert sweep(algorithms=to_the_wide_corner, seeds="1-20").ok
    assert sweep(algorithms="go-to-center", start="random:size=300", sizes=4, seeds="1-5").ok
    assert simulate(algorithm="line-gather-3", robots=4, seed=1).ok


def near(robots):
    return all(squared_distance(p, q) < 100 for p, _ in robots for q, _ in robots)


@pytest.mark.parametrize(
    "needs",
    [{"starts": near}, {"needs_connected": True, "visibility": 3}, {"needs_distinct": True}],
)
def test_a_scenario_repeats_a_start_that_was_drawn_again(needs):
    still = algorithm(**needs)(lambda view: Action())
    start = "random:size=2" if "needs_distinct" in needs else None
    first = simulate(algorithm=still, robots=7, start=start, seed=1)
    assert not first.broken_assumptions
    assert (
        trace_of(simulate(scenario=first.folder).folder)[0]["robots"]
        == trace_of(first.folder)[0]["robots"]
    )


def test_if_none_can_be_drawn_that_is_said():
    never = algorithm(starts=lambda robots: False)(lambda view: Action())
    with pytest.raises(InputError, match="needs a start for which starts holds, and none of 2,000"):
        simulate(algorithm=never, robots=2)
    with pytest.raises(InputError, match="try --start connected"):
        simulate(algorithm="go-to-center", start="random:size=1000000", robots=30)


def test_a_given_start_outside_the_claim_is_marked_and_is_no_failure():
    result = sweep(algorithms=to_the_wide_corner, start=[(0, 0), (8, 0), (4, 7)], seeds=1)
    assert (result.verdict, result.failures) == ("undecided", ())
    assert result.rows[0].verdict == "stuck"
    assert result.rows[0].reason.startswith("outside the claim: to_the_wide_corner assumes a start")


def test_a_scenario_with_a_seed_keeps_its_adversary_and_its_first_draw():
    declared = "scheduler='fsync', needs_connected=True, visibility=3"
    own_file(f"still = algorithm({declared})(lambda view: Action())")
    Path("s.toml").write_text('algorithm = "mine.py"\nrobots = 3\nseed = 1')
    result = simulate(scenario="s.toml")
    assert result.adversary == "random" and "connected" in result.broken_assumptions
    plain = simulate(algorithm=algorithm(visibility=3)(lambda view: Action()), robots=3, seed=1)
    assert steps_of(result.folder) == steps_of(plain.folder)
    assert not simulate(scenario="s.toml", seed=2).broken_assumptions


@pytest.mark.parametrize(
    ("starts", "count"),
    [
        ("[(0,0),(8,0)]", 1),
        ("polygon:center=1,inside=2", 1),
        ("line,[(0,0),(8,0)],clusters:groups=1,size=9,grid", 4),
    ],
)
def test_a_varied_start_may_have_commas(starts, count):
    robots = 6 if "polygon" in starts else 2
    done = command("sweep", "--vary", f"start={starts}", "--robots", robots, "--seeds", 1, "--json")
    assert (done.returncode, json.loads(done.stdout)["planned"]) == (0, count)


def test_verify_takes_any_colors_and_offers_only_what_it_takes():
    rule = "lambda view: Action(to=sum(view.points) / 2 if view.color == 'A' else None)"
    own_file(f"f = algorithm(colors=('A', 'B'), robots=2, scheduler='fsync')({rule})")
    words = ["verify", "--algorithm", "mine.py", "--rigid"]
    assert [command(*words, *more).returncode for more in ([], ["--any-colors"])] == [0, 1]
    with pytest.raises(InputError, match="known: ") as refusal:
        verify(zzz=1)
    assert "adversary" not in str(refusal.value) and "start" not in str(refusal.value)
