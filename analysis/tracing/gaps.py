"""How near each comparison in users' code comes to its other answer, and which entry of a table
it takes.

Python shows no operands, so they are worked out again from the source. That is only a hint for a
search: code without a source gives none, and whatever it leads to is played again plainly.
"""

import ast
import linecache
from collections.abc import Hashable
from contextlib import suppress
from dis import get_instructions
from functools import lru_cache
from itertools import islice, pairwise, product, starmap
from operator import index
from types import CodeType, FrameType
from typing import Any, NamedTuple

from lumiswarm.world.plane.numbers import approximate

_WITH_OPERANDS = ("COMPARE_OP", "CONTAINS_OP", "BINARY_SUBSCR", "BINARY_OP", "CALL", "CALL_KW")
_LARGEST_TABLE = 100


class _Operation(NamedTuple):
    values: CodeType
    """Gives the answer and then the sides of a comparison, or else an index alone."""
    is_look_up: bool = False
    is_membership: bool = False


class Gap(NamedTuple):
    comparison: Hashable
    answer: bool
    width: float


def gap_at(frame: FrameType) -> Gap | None:
    """If the instruction that it is about to run compares numbers."""
    if (found := _operations_in(frame.f_code).get(frame.f_lasti)) and not found.is_look_up:
        with suppress(Exception):  # as when they are colours
            answer, *sides = _values(found, frame)
            members = islice(sides[1], _LARGEST_TABLE) if found.is_membership else ()
            pairs = product(sides[:1], members) if found.is_membership else pairwise(sides)
            return Gap(found, bool(answer), min(starmap(_distance, pairs)))
    return None


def entry_at(frame: FrameType) -> Hashable:
    """If it looks up a number that has been worked out."""
    if (found := _operations_in(frame.f_code).get(frame.f_lasti)) and found.is_look_up:
        with suppress(Exception):
            return found, max(-1, min(index(*_values(found, frame)), _LARGEST_TABLE))
    return None


def _values(operation: _Operation, frame: FrameType) -> Any:
    return eval(operation.values, {**frame.f_globals, **frame.f_locals})


def _distance(left: Any, right: Any) -> float:
    if isinstance(left, tuple):
        return sum(map(_distance, left, right))
    return abs(float(left) - float(right) if isinstance(left, str) else approximate(left - right))


@lru_cache(maxsize=1024)
def _operations_in(code: CodeType) -> dict[int, _Operation]:
    """`a < b < c` is one, and has the first of its instructions."""
    written = _operations_by_place(code.co_filename)
    asking = [each for each in get_instructions(code) if each.opname in _WITH_OPERANDS]
    offsets = {each.positions: each.offset for each in reversed(asking)}
    return {offset: written[place] for place, offset in offsets.items() if place in written}


@lru_cache(maxsize=64)
def _operations_by_place(file: str) -> dict[object, _Operation]:
    with suppress(SyntaxError, ValueError):
        return {
            (node.lineno, node.end_lineno, node.col_offset, node.end_col_offset): found
            for node in ast.walk(ast.parse("".join(linecache.getlines(file))))
            if isinstance(node, ast.expr) and (found := _operation_of(node))
        }
    return {}


def _operation_of(node: ast.expr) -> _Operation | None:
    match node:
        case ast.Compare(first, tests, others):
            is_membership = isinstance(tests[0], ast.In | ast.NotIn)
            return _Operation(_compiled(node, first, *others), is_membership=is_membership)
        case ast.Call(ast.Name("isclose") | ast.Attribute(_, "isclose"), [left, right]):
            return _Operation(_compiled(node, left, right))
        case ast.Subscript(_, entry) if not isinstance(entry, ast.Constant | ast.Slice):
            return _Operation(_compiled(entry), is_look_up=True)
    return None


def _compiled(*values: ast.expr) -> CodeType:
    together = ast.fix_missing_locations(ast.Expression(ast.Tuple([*values], ast.Load())))
    return compile(together, "<operands>", "eval")
