"""What the folders of runs, sweeps and syntheses share."""

import os
import re
import secrets
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

NEW_FOLDER = re.compile(r"[0-9]{8}-[0-9]{6}-[0-9a-f]{6}")


def new_folder_in(parent: str | Path) -> Path:
    """A name that sorts by time. Nothing is made."""
    return Path(parent, f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}")


def lock(file: BinaryIO | int) -> None:
    """Until the file is closed, even by SIGKILL. Raises BlockingIOError if another holds it."""
    try:
        import fcntl
    except ImportError:  # without POSIX there is no lock
        return
    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def is_locked(folder: Path) -> bool:
    """Whether some process holds `lock` on the folder. A disk without locks cannot deny it."""
    try:
        import fcntl
    except ImportError:
        return False
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError:
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)  # shared: two may ask at once
    except OSError:
        return True
    finally:
        os.close(descriptor)
    return False


class Anchored:
    """A relative path that keeps its meaning when the caller changes directory."""

    def __init__(self, path: Path) -> None:
        self._given = path
        self._absolute = path.absolute()

    @property
    def path(self) -> Path:
        """As it was given, for as long as that names the same place."""
        try:
            return self._given if self._given.absolute() == self._absolute else self._absolute
        except OSError:  # the current directory has been removed
            return self._absolute
