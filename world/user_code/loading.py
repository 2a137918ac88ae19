"""Loads a user's file, with the modules beside it."""

import importlib
import symtable
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.user_code.files import first_changed
from lumiswarm.world.user_code.importer import LOADING, Importer
from lumiswarm.world.user_code.modules import own_modules
from lumiswarm.world.user_code.references import (
    Pinned,
    is_file_reference,
    snapshot_of,
    split_reference,
)
from lumiswarm.world.user_code.snapshot import CodeSnapshot, is_in_module, take_snapshot
from lumiswarm.world.user_code.sys_path import added_folders, taking_over


class Loaded(NamedTuple):
    module: ModuleType
    snapshot: CodeSnapshot
    found_by_python: dict[Path, bytes]
    """The neighbours that it imported by a call, past the snapshot."""


_loaded: dict[Path, Loaded] = {}


def load_object(reference: str) -> object:
    path, name = split_reference(reference)
    names = vars(load_file(path, snapshot_of(reference)).module)
    if name not in names:
        raise unknown(f"name in {path}:", name, (key for key in names if not key.startswith("_")))
    return names[name]


def complete_reference(reference: str, noun: str, is_wanted: Callable[[object], bool]) -> str:
    """FILE.py:NAME for a FILE.py that defines one wanted thing. Any other stays as it is."""
    if not is_file_reference(reference):
        return reference
    path, name = split_reference(reference)
    if name:
        return reference
    snapshot = snapshot_of(reference)
    names = names_in(path, is_wanted, snapshot)
    file = reference.removesuffix(":")
    if not names:
        raise InputError(f"{file} defines no {noun}")
    first, *others = names
    if others:
        listed = ", ".join(names)
        raise InputError(f"{file} defines {listed}; say which one to take, as in {file}:{first}")
    return (
        Pinned(f"{file}:{first}", snapshot) if isinstance(reference, Pinned) else f"{file}:{first}"
    )


def names_in(
    path: Path, is_wanted: Callable[[object], bool], snapshot: CodeSnapshot | None = None
) -> list[str]:
    """Of the wanted things that the file itself defines. Private ones only if there is no other."""
    snapshot = snapshot or take_snapshot(path)
    module, source = load_file(path, snapshot).module, snapshot.sources[snapshot.main]
    symbols = symtable.symtable(source, str(path), "exec").get_symbols()  # type: ignore[arg-type]
    defined = {symbol.get_name() for symbol in symbols if symbol.is_assigned()}
    wanted = [(key, each) for key, each in vars(module).items() if key in defined]
    wanted = [(key, each) for key, each in wanted if is_wanted(each)]
    public = [(key, each) for key, each in wanted if not key.startswith("_")]
    names: dict[int, str] = {}
    for key, each in public or wanted:
        names.setdefault(id(each), key)  # a second name for one thing is no second thing
    return list(names.values())


def forget_files() -> None:
    """The next use of a file runs it again, so whatever it has remembered is gone."""
    with LOADING:
        _loaded.clear()


def forget_modules() -> None:
    """As `forget_files`, and for all of the user's modules too. Only for a process of our own."""
    forget_files()
    for name in own_modules().keys() - {"__main__"}:
        del sys.modules[name]


def load_file(path: Path, snapshot: CodeSnapshot) -> Loaded:
    """Runs the snapshot, unless it has been run already. `path` names it in messages."""
    location = snapshot.root / snapshot.main
    with LOADING:
        known = _loaded.get(location)
        if known and known.snapshot == snapshot and not first_changed(known.found_by_python):
            return known
        if snapshot.sources[snapshot.main].startswith((b"\xff\xfe", b"\xfe\xff")):
            raise InputError(
                f"{path} is saved as UTF-16, which Python cannot run; save it as UTF-8"
            )
        try:
            with (
                taking_over(snapshot.root, location.parent),
                _dropping_neighbours(snapshot.root) as found_by_python,
            ):
                module = Importer(snapshot).main()
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(location)]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            cause = " ".join(str(getattr(error, "msg", error)).split())
            where = f"{path}, line {line}" if line else str(path)
            raise InputError(f"{where}: {type(error).__name__}: {cause}") from None
        loaded = _loaded[location] = Loaded(module, snapshot, found_by_python)
        return loaded


@contextmanager
def _dropping_neighbours(root: Path) -> Iterator[dict[Path, bytes]]:
    """Gives the modules beside users' files that Python has imported meanwhile, and drops them
    from `sys.modules`, where a later file would take them for its own."""
    known, found = set(sys.modules), dict[Path, bytes]()
    importlib.invalidate_caches()
    # Python trusts compiled code after an edit that keeps the file's size, within one second.
    was_off, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield found
    finally:
        sys.dont_write_bytecode = was_off
        folders = [root, *map(Path, added_folders())]
        for name in set(sys.modules) - known:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            top = name.partition(".")[0]
            # Our own clone may well lie beside the user's file.
            if top != "lumiswarm" and any(is_in_module(file, folder, top) for folder in folders):
                del sys.modules[name]
                found[file] = file.read_bytes()
