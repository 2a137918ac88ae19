"""The files that stored results rest on, so that a later command can tell whether it may go on."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from lumiswarm.world.user_code.reads import Reads, first_changed
from lumiswarm.world.user_code.references import is_file_reference, location_of, split_reference


@dataclass(frozen=True)
class Provenance:
    reads: Reads
    folder: Path
    """Files are named from here, so that a project can be moved, and its copy is no original."""

    @classmethod
    def of(cls, reads: Reads, source: object) -> "Provenance":
        """`source` is FILE.py:NAME, or a function."""
        code = getattr(getattr(source, "rule", None), "__code__", None)
        file = split_reference(source)[0] if is_file_reference(source) else None
        file = file or Path(code.co_filename if code and os.path.isfile(code.co_filename) else "-")
        return cls(reads, location_of(file).parent)

    def written(self) -> dict[str, str]:
        digests = sorted(self.reads.digests.copy().items())
        return {os.path.relpath(path, self.folder): digest for path, digest in digests}

    def take_up(self, stored: Mapping[str, str]) -> str | None:
        """Goes on from what was stored, or says which file stands against that."""
        then = {os.path.normpath(self.folder / name): digest for name, digest in stored.items()}
        if changed := first_changed(then) or min(self.reads.digests.keys() - then, default=None):
            return f"{changed} has changed"
        for path, digest in then.items():
            self.reads.note(path, digest)
        return None
