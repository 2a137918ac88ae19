"""Picks the prover for a number of robots, or for any number."""

from collections.abc import Callable
from contextlib import suppress

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.crowds.prover import CrowdProver
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.analysis.proving.prover import Prover
from lumiswarm.analysis.proving.theorem import HowMany, needs_a_line, not_covered, robots_in
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause

DEFAULT_MAX_STATES = 100_000  # a few minutes, and over a gigabyte

_WORK_FOR_A_PAIR = 200_000  # far more than the classics take, which have up to five colours


def prover_for(
    claim: Claim,
    count: HowMany,
    body: Body,
    budget: Budget,
    progress: Callable[[str], None] = lambda _: None,
) -> Prover | CrowdProver:
    """Raises `Unproved`."""
    if part := not_covered(claim, count):
        raise Unproved(Cause.NOT_COVERED, Cause.NOT_COVERED.sentence(part))
    shown = Budget(within=budget, on_tick=lambda: progress(f"{robots_in([count])}: {made.so_far}"))
    made = CrowdProver(claim, body, shown) if count is None else Prover(claim, count, body, shown)
    return made


def is_proved(claim: Claim, count: HowMany, rule_timeout: float, budget: Budget) -> bool:
    """For a command that keeps no certificate. Raises `RuleFailure` or `OutOfBudget`."""
    if not needs_a_line([count]):
        share = Budget(work=_WORK_FOR_A_PAIR, within=budget)
    elif claim.on_line:
        share = Budget(within=budget)
    else:
        return False
    with (
        Body(claim.algorithm, rule_timeout, reuses=False) as body,
        share.until_spent(),
        suppress(Unproved),
    ):
        prover_for(claim, count, body, share).proof(DEFAULT_MAX_STATES)
        return True
    return False
