"""A user's file and the modules beside it that it imports, as they were at one moment."""

import ast
import builtins
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.machinery import PathFinder
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.sys_path import search_path

ModulePath: TypeAlias = tuple[str, ...]
"""The parts of a module's dotted name. A folder's name may itself hold a dot."""

_INIT = "__init__.py"
_PARSED_SOURCES = 256  # a file is loaded for every run, and seldom has this many helpers


class Import(NamedTuple):
    module: str
    level: int = 0
    """The number of dots before it."""
    names: tuple[str, ...] = ()
    is_call: bool = False
    """Whether it is spelt out in a call, such as `import_module`."""


@dataclass(frozen=True)
class CodeSnapshot:
    root: Path
    """Where imports are looked for: the file's folder, or the one that holds its package."""
    main: str
    sources: Mapping[str, bytes]
    """By their paths under the root, as `main` is."""

    @property
    def files(self) -> dict[Path, bytes]:
        return {self.root / name: source for name, source in self.sources.items()}

    @cached_property
    def main_module(self) -> ModulePath:
        """A package of the same name beside it comes first, as in Python."""
        path = _module_path(self.main)
        is_hidden = f"{self.main.removesuffix('.py')}/{_INIT}" in self.sources
        return PurePosixPath(self.main).parts if is_hidden else path

    @cached_property
    def modules(self) -> dict[ModulePath, str | None]:
        """The file of each. A package without `__init__.py` has none."""
        found = {_module_path(name): name for name in self.sources if name != self.main}
        found[self.main_module] = self.main
        return {path[:size]: None for path in found for size in range(1, len(path))} | found


def take_snapshot(file: Path) -> CodeSnapshot:
    """Imports inside functions count too. Raises `InputError`."""
    source, location = read(file), file.absolute()
    if ".." in location.parts:
        location = location.parent.resolve() / location.name
    root = _root_of(location, imports_in(source))
    main = location.relative_to(root).as_posix()
    sources = {main: source}
    unread = [*_files_of(root, package_of(main)), *_imported_files(root, main, source)]
    while unread:
        name = unread.pop()
        if name not in sources and (package_of(main) or not _is_imported(root, name)):
            sources[name] = read(root / name)
            unread += _imported_files(root, name, sources[name])
    return CodeSnapshot(root, main, sources)


def package_of(name: str) -> ModulePath:
    return PurePosixPath(name).parent.parts


def is_in_module(file: Path, folder: Path, top: str) -> bool:
    """Whether it is the folder's module of that name, or part of such a package."""
    return file == folder / f"{top}.py" or file.is_relative_to(folder / top)


def resolve(module: str, level: int, package: ModulePath) -> ModulePath | None:
    """What an import in the package means. None if it leads out of the topmost package."""
    parts = tuple(filter(None, module.split(".")))
    if level > len(package):
        return None
    return (*package[: len(package) - level + 1], *parts) if level else parts


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


@lru_cache(_PARSED_SOURCES)
def imports_in(source: bytes) -> tuple[Import, ...]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return ()  # a run that imports it will say so
    found: list[Import] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found += (Import(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            found.append(Import(node.module or "", node.level, tuple(a.name for a in node.names)))
        elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
            called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
            if called in ("import_module", "__import__"):
                found.append(Import(str(node.args[0].value), is_call=True))
    return tuple(found)


def _module_path(name: str) -> ModulePath:
    path, package = PurePosixPath(name), package_of(name)
    return package if package and path.name == _INIT else (*package, path.stem)


def _root_of(file: Path, imports: tuple[Import, ...]) -> Path:
    """A file is taken as part of its package only if it needs that package: by a relative import,
    or by the package's name where Python would not find it otherwise."""
    folders = list(file.parents)
    depth = max((each.level for each in imports), default=0)
    named = {each.module.partition(".")[0] for each in imports if not each.level} - {"lumiswarm"}
    for height, folder in enumerate(folders, 1):
        is_named = folder.name in named and not _files_of(file.parent, (folder.name,))
        is_package = is_named and (folder / _INIT).is_file()
        if is_package and not PathFinder.find_spec(folder.name, search_path()):
            depth = max(depth, height)
    while 0 < depth < len(folders) and (folders[depth] / _INIT).is_file():
        depth += 1
    return folders[min(depth, len(folders) - 1)]


def _is_imported(root: Path, name: str) -> bool:
    """Whether the program has imported that module, or any of its package, itself. It may have set
    values there, so the file shares it."""
    top = _module_path(name)[0]
    if top not in sys.modules:
        return False
    modules = (each for key, each in sys.modules.copy().items() if key.partition(".")[0] == top)
    return any(
        names.get("__builtins__") is vars(builtins)  # and not another snapshot's
        and is_in_module(Path(names.get("__file__") or "").absolute(), root, top)
        for names in (getattr(module, "__dict__", {}) for module in modules)
    )


def _imported_files(root: Path, name: str, source: bytes) -> Iterator[str]:
    for each in imports_in(source):
        path = resolve(each.module, each.level, package_of(name))
        if path and not each.is_call and (each.level or path[0] != "lumiswarm"):
            yield from _files_of(root, path)
            # A star may mean any module of the package, through its `__all__`.
            children = root.joinpath(*path).glob("*") if "*" in each.names else ()
            for member in (*each.names, *sorted(child.stem for child in children)):
                yield from _files_of(root, (*path, member))


def _files_of(root: Path, path: ModulePath) -> list[str]:
    """Those that Python would run to import the module, outermost first."""
    found = []
    for size in range(1, len(path) + 1):
        stem = "/".join(path[:size])
        if (root / stem / _INIT).is_file():
            found.append(f"{stem}/{_INIT}")
        elif (root / f"{stem}.py").is_file():
            return [*found, f"{stem}.py"]
    return found
