"""Hands an algorithm to another process, or to a later command."""

from dataclasses import dataclass
from pathlib import Path

from lumiswarm.agents.catalog.loading import home_of, is_own_function, load_algorithm, reference_to
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.references import (
    Pinned,
    is_file_reference,
    snapshot_of,
)
from lumiswarm.world.user_code.saving import save

SAVED_FILE = "saved_algorithm.py"


@dataclass(frozen=True)
class Parcel:
    content: str | bytes
    """A name or FILE.py:NAME, or a packed function."""
    lift: str | None

    def open(self) -> Algorithm:
        if isinstance(self.content, str):
            return load_algorithm(self.content, self.lift)
        from lumiswarm.world.user_code.sending import unpack

        function = unpack(self.content)
        assert isinstance(function, Algorithm)
        return load_algorithm(function, self.lift)


def ship(source: str | Algorithm, lift: str | None) -> Parcel:
    if not is_own_function(source):
        reference = reference_to(source)
        if isinstance(source, str) and is_file_reference(source):
            reference = Pinned(reference, snapshot_of(source))
        return Parcel(reference, lift)
    from lumiswarm.world.user_code.sending import Unsendable, pack

    try:
        return Parcel(pack(source, home_of(source)), lift)
    except Unsendable as cause:
        raise InputError(
            f"{source.name} cannot be sent to another process ({cause}); "
            "put it in a file and pass FILE.py:NAME"
        ) from None


def save_function(source: str | Algorithm, folder: Path) -> str | None:
    """Keeps a function from Python in a run's folder. Returns its reference there, if it could."""
    if not is_own_function(source):
        return None
    name = save(source, source.name, source.rule, folder / SAVED_FILE)
    return name and f"{SAVED_FILE}:{name}"
