"""Finds the algorithm that a user means."""

import os
from typing import TypeGuard

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.lifts import lifted
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.loading import complete_reference, load_object
from lumiswarm.world.user_code.references import absolute_reference, is_file_reference, unknown_code


def load_algorithm(source: str | Algorithm, lift: str | None = None) -> Algorithm:
    """`source` is a built-in's name, FILE.py or FILE.py:NAME, or a decorated function."""
    source = os.fspath(source) if isinstance(source, os.PathLike) else source
    found: object = source
    if isinstance(source, str):
        if is_file_reference(source):
            found = load_object(full_name(source))
        elif source in BUILT_IN:
            found = BUILT_IN[source]
        else:
            from lumiswarm.agents.catalog.families import USUAL_NAMES, family

            if (found := family(source)) is None:
                is_like_one = source.startswith("pair") or source in ("line", "line-K")
                raise unknown_code("algorithm", source, USUAL_NAMES if is_like_one else BUILT_IN)
    if not isinstance(found, Algorithm):
        name = getattr(source, "__name__", source)
        raise InputError(f"{name} is not an algorithm; decorate it with @algorithm(colors=...)")
    return found if lift is None else lifted(found, lift)


def full_name(source: str) -> str:
    """FILE.py:NAME for a FILE.py that defines one algorithm. Any other name stays as it is."""
    noun = "algorithm; decorate a function with @algorithm(colors=...)"
    return complete_reference(source, noun, lambda found: isinstance(found, Algorithm))


def reference_to(source: str | Algorithm) -> str:
    """How a trace names the algorithm. A user's own can never pass for a built-in."""
    if isinstance(source, str):
        return absolute_reference(full_name(source))
    if BUILT_IN.get(source.name) is source:
        return source.name
    return f"<{source.name.strip('<>')}>"


def is_own_function(source: object) -> TypeGuard[Algorithm]:
    return isinstance(source, Algorithm) and BUILT_IN.get(source.name) is not source


def home_of(source: Algorithm) -> str:
    """The name of the module in which its rule was written."""
    return getattr(source.rule, "__module__", "")
