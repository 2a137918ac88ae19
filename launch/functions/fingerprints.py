"""Digests of what a function uses, as it is in memory. No file tells that.

A pickle will not do. It holds file names, line numbers and the order of sets, and these differ
between two starts of one notebook.
"""

import dis
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.modules import is_installed, own_modules

CACHED_FUNCTION = type(functools.cache(len))
_PLAIN = (type(None), type(...), bool, float, complex, str, bytes)


class Survey:
    """Follows a thing through the user's modules, as far as its code names their members."""

    def __init__(self, thing: object = None, *, follows_imports: bool = False) -> None:
        self.members: dict[str, dict[str, str]] = {}
        """The user's modules that it uses, with a digest of each member that it names."""
        self.imports: set[str] = set()
        """What its functions may import as they run."""
        self._own = own_modules()
        self._names: set[str] = set()
        self._texts: set[str] = set()  # each may name a member, or a module
        self._seen: dict[int, tuple[object, str]] = {}  # the object is kept, to keep its id
        self._root = self.digest(thing)
        while True:
            self._names |= self._texts
            if self._names & {"import_module", "__import__"}:
                self.imports |= self._texts
            for name in self.imports & self._own.keys() if follows_imports else ():
                self.members.setdefault(name, {})
            named = ((m, n) for m in self.members for n in self._names & vars(self._own[m]).keys())
            if not (new := [(m, n) for m, n in named if n not in self.members[m]]):
                return
            for module, name in new:
                self.members[module][name] = self.digest(vars(self._own[module])[name])

    @property
    def fingerprint(self) -> str:
        members = sorted(item for each in self.members.values() for item in each.items())
        return _hash([self._root, members])

    @property
    def imported_files(self) -> list[str]:
        """Of the modules that it imports as it runs, those that are loaded already."""
        modules = (vars(self._own[name]) for name in self.imports & self._own.keys())
        return [os.path.abspath(each["__file__"]) for each in modules if each.get("__file__")]

    def digest(self, thing: object) -> str:
        self._seen = {}
        try:
            return _hash([self._of(thing, is_whole=True)])
        except RecursionError:
            raise InputError("the function refers to a value that is nested too deeply") from None

    def _of(self, thing: Any, *, is_whole: bool = False) -> str:
        if type(thing) is str:
            self._texts.add(thing)
        if type(thing) is int or type(thing) in _PLAIN:
            return hex(thing) if type(thing) is int else repr(thing)
        if name := self._name_of(thing, is_whole):
            return name
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "itself"
            parts = [self._of(part) for part in self._parts(thing)]
            is_set = isinstance(thing, set | frozenset)
            self._seen[id(thing)] = (
                thing,
                _hash([type(thing).__name__, sorted(parts) if is_set else parts]),
            )
        return self._seen[id(thing)][1]

    def _name_of(self, thing: Any, is_whole: bool) -> str | None:
        """For what has a name in a module. If that is the user's, it gets a digest of its own."""
        if thing is os.environ:
            return "environ"
        if isinstance(thing, ModuleType):
            if thing.__name__ in self._own:
                self.members.setdefault(thing.__name__, {})
            return thing.__name__
        if not isinstance(thing, type | FunctionType | CACHED_FUNCTION):
            return None
        home, name = thing.__module__, str(getattr(thing, "__qualname__", ""))
        if home not in self._own:
            is_named = home in sys.modules and (
                isinstance(thing, type) or _is_at(thing, home, name)
            )
            return name if is_named else None
        if is_whole or not _is_at(thing, home, name):
            return None
        self.members.setdefault(home, {})
        self._names.add(name)
        return name

    def _parts(self, thing: Any) -> Iterator[object]:
        if type(thing) in (tuple, list, set, frozenset, dict):
            yield from thing.items() if type(thing) is dict else thing
        elif isinstance(thing, CodeType):
            self._names.update(thing.co_names)
            self.imports.update(_operands(thing, "IMPORT_NAME"))
            yield from (thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable)
        elif isinstance(thing, FunctionType):
            is_own = not is_installed(thing.__code__.co_filename)
            yield (thing.__code__, globals_of(thing)) if is_own else thing.__code__.co_qualname
            yield from (thing.__defaults__, thing.__kwdefaults__, thing.__closure__, vars(thing))
        elif isinstance(thing, CACHED_FUNCTION | functools.cached_property):
            yield getattr(thing, "__wrapped__", None) or thing.func  # type: ignore[union-attr]
        elif isinstance(thing, type):
            yield thing.__bases__
            members = vars(thing).items()
            yield {k: v for k, v in members if type(v) is FunctionType or not k.startswith("__")}
        elif not isinstance(thing, WeakKeyDictionary):  # a cache, as that of `singledispatch`
            yield from _state(thing)


def globals_of(function: FunctionType) -> dict[str, object]:
    """The global variables that it reads."""
    names = _operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME") & function.__globals__.keys()
    return {name: function.__globals__[name] for name in sorted(names - {"__file__"})}


def _operands(code: CodeType, *operations: str) -> set[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return names.union(*(_operands(each, *operations) for each in inner))


def _is_at(thing: object, home: str, name: str) -> bool:
    return getattr(sys.modules.get(home), name, None) is thing


def _state(thing: Any) -> Iterator[object]:
    """What a pickle would hold of it."""
    yield type(thing)
    if type(thing).__module__.startswith("lumiswarm.") and hasattr(thing, "__dataclass_fields__"):
        # Defaults are left out, so that a field added in a later release is no difference.
        values = ((each, getattr(thing, each.name)) for each in thing.__dataclass_fields__.values())
        yield {each.name: value for each, value in values if value and value != each.default}
        return
    reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
    try:
        reduced = reducer(thing) if reducer else thing.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        return  # such as a lock, which each process makes anew when it imports the helper
    yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)


def _hash(parts: list[object]) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]
