"""FILE.py:NAME, and the short form FILE.py."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeGuard

from lumiswarm.world.basics.errors import InputError, unknown


def is_file_reference(source: object) -> TypeGuard[str]:
    return isinstance(source, str) and (".py:" in source or source.endswith(".py"))


def split_reference(reference: str) -> tuple[Path, str]:
    """The file and the name, which is empty if none is given."""
    file, _, name = (f"{reference}:" if reference.endswith(".py") else reference).rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f"{reference} is not of the form FILE.py:NAME")
    return Path(file).expanduser(), name


def location_of(file: Path) -> Path:
    return file.absolute().parent.resolve() / file.name


def unknown_code(what: str, name: str, built_in: Iterable[str]) -> InputError:
    """The error for a name that is not built in. It may be a file's, without the suffix."""
    stem, colon, within = name.rpartition(":") if ":" in name else (name, "", "")
    if os.path.isfile(f"{stem}.py"):
        meant = f"{stem}.py{colon}{within}"
        return InputError(f"unknown {what} {name!r}; did you mean {meant!r}?")
    return unknown(what, name, built_in)


def absolute_reference(reference: str) -> str:
    """The same reference from any working directory. A built-in's name stays as it is."""
    if not is_file_reference(reference):
        return reference
    path, name = split_reference(reference)
    return f"{path.absolute()}:{name}" if name else str(path.absolute())
