"""Algorithm 5 gathers from each configuration in which Algorithm 4 first stands on a line.

The paper's lemma on those says: the lights are S and M, or M and E, with at least one M. Whoever
has Looked off the line may still take the next colour, and may head for one point of the line.
"""

import pytest
from crowd_rules import claim_of

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.proving.crowds.prover import CrowdProver
from lumiswarm.analysis.proving.crowds.rows import Row, RowFact, in_order
from lumiswarm.analysis.proving.crowds.steps import NOWHERE, CrowdSteps, RobotKind
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.world.basics.budget import Budget

pytestmark = pytest.mark.usefixtures("pure_rules")

CENTER = 2  # of five slots, so anywhere among the robots, or beyond them
S_AND_M = [("S", ""), ("S", "M"), ("S", "M", CENTER), ("M", ""), ("M", "", CENTER)]
M_AND_E = [("M", ""), ("M", "E"), ("M", "", CENTER), ("E", "")]


def proof_from(*phases):
    claim = claim_of("line-gather-3")
    with Body(claim.algorithm, reuses=False) as body:
        steps, starts = CrowdSteps(claim, body, Budget()), []
        for plans in phases:
            colors = in_order(plan[0] for plan in plans)
            row = Row((colors,) * 5, (RowFact((0, 1, 2, 3, 4), ("M",)),))
            kinds = (RobotKind(slot, *plan) for slot in row.slots for plan in plans)
            kinds = frozenset(k._replace(to=NOWHERE) if k.to == k.slot else k for k in kinds)
            starts += [crowd for crowd, _ in steps.crowds(row, kinds, True)]
        return CrowdProver(claim, body, Budget()).proof(9999, starts)


def test_algorithm_5_gathers_from_all_that_algorithm_1_hands_over():
    kinds = {kind[1:3] for state in proof_from(S_AND_M, M_AND_E).states for kind in state.kinds}
    assert {("S", "M"), ("M", "E"), ("E", "S")} <= kinds


def test_it_needs_that_lemma():
    with pytest.raises(Unproved, match="dead end"):
        proof_from([("S", ""), ("M", ""), ("E", "")])
