"""Keeps the lessons, and says which filling to try next, and how hard.

A filling is first searched with a small limit. One that is too large for it waits for the next
limit, and all limits get the same share of the work. So neither a filling whose search has no end
nor a host of cheap ones can hold up the rest.
"""

from collections import deque
from random import Random
from typing import NamedTuple

from lumiswarm.analysis.search.synthesis.clauses import Clauses
from lumiswarm.analysis.search.synthesis.entries import Entries, Filling
from lumiswarm.analysis.search.synthesis.lessons import Lesson, Refuted, Solved, Undecided
from lumiswarm.analysis.search.synthesis.renaming import Renamings
from lumiswarm.world.basics.budget import Budget

# These decide the order of the fillings, and never which are left.
# In states. Most wrong fillings fail within a small search.
_FIRST_LIMIT = 3000
# Large, so that the searches with the lower limits cost little beside the last.
_GROWTH = 8
# How many fillings near the best one may do worse, before another takes its place.
_PATIENCE = 20
# After so many counterexamples it restarts from a random filling, lest it stay in a barren region.
_FILLINGS_FROM_ONE_START = 250
# A rough rate, since limits are in states and shares in the budget's units.
_WORK_FOR_A_STATE = 4


class Proposal(NamedTuple):
    filling: Filling
    limit: int


class Proposer:
    def __init__(self, entries: Entries, renamings: Renamings, max_states: int) -> None:
        self.refuted = 0
        self.errors: list[Refuted] = []
        self.solved: list[Solved] = []
        self._entries = entries
        self._most_passed = self._patience = 0
        self._fresh_start_at = _FILLINGS_FROM_ONE_START
        self._renamings = renamings
        self._clauses = Clauses(entries)
        limits = [_FIRST_LIMIT]
        while limits[-1] < max_states:
            limits.append(limits[-1] * _GROWTH)
        self._limits = [*limits[:-1], max_states]
        # A search with a high limit has to be saved up for.
        self._work = {limit: _WORK_FOR_A_STATE * limit for limit in self._limits}
        self._too_large = {limit: deque[Undecided]() for limit in self._limits}

    def close(self) -> None:
        self._clauses.close()

    def add(self, found: Lesson) -> None:
        if isinstance(found, Refuted):
            self.refuted += 1
            self.errors += [found] * bool(found.error)
            for part in self._renamings.of(found.part):
                self._clauses.exclude(part)
        elif isinstance(found, Solved):
            self.solved.append(found)
            self._clauses.exclude(found.part)
        elif limit := max((each for each in self._limits if each <= found.limit), default=0):
            self._too_large[limit].append(found)
            self._clauses.exclude(found.part, limit)

    def tried(self, proposal: Proposal, work: int, searches_passed: int) -> None:
        """Solutions tend to lie near the filling that got furthest, so the next is like that one.
        If none gets as far for a while, it moves on, and now and then it begins anywhere."""
        self._work[proposal.limit] += work
        self._patience -= 1
        if searches_passed >= self._most_passed or self._patience <= 0:
            self._most_passed, self._patience = searches_passed, _PATIENCE
            self._clauses.prefer(proposal.filling)
        if self.refuted >= self._fresh_start_at:
            self._most_passed, self._fresh_start_at = 0, self.refuted + _FILLINGS_FROM_ONE_START
            rng, entries = Random(self.refuted), self._entries.all
            self._clauses.prefer(lambda entry: rng.randrange(len(entries[entry].options)))

    def proposal(self, budget: Budget) -> Proposal | None:
        """None when every filling is refuted, solved, or too large for the last limit."""
        limits = self._limits
        for level in sorted(range(len(limits)), key=lambda level: self._work[limits[level]]):
            if filling := self._filling(level, budget):
                return Proposal(filling, limits[level])
        return None

    def undecided(self) -> list[Undecided]:
        """Those that still stand for some filling, which no harder search has taken up."""
        return [
            found
            for level, limit in enumerate(self._limits, 1)
            for found in self._too_large[limit]
            if self._clauses.solve(found.part, self._limits[level:])
        ]

    def does_every_filling_raise(self) -> bool:
        clauses = Clauses(self._entries)
        for found in self.errors:
            clauses.exclude(found.part)
        is_so = clauses.solve({}, ()) is None
        clauses.close()
        return is_so

    def _filling(self, level: int, budget: Budget) -> Filling | None:
        groups = self._limits[level:]
        if not level:
            return self._clauses.solve({}, groups, budget)
        waiting = self._too_large[self._limits[level - 1]]
        while waiting:
            if filling := self._clauses.solve(waiting[0].part, groups, budget):
                waiting.rotate(-1)
                return filling
            waiting.popleft()
        return None
