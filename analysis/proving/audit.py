"""Checks a proof against the rule, with whole numbers and fractions alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lumiswarm.analysis.proving.loops import (
    Edge,
    Ranking,
    Rises,
    failing_without_stops,
    not_ended_by,
    with_endless_stops,
)
from lumiswarm.analysis.proving.steps import State, Steps
from lumiswarm.world.basics.budget import Budget

STATES, EDGES, LOOPS, RANKINGS = "states", "edges", "loops", "rankings"


@dataclass(frozen=True)
class Proof:
    """For one number of robots. Rankings are numbered from 0."""

    robots: int
    states: Mapping[int, State]
    successors: Mapping[int, Sequence[int]]
    rankings: Sequence[Ranking]


class Flaw(Exception):
    def __init__(self, check: str, message: str) -> None:
        super().__init__(message)
        self.check = check


def audit(proof: Proof, steps: Steps, budget: Budget) -> None:
    """Raises `Flaw`, or what `steps` raises."""
    edges, is_fair = _edges(proof, steps), steps.scheduler.is_fair
    if component := failing_without_stops(edges, is_fair, budget):
        raise Flaw(LOOPS, f"a run can stay apart for ever from state {component[0].source} on")
    components = with_endless_stops(edges, is_fair, budget)
    for number, ranking in enumerate(proof.rankings):
        if any(weight < 0 for weights in ranking.values() for weight in weights):
            raise Flaw(RANKINGS, f"ranking {number} has a weight below zero")
        try:
            edges = [edge for each in components for edge in not_ended_by(ranking, each, budget)]
        except Rises as rise:
            where = f"from state {rise.edge.source} to state {rise.edge.target}"
            raise Flaw(RANKINGS, f"ranking {number} rises {where}") from None
        components = with_endless_stops(edges, is_fair, budget)
    if components:
        raise Flaw(RANKINGS, f"no ranking ends the stops round state {components[0][0].source}")


def _edges(proof: Proof, steps: Steps) -> list[Edge]:
    """They are made anew from the rule, and the proof must have just these."""
    numbers = {state: number for number, state in proof.states.items()}
    starts = steps.starts(proof.robots)
    if not starts:
        raise Flaw(STATES, "the algorithm is meant for no start on a line")
    if not all(start in numbers for start in starts):
        raise Flaw(STATES, "one of the starts is missing")
    edges, waiting = [], [numbers[start] for start in starts]
    reached = set(waiting)
    while waiting:
        source, targets = waiting.pop(), set()
        for step in steps.from_state(proof.states[source]):
            if step.after not in numbers:
                raise Flaw(STATES, f"the rule leads from state {source} to a state that is missing")
            targets.add(numbers[step.after])
            edges.append(Edge(source, numbers[step.after], step))
        if odd := targets.symmetric_difference(proof.successors[source]):
            which = "is missing" if min(odd) in targets else "is none that the rule makes"
            raise Flaw(EDGES, f"the edge from state {source} to state {min(odd)} {which}")
        waiting += targets - reached
        reached |= targets
    if unreached := proof.states.keys() - reached:
        raise Flaw(STATES, f"the rule never leads to state {min(unreached)}")
    return edges
