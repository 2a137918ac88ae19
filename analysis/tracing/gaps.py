"""How near each comparison in users' code comes to its other answer.

Python shows no operands, so both sides are worked out again from the source. That is only a hint
for a search: code without a source gives none, and whatever it leads to is played again plainly.
"""

import ast
import linecache
import operator
from collections.abc import Callable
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


class Comparison(NamedTuple):
    sides: CodeType
    test: Callable[[Any, Any], Any]


class Gap(NamedTuple):
    comparison: Comparison
    answer: bool
    width: float


def gaps_at(frame: FrameType) -> list[Gap]:
    """If the instruction that it is about to run compares numbers."""
    gaps = []
    for each in _comparisons_in(frame.f_code).get(frame.f_lasti, ()):
        with suppress(Exception):  # as when they are colours or points
            left, right = eval(each.sides, {**frame.f_globals, **frame.f_locals})
            gaps.append(Gap(each, bool(each.test(left, right)), abs(approximate(left - right))))
    return gaps


@lru_cache(maxsize=1024)
def _comparisons_in(code: CodeType) -> dict[int, list[Comparison]]:
    written = _comparisons_by_place(code.co_filename)
    compares = (each for each in get_instructions(code) if each.opname == "COMPARE_OP")
    return {each.offset: written.get(each.positions, []) for each in compares}


@lru_cache(maxsize=64)
def _comparisons_by_place(file: str) -> dict[object, list[Comparison]]:
    found: dict[object, list[Comparison]] = {}
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
            if isinstance(node, ast.Compare):
                links = zip(pairwise([node.left, *node.comparators]), node.ops, strict=True)
                found[node.lineno, node.end_lineno, node.col_offset, node.end_col_offset] = [
                    Comparison(_compiled(*sides), _TESTS[type(test)])
                    for sides, test in links
                    if type(test) in _TESTS
                ]
    return found


def _compiled(left: ast.expr, right: ast.expr) -> CodeType:
    both = ast.copy_location(ast.Tuple([left, right], ast.Load()), left)
    return compile(ast.Expression(both), "<comparison>", "eval")
