"""Counterexample-guided synthesis: propose a filling, search it, learn from the outcome, repeat."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, Final, NamedTuple, Protocol

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.holes import look_up
from lumiswarm.analysis.search.synthesis.entries import (
    Entries,
    Filling,
    HoleTracker,
    PartialFilling,
)
from lumiswarm.analysis.search.synthesis.lessons import FaultyFamily, Lesson, Solved, Undecided
from lumiswarm.analysis.search.synthesis.proposer import Proposer
from lumiswarm.analysis.search.synthesis.refuter import Obligation, Refuter
from lumiswarm.analysis.search.synthesis.renaming import Renamings
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR, UNDECIDED

FOUND: Final = "found"
NONE: Final = "none"


class Archive(Protocol):
    """Where the lessons and the solutions are kept."""

    entries: Entries

    def record(self, found: Lesson) -> None: ...

    def draft(self, table: Mapping[Any, Any]) -> AbstractContextManager[Algorithm]:
        """Writes the family with this table, and gives what the file defines."""

    def keep_draft(self, part: PartialFilling) -> Solved: ...


class Conclusion(NamedTuple):
    verdict: str
    reason: str
    is_complete: bool = False
    """Whether every filling is refuted or solved."""


class SynthesisLoop:
    def __init__(
        self,
        family: Algorithm,
        obligations: Sequence[Obligation],
        archive: Archive,
        *,
        interchangeable_colors: Sequence[str],
        max_states: int,
        rule_timeout: float,
        budget: Budget,
    ) -> None:
        entries = archive.entries
        self.proposer = Proposer(entries, Renamings(entries, interchangeable_colors), max_states)
        self._obligations = obligations
        self._archive = archive
        self._max_states = max_states
        self._timeout = rule_timeout
        self._budget = budget
        self._states_from_files = 0
        self._tracker = HoleTracker(family, entries)
        self._refuter = Refuter(self._tracker, obligations, rule_timeout, self._budget)

    @property
    def states(self) -> int:
        return self._refuter.states + self._states_from_files

    def close(self) -> None:
        self.proposer.close()

    def run(self, earlier: Iterable[Lesson], *, wants_all: bool) -> Conclusion:
        for found in earlier:
            self.proposer.add(found)
        try:
            while wants_all or not self.proposer.solved:
                if not self._try_one():
                    return self._at_the_end()
        except OutOfBudget as cut:
            return self._unfinished(str(cut))
        except FaultyFamily as fault:
            return Conclusion(ERROR, str(fault))
        return Conclusion(FOUND, "a filling that no search breaks")

    def _try_one(self) -> bool:
        self._budget.spend()
        if (proposal := self.proposer.proposal(self._budget)) is None:
            return False
        filling, limit = proposal
        before = self._budget.spent
        found = self._refuter.quickly(filling, limit, is_last_try=limit == self._max_states)
        if isinstance(found, Solved):
            found = self._from_its_file(found, filling)
        self.proposer.tried(proposal, self._budget.spent - before, self._refuter.passed)
        self._archive.record(found)
        self.proposer.add(found)
        return True

    def _from_its_file(self, candidate: Solved, filling: Filling) -> Lesson:
        """What counts is the file. If its search asks for more entries, it is written again."""
        part, holes = candidate.part, self._tracker.holes
        while True:
            table = {holes[n].key: holes[n].distinct[option] for n, option in part.items()}
            with self._archive.draft(table) as written:
                found, tracker = self._searched(written, filling)
                if found.part.keys() <= part.keys():
                    if isinstance(found, Solved):
                        return self._archive.keep_draft(part)
                    return replace(found, part=part) if isinstance(found, Undecided) else found
            part, holes = part | found.part, tracker.holes | holes

    def _searched(self, written: Algorithm, filling: Filling) -> tuple[Lesson, HoleTracker]:
        rule: Any = written.rule
        tracker = HoleTracker(
            replace(written, rule=rule.__wrapped__),
            self._archive.entries,
            lambda key, options: look_up(rule.table, key, options),
        )
        refuter = Refuter(tracker, self._obligations, self._timeout, self._budget)
        found = refuter.thoroughly(filling, self._max_states)
        self._states_from_files += refuter.states
        return found, tracker

    def _at_the_end(self) -> Conclusion:
        proposer = self.proposer
        if undecided := proposer.undecided():
            return self._unfinished(undecided[0].reason)
        if proposer.solved:
            reason = f"{counted(len(proposer.solved), 'solution')}, and there is no other"
            return Conclusion(FOUND, reason, is_complete=True)
        slips = [each for each in proposer.errors if each.is_slip]
        if slips or (proposer.errors and proposer.does_every_filling_raise()):
            raise FaultyFamily((slips or proposer.errors)[0].error)
        return Conclusion(NONE, "every filling has a counterexample", is_complete=True)

    def _unfinished(self, why: str) -> Conclusion:
        if solved := len(self.proposer.solved):
            return Conclusion(FOUND, f"{counted(solved, 'solution')}, and there may be more: {why}")
        return Conclusion(UNDECIDED, why)
