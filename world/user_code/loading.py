"""Loads a user's file as Python loads a script: once, with its folder first on `sys.path`."""

import builtins
import importlib
import os
import pkgutil
import symtable
import sys
import traceback
from collections.abc import Callable, Container
from contextlib import AbstractContextManager, chdir, nullcontext
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec, spec_from_file_location
from itertools import count, takewhile
from pathlib import Path
from types import ModuleType
from typing import Any

from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.user_code.modules import is_installed, own_modules, top_of
from lumiswarm.world.user_code.reads import digest, record_reads
from lumiswarm.world.user_code.references import is_file_reference, location_of, split_reference

PRIVATE = "_lumiswarm_"
"""The names that we give to users' modules begin so."""

_loaded: dict[Path, tuple[ModuleType, bytes]] = {}
_paths_before: list[list[str]] = []
_serials = count()


def load_object(reference: str) -> object:
    path, name = split_reference(reference)
    names = vars(load_file(path)[0])
    if name not in names:
        raise unknown(f"name in {path}:", name, (key for key in names if not key.startswith("_")))
    return names[name]


def complete_reference(reference: str, noun: str, is_wanted: Callable[[object], bool]) -> str:
    """FILE.py:NAME for a FILE.py that defines one wanted thing. Any other stays as it is."""
    if not is_file_reference(reference) or split_reference(reference)[1]:
        return reference
    file, names = reference.removesuffix(":"), names_in(split_reference(reference)[0], is_wanted)
    if not names:
        raise InputError(f"{file} defines no {noun}")
    if len(names) > 1:
        listed, example = ", ".join(names), f"{file}:{names[0]}"
        raise InputError(f"{file} defines {listed}; say which one to take, as in {example}")
    return f"{file}:{names[0]}"


def names_in(path: Path, is_wanted: Callable[[object], bool]) -> list[str]:
    """Of the wanted things that the file itself defines. Private ones only if there is no other."""
    module, source = load_file(path)
    symbols = symtable.symtable(source, str(path), "exec").get_symbols()  # type: ignore[arg-type]
    defined = {symbol.get_name() for symbol in symbols if symbol.is_assigned()}
    wanted = [(key, each) for key, each in vars(module).items() if key in defined]
    wanted = [(key, each) for key, each in wanted if is_wanted(each)]
    public = [(key, each) for key, each in wanted if not key.startswith("_")]
    names: dict[int, str] = {}
    for key, each in public or wanted:
        names.setdefault(id(each), key)  # a second name for one thing is no second thing
    return list(names.values())


def packages_of(file: Path) -> list[Path]:
    """Those that it is part of, from the innermost."""
    return list(takewhile(lambda folder: (folder / "__init__.py").is_file(), file.parents))


def search_path() -> list[str]:
    """As it was before any user's file was loaded here."""
    return _paths_before[0] if _paths_before else sys.path


def forget_modules() -> None:
    """The next use runs the user's files again, so whatever they have remembered is gone."""
    _loaded.clear()
    take_out_modules()


def take_out_modules() -> dict[str, ModuleType]:
    names = (name for name in own_modules() if name != "__main__")
    return {name: sys.modules.pop(name) for name in names if not name.endswith("_beside")}


def load_file(
    path: Path, within: AbstractContextManager[None] | None = None
) -> tuple[ModuleType, bytes]:
    """With its source. The working directory stays, even if the file changes it."""
    file = location_of(path)
    if file not in _loaded:
        record_reads()
        _paths_before[:] = [list(search_path())]
        try:
            source = file.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if source.startswith((b"\xff\xfe", b"\xfe\xff")):
            raise InputError(
                f"{path} is saved as UTF-16, which Python cannot run; save it as UTF-8"
            )
        try:
            with pulse.running(pulse.LOADING), chdir(os.curdir), within or nullcontext():
                _loaded[file] = _run(file), source
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(file)]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            cause = " ".join(str(getattr(error, "msg", error)).split())
            where = f"{path}, line {line}" if line else str(path)
            raise InputError(f"{where}: {type(error).__name__}: {cause}") from None
    return _loaded[file]


def _run(file: Path) -> ModuleType:
    packages = packages_of(file)
    names = [f"{PRIVATE}{next(_serials)}", *(folder.name for folder in packages)]
    if packages:  # so that relative imports work
        names[-1] = _add_folder(packages[-1].parent, file).get(names[-1], "") + names[-1]
    for folder in dict.fromkeys((file.parent, file.resolve().parent)):  # it may be a link
        _add_folder(folder, file)
    spec = spec_from_file_location(".".join(reversed(names)), file)
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _add_folder(folder: Path, file: Path) -> dict[str, str]:
    """A `random.py` there must not reach Python's own modules, nor ours. So a name that is taken
    gets a prefix, by which the folder's files alone import it."""
    installed = list(filter(is_installed, sys.path))
    names = (module.name for module in pkgutil.iter_modules([str(folder)]))
    taken = {n for n in names if n in sys.stdlib_module_names or PathFinder.find_spec(n, installed)}
    sys.path[:] = dict.fromkeys([*(installed if taken else ()), str(folder), *sys.path])
    taken -= {"lumiswarm", file.stem}
    package = ModuleSpec(f"{PRIVATE}{digest(bytes(folder))}_beside", None, is_package=True)
    if taken and package.name not in sys.modules:
        package.submodule_search_locations = [str(folder)]
        sys.modules[package.name] = module_from_spec(package)
        builtins.__import__ = importing_within(package.name, taken, folder)
    return dict.fromkeys(taken, f"{package.name}.")


def importing_within(package: str, names: Container[str], folder: Path) -> Any:
    """An `__import__` that finds these names in the package, for the files under the folder."""
    usual = builtins.__import__

    def __import__(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top, file = top_of(name), str((globals or {}).get("__file__"))
        is_meant = not level and top in names and Path(file).is_relative_to(folder)
        if not is_meant or is_installed(file) or Path(file) == folder / f"{top}.py":
            return usual(name, globals, locals, fromlist, level)
        module = importlib.__import__(f"{package}.{name}", fromlist=fromlist or ())
        return module if fromlist else sys.modules[f"{package}.{top}"]

    return __import__
