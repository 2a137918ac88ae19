"""Looks for a ranking with a linear program. The solver's floats only propose one.

Each ray of each edge is a *row*: how much the ranking rises there, as a sum of its weights. No row
may be above zero. Some rows get a share from 0 to 1 by which they must be below it. Rankings can be
scaled and added, so the greatest sum of shares has a 1 wherever any ranking can.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import Any, TypeAlias

import highspy
from gmpy2 import mpq

from lumiswarm.analysis.proving.loops import Component, Edge, Ranking
from lumiswarm.analysis.proving.steps import Kind
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.plane.numbers import ZERO, Number

_Row: TypeAlias = tuple[tuple[int, int], ...]
"""The (column, coefficient) of each weight in it."""

_NOISE = 1e-6  # a little above what the solver allows itself
_GRIDS = (1, 2**10, 2**30)  # the coarsest that will do makes the shortest certificate


def proposed_rankings(component: Component, budget: Budget) -> Iterator[Ranking]:
    """First those that are to fall at stops, which is the smaller program and mostly enough."""
    gaps = {edge.target: max(edge.step.after.cell) for edge in component}
    first = dict(zip(gaps, accumulate(gaps.values(), initial=0), strict=False))
    is_of_a_stop: dict[_Row, bool] = {}
    for edge in component:
        budget.spend()
        for row, length in _rows(edge, first):
            is_of_a_stop[row] = is_of_a_stop.get(row) or (
                edge.step.kind is Kind.STOP and length > 0
            )
    rows = list(is_of_a_stop)
    for shares in (list(is_of_a_stop.values()), [True] * len(rows)):
        if guess := _solved(sum(gaps.values()), rows, shares, budget):
            for values in _made_exact(guess, rows, budget):
                weights = ((state, values[at : at + gaps[state]]) for state, at in first.items())
                yield {state: each for state, each in weights if any(each)}


def _rows(edge: Edge, first: dict[int, int]) -> Iterator[tuple[_Row, int]]:
    for before, after, length in edge.rays():
        rise = {column: -gap for column, gap in enumerate(before, first[edge.source]) if gap}
        for column, gap in enumerate(after, first[edge.target]):
            rise[column] = rise.get(column, 0) + gap
        if row := tuple([entry for entry in rise.items() if entry[1]]):
            yield row, length


def _solved(weights: int, rows: list[_Row], has_share: list[bool], budget: Budget) -> list[float]:
    shares = sum(has_share)
    columns = iter(range(weights, weights + shares))
    rows = [
        (*row, (next(columns), 1)) if has else row for row, has in zip(rows, has_share, strict=True)
    ]
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = weights + shares, len(rows)
    program.col_cost_ = [0.0] * weights + [-1.0] * shares
    program.col_lower_ = [0.0] * (weights + shares)
    program.col_upper_ = [highspy.kHighsInf] * weights + [1.0] * shares
    program.row_lower_ = [-highspy.kHighsInf] * len(rows)
    program.row_upper_ = [0.0] * len(rows)
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = list(accumulate(map(len, rows), initial=0))
    matrix.index_ = [column for row in rows for column, _ in row]
    matrix.value_ = [coefficient for row in rows for _, coefficient in row]

    def heed_clock(event: Any) -> None:
        try:
            budget.heed_clock()
        except OutOfBudget:
            event.interrupt()

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.silent()
    solver.setOptionValue("solver", "ipm")  # the simplex method stalls where so many rows are zero
    solver.setOptionValue("run_crossover", "off")  # away from corners, few rows are zero
    solver.setOptionValue("presolve", "off")  # it gains nothing here, and is deaf to Ctrl-C
    solver.cbIpmInterrupt += heed_clock
    solver.passModel(program)

    solver.run()
    budget.heed_clock()
    solution = solver.getSolution()
    return list(solution.col_value[:weights]) if solution.value_valid else []


def _made_exact(guess: list[float], rows: list[_Row], budget: Budget) -> Iterator[list[Number]]:
    """A row that is zero would be spoilt by any rounding. So those are solved as equations, and
    only the weights that they leave free are rounded."""
    zero: list[_Row] = [((column, 1),) for column, value in enumerate(guess) if value < _NOISE]
    zero += [row for row in rows if sum(guess[column] * k for column, k in row) > -_NOISE]
    bound = _eliminated(sorted(zero, key=len), budget)
    for grid in _GRIDS:
        values: list[Number] = [mpq(round(value * grid)) for value in guess]
        for column, others in reversed(bound):
            values[column] = sum((values[other] * k for other, k in others.items()), ZERO)
        if min(values) >= 0:
            yield values


def _eliminated(equations: Sequence[_Row], budget: Budget) -> list[tuple[int, dict[int, Number]]]:
    """Gauss: some columns, each as a sum of columns that are free or come later in the list."""
    bound: list[tuple[int, dict[int, Number]]] = []
    places: dict[int, int] = {}
    for equation in equations:
        budget.heed_clock()
        row: dict[int, Number] = dict(equation)
        due = [places[column] for column in row if column in places]
        heapify(due)
        while due:
            column, others = bound[heappop(due)]
            factor = row.pop(column, 0)
            for other, k in others.items() if factor else ():
                if other in places and other not in row:
                    heappush(due, places[other])
                row[other] = row.get(other, 0) + factor * k
        if row := {column: k for column, k in row.items() if k}:
            column = max(row, key=lambda each: abs(row[each]))  # so that no rounding is magnified
            factor = mpq(-1) / row.pop(column)
            places[column] = len(bound)
            bound.append((column, {other: k * factor for other, k in row.items()}))
    return bound
