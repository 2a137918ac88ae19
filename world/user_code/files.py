"""The user's files that a piece of code depends on, and whether they have changed."""

import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.machinery import PathFinder
from pathlib import Path

from lumiswarm.world.user_code.modules import is_installed, own_modules
from lumiswarm.world.user_code.snapshot import CodeSnapshot, imports_in, read, take_snapshot

_first_seen: dict[Path, tuple[object, bytes]] = {}


def read_with_helpers(file: Path) -> dict[Path, bytes]:
    """A Python file, and the modules and packages beside it that it imports, however indirectly.

    Stored sweeps hold its digest, so it differs from a snapshot: a package counts whole.
    """
    found: dict[Path, bytes] = {}
    unread = [file]
    while unread:
        path = unread.pop()
        if path not in found:
            found[path] = read(path)
            unread += _beside(file, imported_names(found[path]))
    return found


def read_other_helpers(file: Path, known: Mapping[Path, bytes]) -> dict[Path, bytes]:
    """The user's further modules that these files import: from other folders, by a call, or
    from the package that the file is part of."""
    names = (name for source in known.values() for name in imported_names(source, by_call=True))
    same = {path.resolve() for path in known}
    others = {}
    for path, text in (read_imported(names) | take_snapshot(file).files).items():
        if path.resolve() not in same:
            same.add(path.resolve())
            others[path] = text
    return others


def read_past(snapshot: CodeSnapshot) -> dict[Path, bytes]:
    """The user's modules that Python, and not the snapshot, will be asked for."""
    imports = (each for source in snapshot.sources.values() for each in imports_in(source))
    return read_imported(
        each.module
        for each in imports
        if each.is_call or not (each.level or (each.module.split(".")[0],) in snapshot.modules)
    )


def read_imported(names: Iterable[str]) -> dict[Path, bytes]:
    """The user's own modules of these names on `sys.path`, and those that they import in turn."""
    found: dict[Path, bytes] = {}
    unread, seen = list(names), {"lumiswarm"}
    while unread:
        if (top := unread.pop().partition(".")[0]) not in seen:
            seen.add(top)
            for path in _on_search_path(top):
                found[path] = read(path)
                unread += imported_names(found[path], by_call=True)
    return found


def as_imported(files: Mapping[Path, bytes]) -> dict[Path, bytes]:
    """A module that this process imported earlier goes on running as it was, even after an edit.
    For those, gives the text that the file had when this first saw the module."""
    texts = dict(files)
    for module in own_modules().values():
        path = Path(vars(module).get("__file__") or "").absolute()
        if path in texts:
            spec, text = _first_seen.get(path, (None, b""))
            if spec is None or spec is not module.__spec__:  # a reload makes a new one
                spec, text = _first_seen[path] = module.__spec__, texts[path]
            texts[path] = text
    return texts


def digest(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(sorted(contents))).hexdigest()[:16]


def first_changed(files: dict[Path, bytes]) -> Path | None:
    for path, content in files.items():
        try:
            if path.read_bytes() != content:
                return path
        except OSError:
            return path
    return None


def imported_names(source: bytes, *, by_call: bool = False) -> Iterator[str]:
    """With `by_call`, also the names that are spelt out in a call such as `import_module`."""
    for each in imports_in(source):
        if each.module and not each.level and (by_call or not each.is_call):
            yield each.module


def _on_search_path(name: str) -> list[Path]:
    spec = PathFinder.find_spec(name) if name and name not in sys.builtin_module_names else None
    if spec is None:
        return []
    if spec.submodule_search_locations is None:
        is_own = spec.origin and not is_installed(spec.origin)
        return [Path(str(spec.origin)).absolute()] if is_own else []
    folders = [Path(each) for each in spec.submodule_search_locations if not is_installed(each)]
    return [path.absolute() for each in folders for path in each.rglob("*.py") if path.is_file()]


def _beside(file: Path, modules: Iterable[str]) -> Iterator[Path]:
    for name in {module.partition(".")[0] for module in modules} - {"lumiswarm"}:
        if (module := file.with_name(f"{name}.py")).is_file():
            yield module
        else:
            yield from filter(Path.is_file, file.with_name(name).rglob("*.py"))
