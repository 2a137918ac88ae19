"""Says what stood in the way of a proof, and from which starts a search might find a failure."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from types import FrameType

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.agents.robot.callers import own_line
from lumiswarm.agents.seeing.view import Action, View
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.cells import Cell, cells_at_rest, rays_of
from lumiswarm.analysis.proving.decisions import (
    Outlook,
    Unanswered,
    decision,
    linear_in_weights,
    points_at,
)
from lumiswarm.analysis.proving.loops import Component
from lumiswarm.analysis.proving.steps import LOOKS, State, StepKind, Steps
from lumiswarm.analysis.search.engine.graph import Graph
from lumiswarm.analysis.search.hard_starts import Start
from lumiswarm.analysis.tracing.traced import Polynomial
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.printing import muted
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ONE, Number

_DECIDING = (Action.__init__.__code__, View.choose.__code__)


class Unproved(Exception):
    def __init__(self, cause: Cause, reason: str, leads: Sequence[Start] = ()) -> None:
        super().__init__(reason)
        self.cause = cause
        self.leads = leads
        """The likeliest first."""


class Obstacles:
    def __init__(self, claim: Claim, body: Body, steps: Steps, graph: Graph[State]) -> None:
        self._claim = claim
        self._body = body
        self._steps = steps
        self._graph = graph

    def of_decision(self, found: Unanswered) -> Unproved:
        """For one that was met in the state which the graph expands next."""
        outlook, question = found.outlook, found.question
        if found.cause is Cause.UNTRACEABLE:
            reason = found.detail
        elif found.cause is Cause.RULE_FAILED:
            reason = self._failure(outlook, found.frame)
        else:
            line = question.line if question else self._deciding_line(outlook, found.frame)
            reason = found.cause.sentence(_in_brackets(line), _in_words(outlook))
        around = _around(question.polynomial, outlook.cell) if question else ()
        return Unproved(found.cause, reason, [*around, *self._starts(len(self._graph.targets))])

    def of_loop(self, cause: Cause, component: Component) -> Unproved:
        """The line is that of a Look whose frame matters, or else of one that is stopped."""
        states, choices = self._graph.states, self._steps.choices
        looks = [edge for edge in component if edge.step.kind in LOOKS]
        looks.sort(
            key=lambda edge: (edge.step.kind is not StepKind.STOP, edge.step.kind is StepKind.IDLE)
        )
        outlooks = [states[edge.source].outlook(edge.step.robot) for edge in looks]
        outlook = max(outlooks, key=lambda each: len(choices(each)) > 1)
        reason = cause.sentence(_in_brackets(self._deciding_line(outlook, Frame())))
        if len(choices(outlook)) > 1:
            reason += "; the rule minds its frame, and a proof lets each Look have another"
        return Unproved(cause, reason, self._starts(min(edge.source for edge in component)))

    def _starts(self, node: int) -> list[Start]:
        """One in each cell, and first the one from which that state is reached."""
        first = self._graph.states[self._graph.ancestry(node)[0]]
        cells = dict.fromkeys([first.cell, *cells_at_rest(len(first.robots))])
        return [_start(cell, _uneven_weights(cell)) for cell in cells]

    def _decide(self, outlook: Outlook, frame: Frame) -> None:
        weights = [ONE] * len(rays_of(outlook.cell))
        with muted():
            decision(outlook, self._body, self._claim.model, frame, ONE, weights)

    def _failure(self, outlook: Outlook, frame: Frame) -> str:
        try:
            self._decide(outlook, frame)
        except RuleFailure as failure:
            return f"in a view that the cells allow, {failure}"
        return f"the rule fails in some irrational frame, {_in_words(outlook)}"

    def _deciding_line(self, outlook: Outlook, frame: Frame) -> str:
        """Where the rule tosses, or makes its action."""
        lines = [""]

        def note(called: FrameType, event: str, _: object) -> None:
            if event == "call" and called.f_code in _DECIDING:
                lines.append(own_line() or lines[-1])

        profiler = sys.getprofile()
        sys.setprofile(note)
        try:
            with suppress(RuleFailure):
                self._decide(outlook, frame)
        finally:
            sys.setprofile(profiler if callable(profiler) else None)
        return lines[-1]


def _around(question: Polynomial, cell: Cell) -> Iterator[Start]:
    """On the ratio that a linear question asks about, and to both sides of it."""
    slopes = linear_in_weights(question, len(rays_of(cell)))
    if slopes is None:
        return
    up, down = sum(s for s in slopes if s > 0), -sum(s for s in slopes if s < 0)
    for tilt in (ONE, ONE * 2, ONE / 2):
        first, *rest = [down * tilt if slope > 0 else up for slope in slopes]
        yield _start(cell, [weight / first for weight in rest])


def _uneven_weights(cell: Cell) -> list[Number]:
    return [ONE * (2 * ray + 3) for ray in range(len(rays_of(cell)))]


def _start(cell: Cell, weights: Sequence[Number]) -> Start:
    return Start("on a line", tuple(point * 4 for point in points_at(cell, weights)))


def _in_brackets(line: str) -> str:
    return f" ({line})" if line else ""


def _in_words(outlook: Outlook) -> str:
    cell, colors, robot = outlook
    stacks = groupby(zip(cell, colors, strict=False), key=lambda each: each[0])
    swarm = ", ".join("+".join(color for _, color in stack) for _, stack in stacks)
    return f"when the line shows {swarm} and a robot with {colors[robot]} Looks"
