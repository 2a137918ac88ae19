"""One budget for counted work, the clock and Ctrl-C, and the causes that results carry."""

import pytest

from lumiswarm import Action, algorithm, check, explore, simulate, verify
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause


def spend_all(budget):
    while True:
        budget.spend()


def test_a_share_runs_out_alone_and_counts_for_the_whole():
    whole = Budget(work=10)
    share = Budget(work=3, within=whole)
    with share.until_spent():
        spend_all(share)
    assert whole.spent == 4
    share.allow(100)
    with pytest.raises(OutOfBudget) as out, share.until_spent():
        spend_all(share)
    assert (out.value.budget, out.value.cause) == (whole, Cause.EFFORT)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [({"seconds": -1}, Cause.TIMEOUT), ({"is_interrupted": lambda: True}, Cause.INTERRUPTED)],
)
def test_the_clock_and_ctrl_c_reach_a_share_at_every_use(limit, cause):
    share = Budget(within=Budget(**limit))
    for use in (share.spend, share.spend, share.heed_clock):
        with pytest.raises(OutOfBudget) as out:
            use()
        assert out.value.cause is cause


def test_results_name_their_cause():
    raising = algorithm(robots=2)(lambda view: Action(to=max(view.points) / 0))
    assert simulate(robots=3, seed=1).cause is None
    assert simulate(robots=3, seed=1, max_cycles=2).cause == "max-cycles"
    assert explore(max_states=1).cause == "max-states"
    assert verify(timeout=1e-6).cause == "timeout"
    failed = simulate(algorithm=raising)
    assert failed.cause == check(failed.folder, algorithm=raising).cause == "rule-failed"
    assert check(failed.folder).cause == "rule-not-given"
