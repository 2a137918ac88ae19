"""Checks a proof for any number of robots against the rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from lumiswarm.analysis.proving.audit import LOOPS, STATES, Flaw
from lumiswarm.analysis.proving.crowds.loops import CrowdEdge, Tail, endless_loop, is_dead_end
from lumiswarm.analysis.proving.crowds.steps import Crowd, CrowdSteps
from lumiswarm.world.basics.budget import Budget


@dataclass(frozen=True)
class CrowdProof:
    states: Sequence[Crowd]
    robots: None = None
    """It is for no one number."""


def audit_crowds(proof: CrowdProof, steps: CrowdSteps, budget: Budget) -> int:
    """Gives the number of edges. Raises `Flaw`, or what `steps` raises."""
    numbers = {state.key: number for number, state in enumerate(proof.states)}

    @cache
    def state_of(crowd: Crowd) -> int:
        number = numbers.get(crowd.key)
        if number is None:
            raise Flaw(STATES, "the rule leads to a state that is missing")
        if missing := crowd.kinds - proof.states[number].kinds:
            raise Flaw(STATES, f"state {number} lacks the kind {list(min(missing))}")
        return number

    reached = list(dict.fromkeys(map(state_of, steps.starts())))
    edges = []
    for source in reached:  # the list grows
        crowd = proof.states[source]
        if is_dead_end(crowd, steps):
            raise Flaw(LOOPS, f"the robots can stay apart in state {source}, where nobody acts")
        found = [CrowdEdge(source, state_of(step.after), step) for step in steps.from_crowd(crowd)]
        reached += sorted({edge.target for edge in found}.difference(reached))
        edges += found
    if unreached := set(range(len(proof.states))).difference(reached):
        raise Flaw(STATES, f"the rule never leads to state {min(unreached)}")
    if loop := endless_loop(Tail(dict(enumerate(proof.states)), edges), steps, budget):
        raise Flaw(LOOPS, f"no argument ends a loop through state {min(loop.states)}")
    return len(edges)
