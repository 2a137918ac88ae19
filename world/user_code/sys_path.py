"""`sys.path`, in which the folders of users' files are told from the program's own entries."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_added: set[str] = set()
"""Each ends in a separator, so the program can still add that folder as an entry of its own."""


def search_path() -> list[str]:
    """The program's own entries. Another process adds the folders of files when it loads them."""
    return [entry for entry in sys.path if entry not in _added]


def added_folders() -> list[str]:
    return [entry for entry in sys.path if entry in _added]


def adopt_search_path(entries: list[str]) -> None:
    """Takes another process's `search_path` in its order, so that a name finds the same module."""
    sys.path[:] = dict.fromkeys([*entries, *sys.path])


def add_folder(folder: Path) -> None:
    """For the imports that no statement spells out. It goes after the installed packages, so that
    it shadows none, but before any other user's folder."""
    own = search_path()
    if os.path.isdir(folder) and str(folder) not in own:
        _added.add(entry := os.path.join(folder, ""))
        sys.path[:] = [*own, *dict.fromkeys([entry, *added_folders()])]


@contextmanager
def taking_over(*folders: Path) -> Iterator[None]:
    """Many a file puts its own folder in, where it would come before that of the next file."""
    known = set(sys.path)
    try:
        yield
    finally:
        for folder in folders:
            new = {entry for entry in search_path() if entry not in known}
            if put_in := {entry for entry in new if Path(os.path.abspath(entry)) == folder}:
                sys.path[:] = [entry for entry in sys.path if entry not in put_in]
                add_folder(folder)
