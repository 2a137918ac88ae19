"""2,000 seeded, checked simulations of each ASYNC algorithm, on grids small enough for ties."""

import shutil
from collections import Counter

import pytest

from lumiswarm.agents.catalog.built_in import IN_THE_PAPER
from lumiswarm.launch import simulate

ADVERSARIES = ("random", "random", "stale-look", "slow-move", "priority")


@pytest.mark.parametrize(
    "name", [n for n, each in IN_THE_PAPER.items() if each.scheduler == "async"]
)
def test_every_simulation_gathers(name):
    shape = "line" if IN_THE_PAPER[name].needs_line else "random"
    tested = Counter()
    for seed in range(2000):
        result = simulate(
            algorithm=name,
            start=f"{shape}:size={3 + seed % 4}",
            robots=2 + seed % 7,
            adversary=ADVERSARIES[seed % 5],
            seed=seed,
        )
        assert (result.verdict, result.check.verdict) == ("gathered", "holds"), result.reproduce
        tested.update(result.check.checked)
        shutil.rmtree(result.folder)
    print(f"\n{name}: 2000 gathered; checks made: {dict(tested)}")
    assert all(tested.values())
