"""Follows a live swarm by taking a referee through its trace, so that no state is missed."""

import weakref
from contextlib import suppress
from pathlib import Path

from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.standing import Condition, Lineup, lineup
from lumiswarm.world.trace.stepping import take_event

_MOST_TOLD = 24  # robots
_LONGEST_ROW = 200


class Onlooker:
    def __init__(self, plan: Plan) -> None:
        self.steps = 0
        """How many changes it has followed."""
        self._referee = plan.referee()
        self._robots: Lineup = ()
        self._trace: TraceReader | None = None

    @property
    def robots(self) -> Lineup:
        self._robots = lineup(self._referee.robots, self._robots)
        return self._robots

    def advance(self, folder: Path) -> bool:
        """To the next state, if that is written yet."""
        if self._trace is None:
            with suppress(InputError):  # there is no header until the run begins
                self._trace = TraceReader.open(folder)
                weakref.finalize(self, self._trace.close)
        states = self._referee.robots
        for event in self._trace or ():
            before = states[event.robot]
            take_event(self._referee, event)
            if states[event.robot] is not before:
                self.steps += 1
                return True
        return False


def holds_here(body: Body, predicate: Condition, robots: Lineup) -> bool:
    """For a predicate of the caller's, who gets its exceptions as they are."""
    try:
        return body.truth(predicate, "the predicate", robots)
    except RuleFailure as failure:
        raised, told = failure.__context__, str(failure)
    if not isinstance(raised, Exception) or type(raised).__module__.startswith("lumiswarm."):
        raise InputError(told)
    raise raised


def in_rows(plan: Plan, robots: Lineup) -> list[str]:
    rows = [
        f"{plan.label(number)}: {repr(robot)[1:-1]:.{_LONGEST_ROW}}"
        for number, robot in enumerate(robots[:_MOST_TOLD])
    ]
    return [*rows, f"and {len(robots) - _MOST_TOLD} more"] if len(robots) > _MOST_TOLD else rows
