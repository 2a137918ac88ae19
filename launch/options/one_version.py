"""Keeps a command that loads its algorithm many times to one version of the user's code."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from lumiswarm.agents.catalog.loading import is_own_function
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

R = TypeVar("R")


class OneVersion:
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
