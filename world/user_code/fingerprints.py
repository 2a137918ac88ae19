"""A digest of what a function does: its code, and the user's code and values that it refers to.

A pickle will not do. It holds file names, line numbers and the order of sets, and these differ
between two starts of one notebook.
"""

import ast
import hashlib
import pickle
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.files import digest, read_imported
from lumiswarm.world.user_code.importer import origin_of
from lumiswarm.world.user_code.modules import own_modules
from lumiswarm.world.user_code.saving import source_of
from lumiswarm.world.user_code.sending import CACHED_FUNCTION, globals_of, operands

_PLAIN = (type(None), type(...), bool, float, complex, str, bytes)
_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
    *("__module__", "__annotations__", "__dataclass_fields__", "__warningregistry__"),
}


def fingerprint(thing: object) -> tuple[str, dict[Path, bytes]]:
    """The digest, and the user's files that its functions import as they run."""
    fingerprinter = _Fingerprinter()
    try:
        return fingerprinter.of(thing), fingerprinter.files
    except RecursionError:
        raise InputError("the function refers to a value that is nested too deeply") from None


def source_fingerprint(function: object) -> str:
    """Of the function's own text alone."""
    code = getattr(function, "__code__", None)
    return digest([source_of(function).encode() or getattr(code, "co_code", b"")])


def is_told_by_its_source(function: object) -> bool:
    """Whether it is a decorated function whose text names nothing else of the user's."""
    if not isinstance(function, FunctionType) or function.__closure__:
        return False
    try:
        (tree,) = ast.parse(textwrap.dedent(source_of(function))).body
    except (SyntaxError, ValueError):
        return False
    if not isinstance(tree, ast.FunctionDef) or not tree.decorator_list:
        return False
    if any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(tree)):
        return False
    outside = [node for part in (*tree.decorator_list, tree.args) for node in ast.walk(part)]
    names = {node.id for node in outside if isinstance(node, ast.Name)} | {*globals_of(function)}
    judge = _Fingerprinter()
    return all(judge.installed_name(function.__globals__.get(name)) for name in names)


class _Fingerprinter:
    def __init__(self) -> None:
        self.files: dict[Path, bytes] = {}
        self._own = own_modules()
        self._seen: dict[int, tuple[object, str]] = {}  # the object is kept, to keep its id

    def of(self, thing: Any) -> str:
        if type(thing) is int:
            return hex(thing)
        if type(thing) in _PLAIN:
            return repr(thing)
        if name := self.installed_name(thing):
            return name
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, f"within {getattr(thing, '__qualname__', '')}"
            parts = [self.of(part) for part in self._parts(thing)]
            if isinstance(thing, set | frozenset):
                parts.sort()
            text = ascii([type(thing).__qualname__, parts])
            self._seen[id(thing)] = thing, hashlib.sha256(text.encode()).hexdigest()[:16]
        return self._seen[id(thing)][1]

    def installed_name(self, thing: Any) -> str | None:
        """The name that tells all about an installed module, class or function."""
        if isinstance(thing, ModuleType):
            home, name = thing.__name__, ""
        elif isinstance(thing, FunctionType):
            home, name = thing.__globals__.get("__name__", ""), thing.__code__.co_qualname
        elif isinstance(thing, type):
            home, name = thing.__module__, thing.__qualname__
        else:
            return None
        if home in self._own or home not in sys.modules or "<" in name:
            return None
        # Where lumiswarm keeps a name may change from one release to the next.
        return f"{'lumiswarm' if home.startswith('lumiswarm.') else home}:{name}"

    def _parts(self, thing: Any) -> Iterator[object]:
        if type(thing) in (tuple, list, set, frozenset):
            yield from thing
        elif type(thing) is dict:
            yield from thing.items()
        elif isinstance(thing, CodeType):
            yield from (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames)
            yield thing.co_exceptiontable
        elif isinstance(thing, FunctionType):
            yield from self._function_parts(thing)
        elif isinstance(thing, CACHED_FUNCTION):
            yield thing.__wrapped__
        elif isinstance(thing, cached_property):
            yield thing.func
        elif isinstance(thing, type | ModuleType):
            yield getattr(thing, "__bases__", None)
            yield from (item for item in vars(thing).items() if item[0] not in _BOOKKEEPING)
        else:
            yield from _state(thing)

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from (function.__closure__, vars(function))
        home = function.__globals__.get("__name__")
        if home in self._own or home not in sys.modules:
            yield from (item for item in globals_of(function).items() if item[0] != "__file__")
            imported = _imported_by(function)
            self.files |= imported
            yield digest(imported.values())


def _imported_by(function: FunctionType) -> dict[Path, bytes]:
    names = operands(function.__code__, "IMPORT_NAME")
    imported = read_imported(names)
    if origin := origin_of(function):
        # The search path shows neither a relative import nor a neighbour whose name is taken.
        snapshot, tops = origin[0].snapshot, {name.partition(".")[0] for name in names}
        meant = (file for path, file in snapshot.modules.items() if file and path[-1] in tops)
        if "" in tops or any(snapshot.root / file not in imported for file in meant):
            imported |= snapshot.files
    return imported


def _state(thing: Any) -> Iterator[object]:
    """What a pickle would hold of it."""
    yield type(thing)
    reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
    try:
        reduced = reducer(thing) if reducer else thing.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        return  # such as a lock, which a worker makes anew when it imports the helper
    if isinstance(reduced, str):
        yield reduced
    else:
        yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)
