"""The temporary folder of one `verify`. If that is killed, the next one removes it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from lumiswarm.launch.system.folders import lock

_PREFIX, _MARK = "lumiswarm-verify-", "lumiswarm.lock"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    for mark in Path(gettempdir()).glob(f"{_PREFIX}*/{_MARK}") if os.name == "posix" else ():
        with suppress(OSError):  # it is in use, or gone
            if mark.lstat().st_uid == os.getuid():
                with mark.open("r+b") as file:
                    lock(file)
                    if file.read(1):
                        shutil.rmtree(mark.parent)
    with TemporaryDirectory(prefix=_PREFIX) as folder, open(Path(folder, _MARK), "wb", 0) as file:
        with suppress(OSError):
            lock(file)
            file.write(b"\n")  # only now may others take a free lock for a sign of its death
        yield Path(folder)
