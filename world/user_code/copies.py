"""Writes a snapshot into another Python file, which then needs none of the original files."""

import ast
import linecache
from importlib.util import decode_source
from pathlib import Path

from lumiswarm.world.user_code.loading import load_file
from lumiswarm.world.user_code.snapshot import CodeSnapshot, imports_in

# What these give depends on no file, clock or environment.
_PURE_MODULES = frozenset(
    {"__future__", "abc", "bisect", "cmath", "collections", "contextlib", "copy", "dataclasses"}
    | {"decimal", "enum", "fractions", "functools", "gmpy2", "heapq", "itertools", "lumiswarm"}
    | {"math", "numbers", "operator", "re", "statistics", "string", "types", "typing"}
)
_WAYS_OUT = frozenset({"open", "input", "eval", "exec", "__file__", "__import__"})


def is_self_contained(snapshot: CodeSnapshot) -> bool:
    """Whether its text alone settles what it defines. In doubt it does not."""
    for source in snapshot.sources.values():
        tops = {each.module.partition(".")[0] for each in imports_in(source) if not each.level}
        if any(top not in _PURE_MODULES and (top,) not in snapshot.modules for top in tops):
            return False
        try:
            nodes = ast.walk(ast.parse(source))
        except (SyntaxError, ValueError):
            return False
        if any(isinstance(node, ast.Name) and node.id in _WAYS_OUT for node in nodes):
            return False
    return True


def copy_expression(snapshot: CodeSnapshot, name: str) -> str:
    """A call of `from_copy` that gives what the snapshot's file defines under that name."""
    files = "".join(f"        {f!r}: {_literal(text)},\n" for f, text in snapshot.sources.items())
    return (
        f"from_copy(\n    file={snapshot.main!r},\n    name={name!r},\n    inside=__file__,\n"
        f"    sources={{\n{files}    }},\n)"
    )


def from_copy(*, file: str, name: str, inside: str, sources: dict[str, str | bytes]) -> object:
    """Solution files call this, so its name and arguments stay."""
    encoded = {f: text.encode() if isinstance(text, str) else text for f, text in sources.items()}
    snapshot = CodeSnapshot(Path(inside).absolute(), file, encoded)
    module = load_file(Path(file), snapshot).module
    for path, source in snapshot.files.items():  # where tracebacks and `inspect` get their lines
        lines = decode_source(source).splitlines(keepends=True)
        linecache.cache[str(path)] = len(source), None, lines, str(path)
    return getattr(module, name)


def _literal(source: bytes) -> str:
    """As it reads in its file, if a raw string can hold it."""
    text = source.decode(errors="replace").replace("\r\n", "\n")
    is_plain = not {"\r", "\0", "\N{REPLACEMENT CHARACTER}"} & set(text)
    for quotes in ("'''", '"""'):
        if is_plain and quotes not in text and not text.endswith(("\\", quotes[0])):
            return f"r{quotes}{text}{quotes}"
    lines = "".join(f"            {line!r}\n" for line in source.splitlines(keepends=True))
    return f"(\n{lines}        )"
