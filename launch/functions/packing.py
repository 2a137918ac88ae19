"""Packs a function for another process, with cloudpickle. The modules that it names go by name."""

import functools
import io
import os
import pickle
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from lumiswarm.launch.functions.fingerprints import CACHED_FUNCTION, Survey, globals_of
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.modules import own_modules, top_of
from lumiswarm.world.user_code.reads import record_reads
from lumiswarm.world.user_code.saving import cached, with_file

_registry = threading.RLock()


class Unsendable(Exception):
    """Its text names the cause."""


def pack(thing: object, home: str, *, with_spare: bool = False) -> bytes:
    """`home` is the module that made it. To import that might run a script again, so it goes by
    value, as `__main__` does. Raises `Unsendable`.

    A *spare* has all of the user's modules by value. It serves where an import gives something else
    than is in memory here, be that a cache, a time stamp or an edit. It is not for storing.
    """
    survey, own = Survey(thing, follows_imports=True), own_modules()
    by_value = {
        name
        for name, module in own.items()
        if "__path__" not in vars(module) and (name == home or not _can_be_imported(module))
    }
    expected = {name: each for name, each in survey.members.items() if name not in by_value}
    spare = None
    installed = (sys.stdlib_module_names | sys.modules.keys()) - own.keys()
    if with_spare and expected and set(map(top_of, survey.imports)) <= installed:
        with suppress(Unsendable):
            spare = _pickled(thing, survey, own)
    return _pickled(_Expecting(thing, expected, spare) if expected else thing, survey, by_value)


def _pickled(thing: object, survey: Survey, names: Iterable[str]) -> bytes:
    """Of the modules with these names, the members that it uses go by value."""
    by_value = {
        name: {key: vars(sys.modules[name])[key] for key in survey.members.get(name, ())}
        for name in names
    }
    pickler = _Pickler(file := io.BytesIO(), by_value)
    with _registered([sys.modules[name] for name in by_value]):
        try:
            pickler.dump(thing)
        except Exception as error:
            raise Unsendable(f"{_culprit(pickler.functions, by_value)}{error}") from None
    return file.getvalue()


def unpack(content: bytes) -> object:
    record_reads()
    try:
        with pulse.running(pulse.LOADING):
            return pickle.loads(content)
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the function cannot be rebuilt in this process: {cause}") from None


@dataclass
class _Expecting:
    thing: object
    members: dict[str, dict[str, str]]
    spare: bytes | None

    def __reduce__(self) -> tuple[Any, ...]:
        return _as_expected, (self.thing, self.members, self.spare)


def _as_expected(thing: object, members: dict[str, dict[str, str]], spare: bytes | None) -> object:
    """The thing, if the modules here give what they gave to its sender. Saved files name this."""
    modules = {home: import_module(home) for home in members}
    survey = Survey()
    for home, module in modules.items():
        for name, digest in members[home].items():
            if survey.digest(vars(module).get(name)) != digest:
                if spare:
                    return pickle.loads(spare)
                raise InputError(
                    f"the function was passed with another {home}.{name} than {module.__file__} "
                    "gives; other processes import that file, so reload it after an edit, and keep "
                    "what you change in memory in the function's own module"
                )
    return thing


def _can_be_imported(module: ModuleType) -> bool:
    """As it is here. Not so a test that pytest has rewritten, or a file that was loaded by path."""
    top = top_of(module.__name__)
    found = next(filter(None, (finder.find_spec(top, None) for finder in sys.meta_path)), None)
    is_same = found is not None and found.origin == getattr(sys.modules[top], "__file__", None)
    return is_same and type(module.__loader__) is SourceFileLoader


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, by_value: Mapping[str, dict[str, object]]) -> None:
        super().__init__(file)
        self._by_value = by_value
        self.functions: list[FunctionType] = []

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType) and thing.__name__ in self._by_value:
            return ModuleType, (thing.__name__,), self._by_value[thing.__name__]
        if thing is os.environ:
            return getattr, (os, "environ")
        if isinstance(thing, functools.cached_property):  # it holds a lock
            return functools.cached_property, (thing.func,), {"attrname": thing.attrname}
        if isinstance(thing, CACHED_FUNCTION):  # which would go by name, wherever it is from
            home = sys.modules.get(thing.__module__)
            is_named = getattr(home, thing.__qualname__, None) is thing
            if thing.__module__ in self._by_value or not is_named:
                return cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, CodeType) and thing.co_filename:  # which cloudpickle may leave out
            return with_file, (thing.replace(co_filename=""), thing.co_filename)
        reduced = super().reducer_override(thing)
        if isinstance(thing, FunctionType):
            self.functions.append(thing)
        elif isinstance(thing, type) and reduced is not NotImplemented and len(reduced) > 2:
            # With its tracking id, to load it in this process would overwrite the user's class.
            make, (*head, _tracking_id, extra), *rest = reduced
            return make, (*head, None, extra), *rest
        return reduced


def _culprit(functions: list[FunctionType], by_value: Mapping[str, dict[str, object]]) -> str:
    for function in reversed(functions):
        for name, value in globals_of(function).items():
            try:
                _Pickler(io.BytesIO(), by_value).dump(value)
            except Exception:
                return f"{function.__name__} uses {name}: "
    return ""


@contextmanager
def _registered(modules: list[ModuleType]) -> Iterator[None]:
    """Cloudpickle has one registry for all threads and libraries, so it is left as it was found."""
    with _registry:
        known = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in modules if module.__name__ not in known]
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            yield
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
