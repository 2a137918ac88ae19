"""Hands an algorithm to another process, or to a later command."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import home_of, is_own_function, load_algorithm, reference_to
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.pool.task import Halt, Luggage
from lumiswarm.world.adversary.annex import Annex
from lumiswarm.world.adversary.catalog import Bearer, class_of
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.loading import search_path
from lumiswarm.world.user_code.modules import is_installed
from lumiswarm.world.user_code.references import is_file_reference, location_of, split_reference

SAVED_FILE = "saved_algorithm.py"
IN_A_FILE = "put it in a file and pass FILE.py:NAME"


@dataclass(frozen=True)
class Parcel:
    content: str | bytes
    """A name or FILE.py:NAME, or a packed function."""
    lift: str | None

    def open(self) -> Algorithm:
        if isinstance(self.content, str):
            return load_algorithm(self.content, self.lift)
        from lumiswarm.launch.functions.packing import unpack

        function = unpack(self.content)
        assert isinstance(function, Algorithm)
        return load_algorithm(function, self.lift)

    def source(self) -> str | Algorithm:
        """For a task's settings. Raises `Halt`: no task is at fault if it cannot be opened."""
        try:
            return self.content if isinstance(self.content, str) else self.open()
        except InputError as error:
            raise Halt(str(error)) from None

    def under(self, root: str) -> "Parcel":
        return replace(self, content=moved(self.content, root))


def moved(source: Any, root: str) -> Any:
    """A file's reference, for where its copy lies under the root."""
    if not is_file_reference(source):
        return source
    file, name = split_reference(source)
    return f"{root}{location_of(file)}:{name}"


def own_code(source: object) -> tuple[object, str] | None:
    """An algorithm or an adversary from Python, with the name of the module that made it."""
    if isinstance(source, Bearer):
        return source.strategy, class_of(source.strategy).__module__
    return (source, home_of(source)) if is_own_function(source) else None


def luggage_for(sources: Iterable[object], read: Iterable[str], others: Iterable[Path]) -> Luggage:
    """All that a cluster needs of the user's: what was `read` so far, and may yet be imported."""
    from lumiswarm.launch.functions.fingerprints import Survey
    from lumiswarm.launch.functions.sources import modules_named, with_their_imports

    entries = tuple(e for e in map(os.path.abspath, search_path()) if not is_installed(e))
    files, folders, has_function = [*map(Path, read)], [*map(Path, entries)], False
    has_data = any(file.suffix != ".py" for file in files)
    for source in sources:
        if own := own_code(source):
            has_function, survey = True, Survey(own[0], follows_imports=True)
            names = {*survey.imports, *survey.members} - {own[1]}
            files += (file for name in names for file in modules_named(name, folders))
    found = with_their_imports([*files, *others], [*folders, *{file.parent for file in files}])
    return Luggage(found, entries, os.getcwd() if has_data else None, has_function)


def ship(source: str | Algorithm, lift: str | None) -> Parcel:
    if not is_own_function(source):
        return Parcel(reference_to(source), lift)
    return Parcel(packed(source, source.name, home_of(source), IN_A_FILE), lift)


def packed(thing: object, name: str, home: str, advice: str) -> bytes:
    """Raises `InputError`, which ends with the advice."""
    from lumiswarm.launch.functions.packing import Unsendable, pack

    try:
        return pack(thing, home, with_spare=True)
    except Unsendable as cause:
        raise InputError(f"{name} cannot be sent to another process ({cause}); {advice}") from None


def unpacked_apart(content: bytes) -> Any:
    """With modules of its own, since the algorithm in this process may be another project's."""
    from lumiswarm.launch.functions.packing import unpack

    with Annex().entered():
        return unpack(content)


def save_function(source: str | Algorithm, folder: Path) -> str | None:
    """Keeps a function from Python in a run's folder. Returns its reference there, if it could."""
    if not is_own_function(source):
        return None
    from lumiswarm.launch.functions.saving import save

    name = save(source, source.name, source.rule, folder / SAVED_FILE)
    return name and f"{SAVED_FILE}:{name}"
