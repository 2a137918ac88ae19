"""Counterexample-guided synthesis: propose a filling, search it, learn from the outcome, repeat."""

from collections.abc import Iterable, Sequence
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
from lumiswarm.analysis.search.synthesis.lessons import (
    FaultyFamily,
    Lesson,
    Refuted,
    Solved,
    Undecided,
)
from lumiswarm.analysis.search.synthesis.proposer import Proposer
from lumiswarm.analysis.search.synthesis.refuter import Obligation, Refuter
from lumiswarm.analysis.search.synthesis.renaming import Renamings
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR, UNDECIDED

FOUND: Final = "found"
NONE: Final = "none"

_COPY_DIFFERS = (
    "a filling works, but fails once the family is copied into a solution's file; "
    "the rule must depend on nothing but its view and its own code"
)


class Archive(Protocol):
    """Where the lessons and the solutions are kept."""

    entries: Entries

    def record(self, found: Lesson) -> None: ...

    def draft(self, part: PartialFilling) -> Algorithm:
        """What the file of this solution would define."""

    def keep(self, part: PartialFilling) -> Solved:
        """Writes that file."""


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
        self.tracker = HoleTracker(family, entries)
        self.withdrawn: list[Solved] = []
        """Stored solutions that have now been refuted."""
        self._obligations = obligations
        self._archive = archive
        self._max_states = max_states
        self._timeout = rule_timeout
        self._budget = budget
        self._states_from_files = 0
        self._refuter = Refuter(self.tracker, obligations, rule_timeout, budget)

    @property
    def states(self) -> int:
        return self._refuter.states + self._states_from_files

    def run(
        self, earlier: Iterable[Lesson], doubted: Iterable[Solved], *, wants_all: bool
    ) -> Conclusion:
        """The `doubted` solutions count only if they survive another search."""
        for found in earlier:
            self.proposer.add(found)
        try:
            for solved in doubted:
                self._search_again(solved)
            while wants_all or not self.proposer.solved:
                if not self._try_one():
                    return self._at_the_end()
        except OutOfBudget as cut:
            return self._unfinished(str(cut))
        except FaultyFamily as fault:
            return Conclusion(ERROR, str(fault))
        return Conclusion(FOUND, "a filling that no search breaks")

    def _search_again(self, solved: Solved) -> None:
        """The family is searched, so no stored file is run. It has first options for the rest."""
        found = self._refuter.thoroughly(lambda entry: solved.part.get(entry, 0), self._max_states)
        if isinstance(found, Solved):
            found = replace(solved, part=solved.part | found.part)
        elif isinstance(found, Refuted):
            self.withdrawn.append(solved)
        self._archive.record(found)
        self.proposer.add(found)

    def _try_one(self) -> bool:
        self._budget.spend()
        if (proposal := self.proposer.proposal(self._budget)) is None:
            return False
        filling, limit = proposal
        before = self._budget.spent
        found = self._refuter.quickly(filling, limit, is_last_try=limit == self._max_states)
        if isinstance(found, Solved):
            found = self._confirmed(found.part, filling)
        self.proposer.tried(proposal, self._budget.spent - before, self._refuter.passed)
        self._archive.record(found)
        self.proposer.add(found)
        return True

    def _confirmed(self, part: PartialFilling, filling: Filling) -> Lesson:
        """A solution counts once its file has been searched from scratch. If that search asks for
        more entries, the file gets them and is searched again."""
        found = self._search_draft(part, filling)
        while not found.part.keys() <= part.keys():
            part = part | found.part
            found = self._search_draft(part, filling)
        if isinstance(found, Solved):
            return self._archive.keep(part)
        if isinstance(found, Undecided):
            return replace(found, part=part)
        # The file holds a copy, and only the family itself can refute one of its fillings.
        found = self._refuter.thoroughly(filling, self._max_states)
        if isinstance(found, Solved):
            raise FaultyFamily(_COPY_DIFFERS)
        return found

    def _search_draft(self, part: PartialFilling, filling: Filling) -> Lesson:
        draft = self._archive.draft(part)
        rule: Any = draft.rule
        tracker = HoleTracker(
            replace(draft, rule=rule.__wrapped__),
            self._archive.entries,
            lambda key, options: look_up(rule.table, key, options),
        )
        refuter = Refuter(tracker, self._obligations, self._timeout, self._budget)
        found = refuter.thoroughly(filling, self._max_states)
        self._states_from_files += refuter.states
        return found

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
