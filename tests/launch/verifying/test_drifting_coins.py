"""Stops of one kind load fair coins."""

import pytest

from lumiswarm import Action, algorithm, verify
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")


def test_coins_that_drift_apart_do_not_pass():
    @algorithm(robots=2, scheduler="ssync", randomized=True)
    def walk(view):
        ((other, _),) = view.others
        return Action(to=view.choose([None, other, -other]))

    found = verify(algorithm=walk, workers=1)
    assert found.verdict == "undecided"
    assert "stops all approaches at δ" in found.reason


@pytest.mark.parametrize("name", ["coin-rendezvous", *in_soak("scatter")])
def test_right_coins_still_pass(name):
    assert verify(algorithm=name, robots=2, workers=1).ok
