"""Reads the files that are copied into a solution."""

import builtins
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.abc import SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path, PurePosixPath
from types import ModuleType

from lumiswarm.world.user_code.loading import PRIVATE, importing_within
from lumiswarm.world.user_code.modules import top_of


def from_copy(*, file: str, name: str, inside: str, sources: dict[str, str | bytes]) -> object:
    """Solution files call this, so its name and arguments stay."""
    return getattr(import_module(Copy(Path(inside).absolute(), file, sources).main), name)


class Copy(SourceLoader):
    """Serves the sources as a package of their own, as if they lay under `root`."""

    def __init__(self, root: Path, main: str, sources: Mapping[str, str | bytes]) -> None:
        self._root, self._sources = root, sources
        self._package = f"{PRIVATE}copy_{id(self)}"
        self.main = f"{self._package_of(main)}.{PRIVATE}main"
        self._files = {self.main: main}
        for file in sorted(sources, key=lambda file: file.endswith("__init__.py")):
            stem = PurePosixPath(file).stem
            self._files[f"{self._package_of(file)}.{stem}".removesuffix(".__init__")] = file
        tops = {top_of(name.partition(".")[2]) for name in self._files}
        tops -= {main.removesuffix(".py")} & sys.stdlib_module_names
        self._builtins = vars(builtins) | {
            "__import__": importing_within(self._package, tops, root)
        }
        sys.meta_path.insert(0, self)

    def globals_of(self, file: str) -> dict[str, object]:
        """What a function from that file needs for its imports."""
        place = {"__file__": str(self._root / file), "__package__": self._package_of(file)}
        return {"__builtins__": self._builtins, **place}

    def _package_of(self, file: str) -> str:
        folders = (folder.replace(".", "_") for folder in PurePosixPath(file).parent.parts)
        return ".".join([self._package, *folders])

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in self._files:
            return spec_from_file_location(name, self.get_filename(name), loader=self)
        is_folder = any(each.startswith(f"{name}.") for each in self._files)
        return ModuleSpec(name, None, is_package=True) if is_folder else None

    def get_filename(self, fullname: str) -> str:
        return str(self._root / self._files[fullname])

    def get_data(self, path: str) -> bytes:
        source = self._sources[Path(path).relative_to(self._root).as_posix()]
        return source.encode() if isinstance(source, str) else source

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._builtins
        super().exec_module(module)
