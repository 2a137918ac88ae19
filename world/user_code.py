"""Loads FILE.py:NAME, and tells what went wrong in a user's code in the user's own lines."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType

from lumiswarm.world.errors import InputError, unknown


def is_file_reference(reference: str) -> bool:
    return ".py:" in reference or reference.endswith(".py")


def absolute_reference(reference: str) -> str:
    """The same FILE.py:NAME from any working directory. A built-in's name stays as it is."""
    if not is_file_reference(reference):
        return reference
    path, name = _split(reference)
    return f"{path.absolute()}:{name}"


def load_object(reference: str) -> object:
    path, name = _split(reference)
    names = vars(_load_module(path))
    if name not in names:
        raise unknown(f"name in {path}:", name, (key for key in names if not key.startswith("_")))
    return names[name]


def own_traceback(error: BaseException) -> str:
    """The traceback without lumiswarm's frames."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not str(frame.f_globals.get("__name__")).startswith("lumiswarm.")
    ]
    return "".join(traceback.StackSummary.extract(frames).format()).rstrip()


def blame_adversary(name: str, error: Exception) -> str:
    lines = own_traceback(error)
    return f"the adversary {name} failed: {type(error).__name__}: {error}\n{lines}".rstrip()


def _split(reference: str) -> tuple[Path, str]:
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") or not name:
        raise InputError(f"say which one to take from the file: {reference.rstrip(':')}:NAME")
    return Path(file).expanduser(), name


def _load_module(path: Path) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    location = path.absolute()
    # Named by content, so that a file that is edited between two runs is read again.
    name = "_lumiswarm_user_" + hashlib.sha256(bytes(location) + source).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    if source.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(f"{path} is saved as UTF-16, which Python cannot run; save it as UTF-8")
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(location)
    if str(location.parent) not in sys.path:
        sys.path.append(str(location.parent))  # for the file's own helpers
    try:
        exec(compile(source, location, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(location)]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        cause = " ".join(str(getattr(error, "msg", error)).split())
        where = f"{path}, line {line}" if line else str(path)
        raise InputError(f"{where}: {type(error).__name__}: {cause}") from None
    return module
