"""FILE.py:NAME, and the short form FILE.py."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.user_code.snapshot import CodeSnapshot, take_snapshot


class Pinned(str):
    """A reference that means its files as they once were, in whichever process it is loaded."""

    snapshot: CodeSnapshot

    def __new__(cls, reference: str, snapshot: CodeSnapshot) -> "Pinned":
        made = super().__new__(cls, reference)
        made.snapshot = snapshot
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Pinned, (str(self), self.snapshot)


def snapshot_of(reference: str) -> CodeSnapshot:
    if isinstance(reference, Pinned):
        return reference.snapshot
    return take_snapshot(split_reference(reference)[0])


def is_file_reference(reference: str) -> bool:
    return ".py:" in reference or reference.endswith(".py")


def split_reference(reference: str) -> tuple[Path, str]:
    """The file and the name, which is empty if none is given."""
    file, _, name = (f"{reference}:" if reference.endswith(".py") else reference).rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f"{reference} is not of the form FILE.py:NAME")
    return Path(file).expanduser(), name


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
