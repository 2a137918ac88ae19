"""Seeded, checked simulations of each classic, from starts full of ties, within its claim."""

import shutil
from collections import Counter
from random import Random

import pytest

from lumiswarm.agents.catalog.built_in import BUILT_IN, CLASSICS
from lumiswarm.launch import simulate
from lumiswarm.world import InputError
from lumiswarm.world.adversary.catalog import adversaries_within

RUNS = 300
SHAPES = (
    *("random", "random:size=2", "random:size=4", "grid", "grid:columns=1", "line", "line:size=9"),
    *("circle", "stacks", "clusters", "polygon", "polygon:center=1", "polygon:inside=1"),
)
# Most are exactly as long as the classics' range, or nearly.
LINKS = ((0, 150), (150, 0), (90, 120), (120, 90), (1, 149), (0, 75), (7, 3), (0, 0))


def chain(count, rng):
    points = [(0, 0)]
    while len(points) < count:
        (x, y), (dx, dy) = rng.choice(points[-2:]), rng.choice(LINKS)
        points.append((x + dx * rng.choice((1, -1)), y + dy * rng.choice((1, -1))))
    return points


def options_for(classic, rng):
    count = classic.robots.nearest(rng.randint(1, 8))
    is_chain = classic.needs_connected and rng.random() < 0.8
    faulty = rng.randrange(count)
    return {
        "robots": count,
        "start": chain(count, rng) if is_chain else rng.choice(SHAPES),
        "adversary": rng.choice(sorted(adversaries_within(classic.scheduler))),
        "chirality": None if classic.model.axes == "both" else "mixed",
        "crash": [f"{faulty}@{rng.randrange(3)}"] * classic.max_crashes,
        "byzantine": [faulty] * classic.max_byzantine or None,
    }


@pytest.mark.parametrize("name", CLASSICS)
def test_every_simulation_within_the_claim_reaches_the_goal(name):
    classic, verdicts = BUILT_IN[name], Counter()
    for seed in range(RUNS):
        try:
            result = simulate(algorithm=name, seed=seed, **options_for(classic, Random(seed)))
        except InputError:  # such as a polygon of two, or a stack where none may be
            continue
        if not result.broken_assumptions:
            verdicts[result.verdict] += 1
            found = (result.verdict, result.check.verdict)
            assert found == (classic.goal.name, "holds"), result.reproduce
        shutil.rmtree(result.folder)
    print(f"\n{name}: {dict(verdicts)}")
    assert verdicts.total() > RUNS / 2
