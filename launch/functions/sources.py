"""The user's modules that some files may yet import. For where those files are copied to."""

import ast
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from lumiswarm.world.user_code.modules import is_installed

_NAMING_BY_TEXT = (b"import_module", b"__import__", b"__all__")


def with_their_imports(files: Iterable[Path], folders: Iterable[str | Path]) -> dict[Path, bytes]:
    """The files that exist, and what they may import from beside them or from the folders."""
    roots = [Path(folder).absolute() for folder in folders if not is_installed(str(folder))]
    found: dict[Path, bytes] = {}
    unread = list(files)
    while unread:
        if (file := unread.pop()) not in found and not is_installed(str(file)):
            with suppress(OSError, SyntaxError, ValueError):  # a run that imports it will say so
                found[file] = source = file.read_bytes()
                for level, name in imports_in(source) if file.suffix == ".py" else ():
                    bases = file.parents[level - 1 : level] if level else [file.parent, *roots]
                    unread += modules_named(name, bases)
    return found


def modules_named(name: str, folders: Iterable[Path]) -> Iterator[Path]:
    """The files that Python might run to import it."""
    parts = name.split(".")
    for folder in folders:
        for size in range(1, len(parts) + 1) if all(map(str.isidentifier, parts)) else ():
            place = folder.joinpath(*parts[:size])
            yield from filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py")))


def imports_in(source: bytes) -> Iterator[tuple[int, str]]:
    """How many dots lead each, and its name. Raises SyntaxError and ValueError."""
    names_by_text = any(word in source for word in _NAMING_BY_TEXT)
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                yield from ((0, each.name) for each in names)
            case ast.ImportFrom(module, names, level):
                yield from ((level, f"{module or ''}.{each.name}".strip(".*")) for each in names)
            case ast.Constant(str(text)) if names_by_text:
                yield 0, text
