"""Runs a snapshot, and answers its `import` statements from that snapshot.

Python keeps one module of each name for the whole process, and reads it from the disk when it is
first asked for. So two folders would share one `helpers`, a neighbour named `statistics` would lose
to Python's, and an edit could slip in half-way. Here each load has modules of its own.
"""

import builtins
import hashlib
import importlib
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec, spec_from_file_location
from types import FunctionType, ModuleType
from typing import Any

from lumiswarm.world.user_code.modules import is_installed
from lumiswarm.world.user_code.snapshot import (
    CodeSnapshot,
    ModulePath,
    package_of,
    resolve,
)
from lumiswarm.world.user_code.sys_path import add_folder

LOADING = threading.RLock()
"""Held while a user's module runs, since `sys.modules` is changed for that time."""


class Importer:
    def __init__(self, snapshot: CodeSnapshot) -> None:
        self.snapshot = snapshot
        self._main = snapshot.main_module
        self._modules: dict[ModulePath, ModuleType] = {}
        self._finished: set[ModulePath] = set()
        add_folder((snapshot.root / snapshot.main).parent)

    def __reduce__(self) -> tuple[Any, ...]:
        return Importer, (self.snapshot,)

    def main(self) -> ModuleType:
        return self._module(self._main)

    def builtins_of(self, file: str) -> dict[str, Any]:
        """Python looks there for the function that carries out an `import` statement."""
        return {**vars(builtins), "__import__": partial(self._import, file)}

    def _import(
        self,
        file: str,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        path = resolve(name, level, package_of(file))
        if not path or not (level or self._is_own(path[:1], file)):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = self._module(path)
        if not fromlist:
            return self._module(path[:1])
        if "__path__" in vars(module):
            for member in getattr(module, "__all__", ()) if "*" in fromlist else fromlist:
                if not hasattr(module, member):
                    self._try_submodule((*path, member))
        return module

    def _is_own(self, top: ModulePath, asking_file: str) -> bool:
        """A module that imports itself means another, as does a helper of `random.py`."""
        if top not in self.snapshot.modules:
            return False
        is_itself = self.snapshot.modules[top] == asking_file == f"{top[0]}.py"
        return not (is_itself or (top == self._main and _is_taken(top[0])))

    def _try_submodule(self, path: ModulePath) -> None:
        if path in self.snapshot.modules:
            self._module(path)
        else:
            with suppress(ModuleNotFoundError):  # the statement then says which name is missing
                self._module(path)

    def _module(self, path: ModulePath) -> ModuleType:
        if path in self._finished:
            return self._modules[path]
        with LOADING:
            parent = self._module(path[:-1]) if path[:-1] else None
            if path in self._modules:
                return self._modules[path]
            if path not in self.snapshot.modules:  # it is compiled, or missing
                with self._in_sys_modules():
                    return importlib.import_module(self._name(path))
            module = self._modules[path] = self._empty(path)
            try:
                self._run(module, self.snapshot.modules[path])
            except BaseException:
                del self._modules[path]
                raise
            if parent is not None:
                setattr(parent, path[-1], module)
            self._finished.add(path)
            return module

    def _empty(self, path: ModulePath) -> ModuleType:
        root, file = self.snapshot.root, self.snapshot.modules[path]
        if file is None:
            namespace = ModuleSpec(self._name(path), None, is_package=True)
            namespace.submodule_search_locations = [str(root.joinpath(*path))]
            return module_from_spec(namespace)
        spec = spec_from_file_location(self._name(path), root / file)
        assert spec is not None
        module = module_from_spec(spec)
        if path == self._main:
            # It stays in `sys.modules`, where pickle and inspect look for what it defines.
            place = hashlib.sha256(bytes(root / file)).hexdigest()[:16]
            module.__name__, module.__spec__ = f"_lumiswarm_user_{place}", None
            sys.modules[module.__name__] = module
        return module

    def _run(self, module: ModuleType, file: str | None) -> None:
        if file is not None:
            source, location = self.snapshot.sources[file], self.snapshot.root / file
            vars(module)["__builtins__"] = self.builtins_of(file)
            with self._in_sys_modules():
                exec(compile(source, location, "exec"), vars(module))

    def _name(self, path: ModulePath) -> str:
        top = f"own_{path[0]}" if _is_taken(path[0]) else path[0]
        return ".".join([top, *path[1:]])

    @contextmanager
    def _in_sys_modules(self) -> Iterator[None]:
        """For a while, since dataclasses and `import_module` look there."""
        own = {self._name(path): module for path, module in self._modules.items()}
        if (main := self._name(self._main)) in sys.modules:  # the file may import that namesake
            own.pop(main, None)
        displaced = {name: sys.modules[name] for name in own if name in sys.modules}
        sys.modules.update(own)
        try:
            yield
        finally:
            for name in own:
                sys.modules.pop(name, None)
            sys.modules.update(displaced)


def origin_of(function: FunctionType) -> tuple[Importer, str] | None:
    """The importer and the file, for a function from a snapshot."""
    hook = function.__builtins__.get("__import__")
    if isinstance(hook, partial):
        importer = getattr(hook.func, "__self__", None)
        if isinstance(importer, Importer):
            return importer, hook.args[0]
    return None


def _is_taken(name: str) -> bool:
    """Whether Python or an installed package has the name, and may need it at any moment."""
    installed = [entry for entry in sys.path if is_installed(entry)]
    return name in sys.stdlib_module_names or bool(PathFinder.find_spec(name, installed))
