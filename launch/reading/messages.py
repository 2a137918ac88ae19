"""Refusals and warnings that say where they come from."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings

_warnings: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts `place` in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warn(text: str) -> None:
    """Says what was left out: to whoever collects warnings, or else to the log."""
    if (collected := _warnings.get()) is None:
        log_warnings(text)
    elif text not in collected:
        collected.append(text)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    collected: list[str] = []
    token = _warnings.set(collected)
    try:
        yield collected
    finally:
        _warnings.reset(token)
