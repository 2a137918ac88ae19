"""A warier test than `hashing`'s, for proofs: whether a constant is anywhere within a rule's reach.

A set may hold the unknown, and 49 be looked up in it later, or by a helper. This refuses many
harmless rules too. A search would only lose by that, since its samples miss such a look-up as well.
"""

import dis
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cache, partial
from itertools import islice, pairwise
from numbers import Number
from types import CodeType, FrameType, FunctionType

_ITEMS_TO_SEE = 1000  # of one collection
_CALLER_OF_RULES = "lumiswarm.agents.robot.body"
_OPERATORS = ("BINARY_OP", "BINARY_SUBSCR", "COMPARE_OP")


def has_a_constant_in_reach(frame: FrameType | None) -> bool:
    """`frame` is that of the code that hashes. Ours has no constants, but in holes' tables."""
    if frame is None or _is_ours(frame.f_globals):
        return False
    seen: dict[int, object] = {}
    while frame and frame.f_globals.get("__name__") != _CALLER_OF_RULES:
        # A whole number that the code has not written down is a count or an index.
        held = [value for value in frame.f_locals.values() if type(value) is not int]
        if _reaches_one(frame.f_code, frame.f_globals, held, seen):
            return True
        frame = frame.f_back
    return False


def _is_ours(module: Mapping[str, object]) -> bool:
    home = str(module.get("__name__"))
    return home.startswith("lumiswarm.") and not home.startswith("lumiswarm.agents.holes")


def _reaches_one(
    code: CodeType, module: Mapping[str, object], held: Iterable[object], seen: dict[int, object]
) -> bool:
    """Whether the code, what it holds or what it names leads to a constant, or to `hash`."""
    if _is_ours(module):
        return False
    names, literals = _written_in(code)
    if "hash" in names:
        return True
    waiting = [*literals, *held, *map(module.get, names)]
    while waiting:
        value = waiting.pop()
        if isinstance(value, Number):
            if value and not isinstance(value, bool):  # zero has the hash of an unknown
                return True
        elif id(value) not in seen:
            seen[id(value)] = value
            if not isinstance(value, FunctionType):
                waiting += _parts(value, names)
            elif _reaches_one(value.__code__, value.__globals__, _bound_in(value), seen):
                return True
    return False


def _parts(value: object, names: frozenset[str]) -> Iterator[object]:
    if isinstance(value, tuple | list | Set | Mapping):
        yield from islice(value, _ITEMS_TO_SEE)
    if isinstance(value, Mapping) and not isinstance(value, Counter):
        yield from islice(value.values(), _ITEMS_TO_SEE)
    if isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    for owner in (value, type(value)):
        if isinstance(own := getattr(owner, "__dict__", None), Mapping):
            yield from (own[name] for name in (*names, "__wrapped__") if name in own)


def _bound_in(function: FunctionType) -> Iterator[object]:
    yield from (function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # it has no value yet
            continue


@cache
def _written_in(code: CodeType) -> tuple[frozenset[str], tuple[object, ...]]:
    """Its names and literals, but not those that are used up at once, as in `p / 2`."""
    names, literals = set(code.co_names), list[object]()
    for step, following in pairwise(dis.get_instructions(code)):
        if isinstance(step.argval, CodeType):
            inner_names, inner_literals = _written_in(step.argval)
            names |= inner_names
            literals += inner_literals
        elif step.opname in ("LOAD_CONST", "LOAD_SMALL_INT") and following.opname not in _OPERATORS:
            literals.append(step.argval)
    return frozenset(names), tuple(literals)
