"""What every refusal shares: a place in front, and the user's value cut to one short line."""

from collections.abc import Iterator
from contextlib import contextmanager

from lumiswarm.world.errors import InputError

_SHOWN = 40


class LineError(InputError):
    """A refusal that knows its line. The reader of the file puts the file's name in front."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts `place` in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(text: str) -> str:
    return repr(text if len(text) <= _SHOWN else text[:_SHOWN] + "…")
