"""How near each comparison in users' code comes to its other answer, and which entry of a table
it takes.

Python shows no operands, so they are worked out again from the source. That is only a hint for a
search: code without a source gives none, and whatever it leads to is played again plainly.
"""

import ast
import linecache
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dis import get_instructions
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any, NamedTuple

from lumiswarm.world.plane.numbers import approximate

_TESTS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_WITH_OPERANDS = ("COMPARE_OP", "BINARY_SUBSCR", "BINARY_OP")
_LARGEST_INDEX = 100


class Operation(NamedTuple):
    operands: CodeType
    test: Callable[[Any, Any], Any] | None
    """None for the index of a look-up."""


class Gap(NamedTuple):
    comparison: Operation
    answer: bool
    width: float


def gaps_at(frame: FrameType) -> list[Gap]:
    """If the instruction that it is about to run compares numbers."""
    gaps = []
    for each in _operations_in(frame.f_code).get(frame.f_lasti, ()):
        with suppress(Exception):  # as when they are colours or points
            if each.test:
                left, right = _operands(each, frame)
                gaps.append(Gap(each, bool(each.test(left, right)), abs(approximate(left - right))))
    return gaps


def entries_at(frame: FrameType) -> list[tuple[Operation, int]]:
    """If it looks up a small number that has been worked out."""
    entries = []
    for each in _operations_in(frame.f_code).get(frame.f_lasti, ()):
        with suppress(Exception):
            if (
                not each.test
                and abs(index := operator.index(*_operands(each, frame))) <= _LARGEST_INDEX
            ):
                entries.append((each, index))
    return entries


def _operands(operation: Operation, frame: FrameType) -> Any:
    return eval(operation.operands, {**frame.f_globals, **frame.f_locals})


@lru_cache(maxsize=1024)
def _operations_in(code: CodeType) -> dict[int, list[Operation]]:
    written = _operations_by_place(code.co_filename)
    asking = (each for each in get_instructions(code) if each.opname in _WITH_OPERANDS)
    return {each.offset: written[each.positions] for each in asking if each.positions in written}


@lru_cache(maxsize=64)
def _operations_by_place(file: str) -> dict[object, list[Operation]]:
    found: dict[object, list[Operation]] = {}
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
            if isinstance(node, ast.Compare):
                links = zip(pairwise([node.left, *node.comparators]), node.ops, strict=True)
                asked = [
                    _operation(sides, _TESTS[type(op)]) for sides, op in links if type(op) in _TESTS
                ]
            elif isinstance(node, ast.Subscript) and not isinstance(
                node.slice, ast.Constant | ast.Slice
            ):
                asked = [_operation([node.slice], None)]
            else:
                continue
            found[node.lineno, node.end_lineno, node.col_offset, node.end_col_offset] = asked
    return found


def _operation(operands: Sequence[ast.expr], test: Callable[[Any, Any], Any] | None) -> Operation:
    together = ast.copy_location(ast.Tuple([*operands], ast.Load()), operands[0])
    return Operation(compile(ast.Expression(together), "<operands>", "eval"), test)
