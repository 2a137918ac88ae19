"""What is known about all fillings, in a SAT solver."""

from collections.abc import Hashable, Iterable
from typing import Any

from lumiswarm.analysis.search.synthesis.entries import Entries, Filling, PartialFilling
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError

# The solver heeds neither the clock nor Ctrl-C, so it works in short turns.
_CONFLICTS_AT_A_TIME = 5000


def require_solver() -> Any:
    try:
        from pysat.solvers import Glucose4
    except ImportError:
        raise InputError(
            "synthesize needs python-sat: pip install 'lumiswarm[synthesis]'"
        ) from None
    return Glucose4


class Clauses:
    """A variable says that an option may be taken. Each entry needs one, and any of those will do,
    since no other clause asks for a true variable."""

    def __init__(self, entries: Entries) -> None:
        self._solver = require_solver()()
        self._entries = entries
        self._variables = 0
        self._first: dict[int, int] = {}
        self._switches: dict[Hashable, int] = {}
        self._preferred: PartialFilling = {}

    def close(self) -> None:
        self._solver.delete()

    def exclude(self, part: PartialFilling, group: Hashable = None) -> None:
        """Those of a group count only where it is named."""
        clause = [-variable for variable in self._of(part)]
        self._solver.add_clause(clause if group is None else [*clause, -self._switch(group)])

    def prefer(self, filling: Filling) -> None:
        self._preferred = {entry: filling(entry) for entry in self._first}

    def solve(
        self,
        within: PartialFilling,
        groups: Iterable[Hashable],
        budget: Budget | None = None,
    ) -> Filling | None:
        """One that nothing excludes, and that is much like the preferred one."""
        assumed = [*map(self._switch, groups), *self._of(within)]
        phases = [-variable for variable in range(1, self._variables + 1)]
        for entry, first in self._first.items():
            phases[first + self._preferred.get(entry, 0) - 1] *= -1
        self._solver.set_phases(phases)
        while True:
            self._solver.conf_budget(_CONFLICTS_AT_A_TIME)
            # Unless it expects an interrupt, the solver takes Ctrl-C for itself.
            exists = self._solver.solve_limited(assumed, expect_interrupt=True)
            if exists is not None:
                break
            if budget:
                budget.spend()
        if not exists:
            return None
        model, chosen = self._solver.get_model(), dict(within)

        def filling(entry: int) -> int:
            if entry not in chosen:
                first = self._first.get(entry, len(model) + 1)
                size = len(self._entries.all[entry].options)
                open_ones = [v - first for v in model[first - 1 : first - 1 + size] if v > 0] or [0]
                preferred = self._preferred.get(entry, 0)
                chosen[entry] = preferred if preferred in open_ones else open_ones[0]
            return chosen[entry]

        return filling

    def _of(self, part: PartialFilling) -> list[int]:
        for entry in part:
            if entry not in self._first:
                first = self._first[entry] = self._variables + 1
                self._variables += len(self._entries.all[entry].options)
                self._solver.add_clause(list(range(first, self._variables + 1)))
        return [self._first[entry] + option for entry, option in part.items()]

    def _switch(self, group: Hashable) -> int:
        if group not in self._switches:
            self._variables += 1
            self._switches[group] = self._variables
        return self._switches[group]
