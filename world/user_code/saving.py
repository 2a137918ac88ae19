"""Reads a function that is stored as a pickle, with the names that lumiswarm had at the time."""

import base64
import functools
import io
import pickle
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.copies import Copy

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def restore(*, python: str, folders: list[str], pickled: str) -> object:
    """Saved files call this, so its name and arguments stay. `folders` serve their imports."""
    if python != PYTHON:
        raise InputError(
            f"it was saved by Python {python}, and this is {PYTHON}; pass the function's own file"
        )
    sys.path[:0] = [folder for folder in folders if folder not in sys.path]
    return _Unpickler(io.BytesIO(base64.b64decode(pickled))).load()


def cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def with_file(code: CodeType, file: str) -> CodeType:
    return code.replace(co_filename=file)


def _importing(make: Callable[..., Any], arguments: Any, copy: Copy, file: str) -> FunctionType:
    """A function whose imports are answered from a copy."""
    plain = make(*arguments)
    plain.__globals__.update(copy.globals_of(file))
    return FunctionType(plain.__code__, plain.__globals__, closure=plain.__closure__)


def _set_state(function: Any, how: tuple[Callable[..., None], object]) -> None:
    set_state, state = how
    set_state(function, state)
    function.__globals__["__builtins__"] = function.__builtins__


_GONE: dict[str, Any] = {
    "sending._from_file": with_file,
    "sending._cached": cached,
    "sending._importing": _importing,
    "sending._set_state": _set_state,
    "snapshot.CodeSnapshot": SimpleNamespace,
    "importer.Importer": lambda files: Copy(files.root, files.main, files.sources),
}
_MOVED = {
    "agents.algorithms.product": "agents.composing.product",
    "agents.catalog.lifts": "agents.composing.lift",
    "agents.lifts": "agents.composing.lift",
    "agents.declaration": "agents.declaring.declaration",
    "agents.goals": "agents.declaring.goals",
    "agents.swarm_size": "agents.declaring.swarm_size",
    "agents.sorted_set": "agents.seeing.sorted_set",
    "agents.view": "agents.seeing.view",
}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if moved := _MOVED.get(module.removeprefix("lumiswarm.")):
            module = f"lumiswarm.{moved}"
        gone = _GONE.get(f"{module}.{name}".removeprefix("lumiswarm.world.user_code."))
        return gone or super().find_class(module, name)
