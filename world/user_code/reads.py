"""What a result depends on is what was read: every module and data file that users' code opens."""

import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from stat import S_ISREG
from types import FrameType
from typing import Any

from lumiswarm.world.basics import pulse
from lumiswarm.world.user_code.modules import is_installed

ABSENT, _WRITTEN, _WORKING_DIRECTORY = "absent", "written", "the working directory"
_EVENTS = ("open", "os.mkdir", "os.rename", "sqlite3.connect", "lumiswarm.missed")
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL | os.O_APPEND


class Reads:
    """The files of one command, from however many processes."""

    def __init__(self) -> None:
        self.digests: dict[str, str] = {}
        self.changed: str | None = None
        """A file that was edited after the command began, and read after that."""
        self.forward: Callable[[str, str, float], None] | None = None
        self._began = time.time()
        self._written: set[str] = set()

    @property
    def is_outdated(self) -> bool:
        return bool(self.changed or first_changed(self.digests.copy()))

    def note(self, path: str, digest: str, changed_at: float = 0) -> None:
        if self.forward:
            self.forward(path, digest, changed_at)
        if digest == _WRITTEN:  # the code's own log or cache, unless it was an input before
            if self.digests.get(path, ABSENT) == ABSENT:
                self.digests.pop(path, None)
                self._written.add(path)
        elif path not in self._written:
            is_new = path not in self.digests and self._began < changed_at <= time.time()
            if self.digests.setdefault(path, digest) != digest or is_new:
                self.changed = self.changed or path


OF_THIS_PROCESS = Reads()
_recorder: ContextVar[Reads | None] = ContextVar("recorder")
_noted: dict[str, float] = {}
_stat = os.stat


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def digest_of(path: str | Path) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return ABSENT


def first_changed(digests: Mapping[str, str]) -> str | None:
    for path, then in digests.items():
        if then == _WORKING_DIRECTORY and path != os.getcwd():
            return then
        if then not in (_WORKING_DIRECTORY, digest_of(path)):
            return path
    return None


def record_reads() -> None:
    """From now on, if this is a helper process. Those forward what they read to their parent."""
    if OF_THIS_PROCESS.forward:
        _add_hook()


@contextmanager
def recording() -> Iterator[Reads]:
    """Also in the caller's process, where it records this thread alone, and only for so long."""
    _add_hook()
    token = _recorder.set(reads := OF_THIS_PROCESS if OF_THIS_PROCESS.forward else Reads())
    try:
        yield reads
    finally:
        _recorder.reset(token)
        _noted.clear()


@cache
def _add_hook() -> None:
    sys.addaudithook(_hear)
    if OF_THIS_PROCESS.forward:
        os.stat = _stat_and_tell


def _stat_and_tell(path: Any, **options: Any) -> os.stat_result:
    """Python does not audit `exists`, though a rule may depend on a file's absence."""
    try:
        return _stat(path, **options)
    except FileNotFoundError:
        if not options.get("dir_fd"):
            sys.audit("lumiswarm.missed", path)
        raise


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or isinstance(arguments[0], int):
        return
    reads = _recorder.get(OF_THIS_PROCESS if OF_THIS_PROCESS.forward else None)
    if reads is None or not _is_for_the_user(sys._getframe().f_back):
        return
    path = os.path.abspath(os.fsdecode(arguments[event == "os.rename"]))
    mirrored = path.removeprefix(os.path.abspath(sys.pycache_prefix or path + "?"))
    if is_installed(mirrored) or path.startswith(("/proc/", "/sys/", "/dev/")):
        return
    if mirrored != path or "__pycache__" in Path(path).parts:
        # Python trusts compiled code after an edit that keeps the file's size, within one second.
        raise OSError("the source is read instead")
    found = _stat(path) if os.access(path, os.F_OK) else None
    if event == "os.mkdir" or (found and not S_ISREG(found.st_mode)):
        return
    changed_at = found.st_ctime if found else 0
    if event == "os.rename" or (event == "open" and arguments[2] & _WRITING):
        changed_at = -1
    if _noted.get(path) != changed_at:  # a rule may open its file at every Look
        _noted[path] = changed_at
        reads.note(path, _WRITTEN if changed_at < 0 else digest_of(path), changed_at)
        is_late = pulse.cells[pulse.DOING] != pulse.LOADING  # or a resume reads it again
        if changed_at > 0 and is_late and not os.path.isabs(arguments[0]):
            reads.note(os.getcwd(), _WORKING_DIRECTORY)


def _is_for_the_user(frame: FrameType | None) -> bool:
    """Libraries, and this package, open files for whoever called them."""
    while frame and pulse.cells[pulse.DOING] != pulse.LOADING:
        if not is_installed(frame.f_code.co_filename):
            return True
        home = str(frame.f_globals.get("__name__"))
        if home.startswith("lumiswarm.") and not home.startswith(__package__):
            return False
        frame = frame.f_back
    return frame is not None
