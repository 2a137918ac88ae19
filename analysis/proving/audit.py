"""Checks a proof against the rule, with whole numbers and fractions alone."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lumiswarm.analysis.proving.loops import (
    Ranking,
    Rises,
    StepEdge,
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


def glance_at(proof: Proof) -> None:
    """Raises `Flaw` for what is wrong whatever the rule, so that nobody waits to hear it."""
    if not proof.states:
        raise Flaw(STATES, "the proof has no states")
    for source, targets in proof.successors.items():
        if missing := [target for target in targets if target not in proof.states]:
            raise Flaw(EDGES, f"the edge from state {source} to state {missing[0]} leads nowhere")
    for number, ranking in enumerate(proof.rankings):
        if any(weight < 0 for weights in ranking.values() for weight in weights):
            raise Flaw(RANKINGS, f"ranking {number} has a weight below zero")


def audit(proof: Proof, steps: Steps, budget: Budget) -> int:
    """Gives the number of edges. Raises `Flaw`, or what `steps` raises."""
    glance_at(proof)
    edges, is_fair = _edges(proof, steps), steps.scheduler.is_fair
    if component := failing_without_stops(edges, is_fair, budget):
        raise Flaw(LOOPS, f"a run can stay apart for ever from state {component[0].source} on")
    components = with_endless_stops(edges, is_fair, budget)
    for number, ranking in enumerate(proof.rankings):
        try:
            edges = [edge for each in components for edge in not_ended_by(ranking, each, budget)]
        except Rises as rise:
            where = f"from state {rise.edge.source} to state {rise.edge.target}"
            raise Flaw(RANKINGS, f"ranking {number} rises {where}") from None
        if components and len(edges) == sum(map(len, components)):
            raise Flaw(RANKINGS, f"ranking {number} ends no step")
        components = with_endless_stops(edges, is_fair, budget)
    if components:
        raise Flaw(RANKINGS, f"no ranking ends the stops round state {components[0][0].source}")
    return sum(map(len, proof.successors.values()))


def _edges(proof: Proof, steps: Steps) -> list[StepEdge]:
    """They are made anew from the rule, and the proof must have just these."""
    numbers = {state: number for number, state in proof.states.items()}
    waiting = deque[int]()  # the plainest starts first, since they are the quickest to trace
    for start in steps.starts(proof.robots):
        if start not in numbers:
            raise Flaw(STATES, "one of the starts is missing")
        waiting.append(numbers[start])
    if not waiting:
        raise Flaw(STATES, "the algorithm is meant for no start on a line")
    edges, reached = [], set(waiting)
    while waiting:
        source, targets = waiting.popleft(), set()
        for step in steps.from_state(proof.states[source]):
            if step.after not in numbers:
                raise Flaw(STATES, f"the rule leads from state {source} to a state that is missing")
            targets.add(numbers[step.after])
            edges.append(StepEdge(source, numbers[step.after], step))
        if odd := targets.symmetric_difference(proof.successors[source]):
            which = "is missing" if min(odd) in targets else "is none that the rule makes"
            raise Flaw(EDGES, f"the edge from state {source} to state {min(odd)} {which}")
        waiting += targets - reached
        reached |= targets
    if unreached := proof.states.keys() - reached:
        raise Flaw(STATES, f"the rule never leads to state {min(unreached)}")
    return edges
