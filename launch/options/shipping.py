"""Hands an algorithm to another process, or to a later command."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from lumiswarm.agents.catalog.loading import home_of, is_own_function, load_algorithm, reference_to
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.settings import checked
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import UNDECIDED
from lumiswarm.world.user_code.files import as_imported, first_changed, read_past
from lumiswarm.world.user_code.loading import load_file
from lumiswarm.world.user_code.references import (
    Pinned,
    is_file_reference,
    snapshot_of,
    split_reference,
)
from lumiswarm.world.user_code.saving import save

R = TypeVar("R")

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


class OneVersion:
    """Keeps a command that loads its algorithm many times to one version of it."""

    def __init__(self, source: Any) -> None:
        source = None if source is None else checked("algorithm", source)
        self._unpinned: dict[Path, bytes] = {}
        if isinstance(source, str) and is_file_reference(source):
            snapshot = snapshot_of(source)
            source = Pinned(source, snapshot)
            loaded = load_file(split_reference(source)[0], snapshot)
            self._unpinned = read_past(snapshot) | loaded.found_by_python
        elif is_own_function(source):
            from lumiswarm.world.user_code.fingerprints import fingerprint

            with suppress(InputError):  # it may run well enough without a fingerprint
                self._unpinned = fingerprint(source)[1]
        self._unpinned = as_imported(self._unpinned)
        self.source = source
        """It stands for the algorithm's file and the modules beside it as they are now."""

    def vouched(self, result: R) -> R:
        """The result, or `undecided` if a module that Python reads from the disk has changed."""
        if path := first_changed(self._unpinned):
            cause = Cause.CODE_CHANGED
            return replace(result, verdict=UNDECIDED, cause=cause, reason=cause.sentence(path))  # type: ignore[type-var]
        return result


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
