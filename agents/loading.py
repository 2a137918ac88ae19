"""Finds the algorithm that a user means."""

from lumiswarm.agents.catalog import BUILT_IN
from lumiswarm.agents.declaration import Algorithm
from lumiswarm.agents.lifts import lifted
from lumiswarm.world.errors import InputError, unknown
from lumiswarm.world.user_code import absolute_reference, is_file_reference, load_object


def load_algorithm(source: str | Algorithm, lift: str | None = None) -> Algorithm:
    """`source` is a built-in's name, FILE.py:NAME, or a decorated function."""
    found: object = source
    if isinstance(source, str):
        if is_file_reference(source):
            found = load_object(source)
        elif source in BUILT_IN:
            found = BUILT_IN[source]
        else:
            raise unknown("algorithm", source, BUILT_IN)
    if not isinstance(found, Algorithm):
        name = getattr(source, "__name__", source)
        raise InputError(f"{name} is not an algorithm; decorate it with @algorithm(colors=...)")
    return found if lift is None else lifted(found, lift)


def reference_to(source: str | Algorithm) -> str:
    """How a trace names the algorithm. A user's own can never pass for a built-in."""
    if isinstance(source, str):
        return absolute_reference(source)
    if BUILT_IN.get(source.name) is source:
        return source.name
    code = getattr(source.rule, "__code__", None)
    file = code.co_filename if code else ""
    return (
        absolute_reference(f"{file}:{source.name}") if file.endswith(".py") else f"<{source.name}>"
    )
