"""`sys.path`, in which the folders of users' files are told from the program's own entries."""

import os
import sys

_added: dict[str, str] = {}
"""Each maps to the very string that was put in, since the program may add an equal one."""


def search_path() -> list[str]:
    """The program's own entries. Another process adds the folders of files when it loads them."""
    return [entry for entry in sys.path if not _is_added(entry)]


def adopt_search_path(entries: list[str]) -> None:
    """Takes another process's `search_path` in its order, so that a name finds the same module."""
    sys.path[:] = dict.fromkeys([*entries, *sys.path])


def add_folder(folder: str) -> None:
    """For the imports that no statement spells out. It goes after the installed packages, so that
    it shadows none, but before any other user's folder."""
    own = search_path()
    if os.path.isdir(folder) and folder not in own:
        others = [entry for entry in sys.path if _is_added(entry) and entry != folder]
        sys.path[:] = [*own, _added.setdefault(folder, folder), *others]


def _is_added(entry: str) -> bool:
    return _added.get(entry) is entry
