"""Notices the one question that a traced number cannot hear: a look-up among constants.

`length in {49, 64}` compares nothing unless the hashes agree, and an unknown has no hash that could
agree with both. So a number that is hashed where such constants are in sight is not traced.
"""

import dis
from collections.abc import Iterator, Mapping, Set
from functools import cache
from itertools import islice, pairwise
from numbers import Number
from types import CodeType, FrameType

_KEYS_TO_SEE = 1000  # of one collection
_LOOK_UPS = frozenset({"CONTAINS_OP", "BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP"})
_CALLS = frozenset({"set", "frozenset", "dict", "Counter"})
_COMPREHENSIONS = ("<setcomp>", "<dictcomp>", "<listcomp>", "<genexpr>")


def may_meet_a_constant(frame: FrameType | None) -> bool:
    """`frame` is that of the code that hashes. Ours has no constants, but in holes' tables."""
    while frame is not None:
        home = str(frame.f_globals.get("__name__"))
        if home.startswith("lumiswarm.") and not home.startswith("lumiswarm.agents.holes"):
            return False
        if frame.f_lineno in _lines_with_literals(frame.f_code) or any(
            map(_has_constant_key, _in_sight(frame))
        ):
            return True
        frame = frame.f_back if frame.f_code.co_name in _COMPREHENSIONS else None
    return False


def _in_sight(frame: FrameType) -> Iterator[object]:
    names = frame.f_code.co_names
    values = [*frame.f_locals.values(), *(frame.f_globals.get(name) for name in names)]
    for value in values:
        yield value
        own = getattr(value, "__dict__", None) if type(value).__module__ != "builtins" else None
        yield from (own[name] for name in names if name in own) if own else ()


def _has_constant_key(value: object) -> bool:
    return isinstance(value, Set | Mapping) and any(map(_is_constant, islice(value, _KEYS_TO_SEE)))


def _is_constant(value: object) -> bool:
    """Zero does no harm, since that has the hash of an unknown."""
    if isinstance(value, tuple | frozenset):
        return any(map(_is_constant, value))
    return isinstance(value, Number) and not isinstance(value, bool) and bool(value)


@cache
def _lines_with_literals(code: CodeType) -> frozenset[int]:
    """Those that have both a number and a look-up, such as `p in {Point(7, 0)}`."""
    numbers, look_ups = set(), set()
    steps = list(dis.get_instructions(code))
    for step, following in pairwise(steps):
        line = step.positions and step.positions.lineno
        is_operand = following.opname in ("BINARY_OP", "BINARY_SUBSCR", "COMPARE_OP")
        is_literal = step.opname in ("LOAD_CONST", "LOAD_SMALL_INT") and _is_constant(step.argval)
        if is_literal and not is_operand:
            numbers.add(line)
        if step.opname in _LOOK_UPS or (step.opname == "LOAD_GLOBAL" and step.argval in _CALLS):
            look_ups.add(line)
    return frozenset(filter(None, numbers & look_ups))
