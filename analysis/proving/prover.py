"""Finds a proof: the graph of all steps, and rankings that end the loops with stops in them."""

from collections.abc import Sequence
from contextlib import suppress

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.audit import Proof
from lumiswarm.analysis.proving.decisions import Unanswered
from lumiswarm.analysis.proving.loops import (
    Component,
    Ranking,
    Rises,
    StepEdge,
    failing_without_stops,
    not_ended_by,
    with_endless_stops,
)
from lumiswarm.analysis.proving.obstacles import Obstacles, Unproved
from lumiswarm.analysis.proving.steps import State, Steps
from lumiswarm.analysis.search.engine.graph import NO_PARENT, Graph
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.words import counted
from lumiswarm.world.plane.numbers import Number

# A loop in a part of the graph is one of the whole, and a wrong rule has mostly a small one.
_LOOKS_FOR_LOOPS_AT = frozenset(4**power for power in range(6, 16))


class Prover:
    """For one number of robots."""

    def __init__(self, claim: Claim, count: int, body: Body, budget: Budget) -> None:
        self._claim = claim
        self._count = count
        self._budget = budget
        self._steps = Steps(claim, body, budget)
        self._graph = Graph[State]()
        self._obstacles = Obstacles(claim, body, self._steps, self._graph)
        self._edges_to_rank = 0

    @property
    def states(self) -> int:
        return len(self._graph.states)

    @property
    def so_far(self) -> str:
        ranking = f", ranking {counted(self._edges_to_rank, 'step')}" * bool(self._edges_to_rank)
        return counted(self.states, "state") + ranking

    def proof(self, max_states: int) -> Proof:
        """Raises `Unproved`, `RuleFailure` or `OutOfBudget`."""
        try:
            return self._proof(max_states)
        except Unproved as unproved:
            if (why := self._steps.untraced_starts) is None:
                raise
            reason = f"{unproved}. No start was left out, since `starts` {why}{why.advice}"
            raise Unproved(unproved.cause, reason, unproved.leads) from None

    def _proof(self, max_states: int) -> Proof:
        try:
            edges = self._edges(max_states)
        except Unanswered as unanswered:
            raise self._obstacles.of_decision(unanswered) from None
        self._refuse_loops_without_stops(edges)
        states, successors = (
            dict(enumerate(self._graph.states)),
            dict(enumerate(self._graph.targets)),
        )
        return Proof(self._count, states, successors, self._rankings(edges))

    def _edges(self, max_states: int) -> list[StepEdge]:
        graph, edges = self._graph, []
        for start in self._steps.starts(self._count):
            graph.add(start, NO_PARENT)
        if not graph.states:  # a theorem about no start at all would only mislead
            raise Unproved(Cause.NO_START, Cause.NO_START.sentence(self._claim.algorithm.name))
        for source, state in enumerate(graph.states):  # the list grows
            if self.states > max_states:
                raise Unproved(Cause.MAX_STATES, Cause.MAX_STATES.sentence(max_states))
            steps = self._steps.from_state(state)
            found = [StepEdge(source, graph.add(step.after, source), step) for step in steps]
            graph.targets.append(sorted({edge.target for edge in found}))
            edges += found
            if source in _LOOKS_FOR_LOOPS_AT:
                self._refuse_loops_without_stops(edges)
        return edges

    def _refuse_loops_without_stops(self, edges: Sequence[StepEdge]) -> None:
        if component := failing_without_stops(edges, self._steps.scheduler.is_fair, self._budget):
            raise self._obstacles.of_loop(Cause.LOOP_OF_CELLS, component)

    def _rankings(self, edges: list[StepEdge]) -> list[Ranking]:
        """Components share no state, so one ranking holds those of all that are left."""
        rankings: list[Ranking] = []
        while components := with_endless_stops(edges, self._steps.scheduler.is_fair, self._budget):
            merged, edges = dict[int, Sequence[Number]](), []
            for component in sorted(components, key=len):
                self._edges_to_rank = len(component)
                ranking, left = self._ranked(component)
                merged.update(ranking)
                edges += left
            rankings.append(merged)
        return rankings

    def _ranked(self, component: Component) -> tuple[Ranking, list[StepEdge]]:
        from lumiswarm.analysis.proving import rankings  # it loads the solver

        try:
            for ranking in rankings.proposed_rankings(component, self._budget):
                with suppress(Rises):
                    left = not_ended_by(ranking, component, self._budget)
                    if len(left) < len(component):
                        return ranking, left
        except rankings.SolverFailure as failure:
            raise Unproved(Cause.SOLVER_FAILED, Cause.SOLVER_FAILED.sentence(failure)) from None
        raise self._obstacles.of_loop(Cause.NO_RANKING, component)
