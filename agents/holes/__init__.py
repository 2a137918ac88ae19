"""A rule may leave choices open, for `synthesize` to make."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextvars import ContextVar
from functools import wraps
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from lumiswarm.agents.declaring.declaration import BadAction
from lumiswarm.agents.holes.names import Named as Named  # solution files import it from here
from lumiswarm.agents.holes.names import Nameless, name_of_key, name_of_option
from lumiswarm.agents.seeing.sorted_set import in_order
from lumiswarm.agents.seeing.view import Action, Rule, View

T = TypeVar("T")

Answer: TypeAlias = Callable[[Any, tuple[Any, ...]], Any]
"""Picks one of the options for a key."""

# A counterexample rules out one option of a hole, so more could not be worked through.
MOST_OPTIONS = 50_000

_MISSING = object()
_answer: ContextVar[Answer | None] = ContextVar("answer", default=None)


class BadHole(BadAction):
    """A hole that cannot be filled. The message goes on from "the rule"."""


def hole(key: Hashable, options: Iterable[T]) -> T:
    """One of the options, the same whenever the key is equal. `synthesize` finds out which."""
    answer = _answer.get()
    if answer is None:
        raise BadHole(
            f"has the hole {key!r}, and nothing fills it; `lumiswarm synthesize` fills the holes "
            "of a rule, and writes a file that every command runs"
        )
    if type(options) is not tuple:
        options = tuple(islice(in_order(options), MOST_OPTIONS + 1))
    if len(options) > MOST_OPTIONS:
        raise BadHole(
            f"gives the hole {key!r} too many options: the most is {MOST_OPTIONS:,}; "
            "split the choice into several holes, such as one for each digit"
        )
    picked: T = answer(key, options)
    return picked


def distinct_options(options: tuple[T, ...]) -> tuple[T, ...]:
    """The first of each that are equal."""
    try:
        return tuple(dict.fromkeys(options))
    except TypeError:  # they have no hash, so only those that are written alike are compared
        kept, by_name = [], defaultdict[str, list[T]](list)
        for option in options:
            if option not in (alike := by_name[name_of_option(option)]):
                alike.append(option)
                kept.append(option)
        return tuple(kept)


def filled(table: Mapping[Any, Any]) -> Callable[[Rule], Rule]:
    """Goes below `@algorithm`. A hole whose key is not in the table gets its first option."""

    def fill(rule: Rule) -> Rule:
        @wraps(rule)
        def with_table(view: View) -> Action:
            return answering(lambda key, options: look_up(table, key, options), rule, view)

        with_table.table = table  # type: ignore[attr-defined]
        return with_table

    return fill


def answering(answer: Answer, rule: Rule, view: View) -> Action:
    """Saved functions call this and `look_up`, so their names and arguments stay."""
    token = _answer.set(answer)
    try:
        return rule(view)
    finally:
        _answer.reset(token)


def look_up(table: Mapping[Any, Any], key: Hashable, options: tuple[T, ...]) -> T:
    if not options:
        raise BadHole(f"gives the hole {key!r} no options")
    wanted = table.get(key, _MISSING)
    if wanted is _MISSING:
        wanted = table.get(_named(key), options[0])
    if isinstance(wanted, Named):
        alike = (each for each in distinct_options(options) if name_of_option(each) == wanted.name)
        wanted = next(islice(alike, wanted.place, None), wanted)
    if wanted not in options:
        raise BadHole(f"has {wanted!r} in its table for {key!r}, which is not among {options!r}")
    return options[options.index(wanted)]


def _named(key: Hashable) -> object:
    try:
        return Named(name_of_key(key))
    except Nameless:
        return _MISSING
