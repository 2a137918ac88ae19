from fractions import Fraction

import pytest

from lumiswarm.agents import Point
from lumiswarm.agents.catalog.built_in import IN_THE_PAPER
from lumiswarm.agents.potentials.measures import f, first_change
from lumiswarm.launch import simulate
from support import STARTS, final_state, in_soak, steps_of, trace_of

ADVERSARIES = {
    "async": ("random", "priority", "slow-move", "stale-look", "straggler"),
    "unfair-ssync": ("unfair-ssync", "ssync", "fsync", "round-robin"),
}
SEEDS_THAT_FIRE_EVERY_RULE = {*range(8), 13, 20, 22, 27, 28, 33, 38, 86}


@pytest.mark.parametrize("all_seeds", [False, *in_soak(True)])
@pytest.mark.parametrize("name", IN_THE_PAPER)
def test_every_run_reaches_the_goal_and_every_rule_fires_in_some(name, all_seeds):
    rule = IN_THE_PAPER[name]
    adversaries = ADVERSARIES[rule.scheduler]
    shapes = (
        ["line:size=8"] if rule.needs_line else ["random:size=4", "line:size=8", "random:size=3"]
    )
    starts = [{"start": shapes[k % len(shapes)], "robots": 2 + k % 7} for k in range(120)]
    starts += [] if rule.needs_line else [{"start": path} for path in STARTS]
    fired = set()
    for seed, start in enumerate(starts):
        if not all_seeds and seed not in SEEDS_THAT_FIRE_EVERY_RULE:
            continue
        adversary = adversaries[seed % len(adversaries)]
        result = simulate(algorithm=name, adversary=adversary, seed=seed, **start)
        assert (result.verdict, result.check.verdict) == (rule.goal.name, "holds"), result
        assert not result.warnings
        fired |= result.check.fired.keys()
    # Line 15 is for S robots that the simulator leaves inside the line, so only gather-3 meets it.
    assert set(rule.rules) ^ fired == ({"extra-s-turns-m"} if name == "line-gather-3" else set())


@pytest.mark.parametrize("start", STARTS, ids=lambda path: path.stem)
def test_gather_3_ends_all_e_unless_it_starts_on_one_point(start):
    states = final_state(simulate(start=start, seed=1).folder)
    assert all(
        state == [states[0][0], "S" if start.stem == "one-point" else "E"] for state in states
    )


def test_mixed_chirality_leaves_some_runs_stuck():
    results = [simulate(robots=4, chirality="mixed", seed=seed) for seed in range(20)]
    assert {result.verdict for result in results} == {"gathered", "stuck"}
    assert all("shared chirality" in result.warnings[0] for result in results)


def test_a_swarm_whose_lights_cycle_but_that_never_moves_is_stuck():
    results = (
        simulate(algorithm="gather-10", robots=4, chirality="mixed", seed=s) for s in range(20)
    )
    assert any("whatever the lights do" in r.reason and r.check.verdict == "stuck" for r in results)


@pytest.mark.parametrize("corners", [3, 5, 7, 12])
def test_a_regular_polygon_gathers_with_one_move_each_at_its_exact_center(corners):
    result = simulate(start="polygon", robots=corners, adversary="fsync", rigid=True, seed=corners)
    header, _ = trace_of(result.folder)
    moves = [step for step in steps_of(result.folder) if step["event"] == "move"]
    assert sorted(move["robot"] for move in moves) == list(range(corners))
    assert header["field"]["m"] == 4 * corners
    for axis in (0, 1):  # the mean of the corners, coefficient by coefficient
        written = [robot["at"][axis] for robot in header["robots"]]
        rows = [[Fraction(c) for c in ([w] if isinstance(w, str) else w)] for w in written]
        sums = [sum(row[k] for row in rows if k < len(row)) for k in range(max(map(len, rows)))]
        assert not any(sums[1:])
        assert {Fraction(move["at"][axis]) for move in moves} == {sums[0] / corners}
    assert result.check.verdict == "holds"


@pytest.mark.parametrize("adversary", ["random", "minimal-move", "slow-move"])
def test_irrational_starts_gather_under_async(adversary):
    result = simulate(start="polygon:center=1,inside=1", robots=7, adversary=adversary, seed=3)
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")


def test_f4_falls_where_the_printed_definition_rises():
    def potential(*points):
        return f(tuple((Point(*point), "off") for point in points))

    before = potential((0, 0), (0, 0), (10, 0), (1, 2))
    after = potential((0, 0), (Fraction(1, 2), 1), (10, 0), (1, 2))
    assert first_change(before, after) == (4, -1)
    assert first_change(after, before) == (4, 1)
