"""Looks for a ranking with a linear program. The solver's floats only propose one.

Each ray of each edge is a *row*: how much the ranking rises there, as a sum of its weights. No row
may be above zero. Some rows get a share from 0 to 1 by which they must be below it. Rankings can be
scaled and added, so the greatest sum of shares has a 1 wherever any ranking can.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import TypeAlias

import highspy
from gmpy2 import mpq

from lumiswarm.analysis.proving.loops import Component, Ranking, StepEdge
from lumiswarm.analysis.proving.steps import StepKind
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.plane.numbers import ZERO, Number

_Row: TypeAlias = tuple[tuple[int, int], ...]
"""The (column, coefficient) of each weight in it."""

_NOISE = 1e-6  # a little above what the solver allows itself
_GRIDS = (1, 2**10, 2**30)  # the coarsest that will do makes the shortest certificate
_LARGEST = 2**20  # of a coefficient: HiGHS loses its way from 10¹⁰ on, and refuses 10¹⁵
_TOO_FINE = 10**15
_TICK_SECONDS = 0.02
_ERROR = highspy.HighsStatus.kError


class SolverFailure(Exception):
    """It says nothing about whether there is a ranking."""


def proposed_rankings(component: Component, budget: Budget) -> Iterator[Ranking]:
    """First those that are to fall at stops, which is the smaller program and mostly enough."""
    gaps = {edge.target: max(edge.step.after.cell) for edge in component}
    first = dict(zip(gaps, accumulate(gaps.values(), initial=0), strict=False))
    is_of_a_stop: dict[_Row, bool] = {}
    for edge in component:
        budget.spend()
        for row, length in _rows(edge, first):
            is_of_a_stop[row] = is_of_a_stop.get(row) or (
                edge.step.kind is StepKind.STOP and length > 0
            )
    rows = list(is_of_a_stop)
    is_too_fine = any(abs(k) >= _TOO_FINE for row in rows for _, k in row)
    failure = "the rule's shares have more digits than its floats" * is_too_fine
    for shares in (list(is_of_a_stop.values()), [True] * len(rows)):
        guess, error = _solved(sum(gaps.values()), rows, shares, budget)
        failure = error or failure
        for values in _made_exact(guess, rows, budget) if guess else ():
            weights = ((state, values[at : at + gaps[state]]) for state, at in first.items())
            yield {state: each for state, each in weights if any(each)}
    if failure:
        raise SolverFailure(failure)


def _rows(edge: StepEdge, first: dict[int, int]) -> Iterator[tuple[_Row, int]]:
    for before, after, length in edge.rays():
        rise = {column: -gap for column, gap in enumerate(before, first[edge.source]) if gap}
        for column, gap in enumerate(after, first[edge.target]):
            rise[column] = rise.get(column, 0) + gap
        if row := tuple([entry for entry in rise.items() if entry[1]]):
            yield row, length


def _scaled(row: _Row) -> Sequence[tuple[int, float]]:
    top = max(abs(k) for _, k in row)
    return row if top <= _LARGEST else [(column, k * _LARGEST / top) for column, k in row]


def _solved(
    weights: int, exact: list[_Row], has_share: list[bool], budget: Budget
) -> tuple[list[float], str]:
    """The weights if there are any, and the solver's error if it had one."""
    shares = sum(has_share)
    columns = iter(range(weights, weights + shares))
    rows = [
        [*_scaled(row), (next(columns), 1)] if has else _scaled(row)
        for row, has in zip(exact, has_share, strict=True)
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

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.silent()
    # The simplex method stalls where so many rows are zero, and "ipm" may mean a slower solver.
    solver.setOptionValue("solver", "ipx")
    solver.setOptionValue("run_crossover", "off")  # away from corners, few rows are zero
    solver.setOptionValue("presolve", "off")  # it gains nothing here, and is deaf to Ctrl-C
    has_failed = solver.passModel(program) == _ERROR or _run(solver, budget) == _ERROR
    error = f"it says {solver.modelStatusToString(solver.getModelStatus())!r}" * has_failed
    solution = solver.getSolution()
    return list(solution.col_value[:weights]) if solution.value_valid else [], error


def _run(solver: highspy.Highs, budget: Budget) -> object:
    """In another thread. In this one, a signal's handler would run within the solver's callback,
    and HiGHS swallows what is raised there."""
    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        try:
            solving = thread.submit(solver.run)
            while wait([solving], _TICK_SECONDS).not_done:
                budget.heed_clock()
        finally:
            solver.cancelSolve()  # type: ignore[no-untyped-call]
    return solving.result()


def _made_exact(guess: list[float], rows: list[_Row], budget: Budget) -> Iterator[list[Number]]:
    """A row that is zero would be spoilt by any rounding. So those are solved as equations, and
    only the weights that they leave free are rounded."""
    zero: list[_Row] = [((column, 1),) for column, value in enumerate(guess) if value < _NOISE]
    zero += [row for row in rows if sum(guess[at] * k for at, k in _scaled(row)) > -_NOISE]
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
