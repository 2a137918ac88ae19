"""Packs a function, with everything of the user's that it refers to, for another process.

The user's code goes by value. To import it there would run a script again, miss what has changed
in memory, and might find another module of the same name.
"""

import dis
import functools
import io
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.importer import Importer, origin_of
from lumiswarm.world.user_code.modules import own_modules

CACHED_FUNCTION = type(functools.cache(len))
_registry = threading.RLock()


class Unsendable(Exception):
    """Its text names the cause."""


def pack(thing: object, home: str) -> bytes:
    """`home` is the name of the module that made it. Raises `Unsendable`."""
    own = own_modules()
    try:
        return _dump(thing, own)
    except Unsendable:  # a helper with a lock or an open file can still be imported over there
        return _dump(thing, {name: own[name] for name in own.keys() & {home, "__main__"}})


def unpack(content: bytes) -> object:
    try:
        return pickle.loads(content)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the function cannot be rebuilt in this process: {cause}") from None


def globals_of(function: FunctionType) -> dict[str, object]:
    """The global variables that it reads."""
    names = operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME") & function.__globals__.keys()
    return {name: function.__globals__[name] for name in sorted(names)}


def operands(code: CodeType, *operations: str) -> set[str]:
    """The names that these operations take, in the code or in a function within it."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return names.union(*(operands(each, *operations) for each in inner))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, by_value: Mapping[str, ModuleType]) -> None:
        super().__init__(file)
        self._by_value = by_value
        self.functions: list[FunctionType] = []

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, functools.cached_property):  # it holds a lock
            return functools.cached_property, (thing.func,), {"attrname": thing.attrname}
        if isinstance(thing, CACHED_FUNCTION) and self._is_copied(thing.__wrapped__):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, CodeType) and thing.co_filename:  # which cloudpickle may leave out
            return _from_file, (thing.replace(co_filename=""), thing.co_filename)
        reduced = super().reducer_override(thing)
        if reduced is NotImplemented:
            self._refuse_if_only_named(thing)
        elif isinstance(thing, FunctionType):
            self.functions.append(thing)
            if (origin := origin_of(thing)) and operands(thing.__code__, "IMPORT_NAME"):
                make, arguments, state, *items, set_state = reduced
                return (
                    _importing,
                    (make, arguments, *origin),
                    (set_state, state),
                    *items,
                    _set_state,
                )
        elif isinstance(thing, type) and len(reduced) > 2:
            # With its tracking id, to load it in this process would overwrite the user's class.
            make, (*head, _tracking_id, extra), *rest = reduced
            return make, (*head, None, extra), *rest
        return reduced

    def _is_copied(self, function: object) -> bool:
        home = getattr(function, "__module__", None)
        is_local = "<" in getattr(function, "__qualname__", "")
        return is_local or home in self._by_value or home not in sys.modules

    def _refuse_if_only_named(self, thing: Any) -> None:
        """Some objects pickle as their bare name, and no other process has our `__main__`."""
        if (
            not isinstance(thing, type | FunctionType)
            and type(thing) not in self.dispatch_table
            and getattr(thing, "__module__", None) == "__main__"
            and isinstance(name := thing.__reduce_ex__(pickle.HIGHEST_PROTOCOL), str)
        ):
            raise pickle.PicklingError(f"{name} exists only in this process")


# Saved functions name these four.
def _from_file(code: CodeType, file: str) -> CodeType:
    return code.replace(co_filename=file)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _importing(
    make: Callable[..., FunctionType], arguments: tuple[Any, ...], importer: Importer, file: str
) -> FunctionType:
    """A function whose imports are still answered from its snapshot."""
    plain = make(*arguments)
    plain.__globals__["__builtins__"] = importer.builtins_of(file)
    return FunctionType(plain.__code__, plain.__globals__, closure=plain.__closure__)


def _set_state(function: Any, how: tuple[Callable[..., None], object]) -> None:
    set_state, state = how
    set_state(function, state)
    # Cloudpickle has put Python's own there, and functions within this one would get those.
    function.__globals__["__builtins__"] = function.__builtins__


def _dump(thing: object, by_value: Mapping[str, ModuleType]) -> bytes:
    file = io.BytesIO()
    pickler = _Pickler(file, by_value)
    with _registered(by_value):
        try:
            pickler.dump(thing)
        except Exception as error:
            raise Unsendable(f"{_culprit(pickler.functions, by_value)}{error}") from None
    return file.getvalue()


def _culprit(functions: list[FunctionType], by_value: Mapping[str, ModuleType]) -> str:
    for function in reversed(functions):
        for name, value in globals_of(function).items():
            try:
                _Pickler(io.BytesIO(), by_value).dump(value)
            except Exception:
                return f"{function.__name__} uses {name}: "
    return ""


@contextmanager
def _registered(modules: Mapping[str, ModuleType]) -> Iterator[None]:
    """Cloudpickle has one registry for all threads and libraries, so it is left as it was found."""
    with _registry:
        added = modules.keys() - cloudpickle.list_registry_pickle_by_value()
        try:
            for name in added:
                cloudpickle.register_pickle_by_value(modules[name])
            yield
        finally:
            for name in added & cloudpickle.list_registry_pickle_by_value():
                cloudpickle.unregister_pickle_by_value(modules[name])
