"""A family's files as text within a solution, without what nothing there refers to."""

import ast
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from lumiswarm.launch.functions.sources import imports_in, with_their_imports
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.loading import packages_of
from lumiswarm.world.user_code.modules import top_of
from lumiswarm.world.user_code.reads import first_changed

# What these give depends on no file, clock or environment.
_PURE_MODULES = frozenset(
    {"__future__", "abc", "bisect", "cmath", "collections", "contextlib", "copy", "dataclasses"}
    | {"decimal", "enum", "fractions", "functools", "gmpy2", "heapq", "itertools", "lumiswarm"}
    | {"math", "numbers", "operator", "re", "statistics", "string", "threading", "types", "typing"}
)
_WAYS_OUT = {"open", "input", "eval", "exec", "globals", "vars", "__file__", "__import__"}


def copy_expression(file: Path, name: str, read: Mapping[str, str]) -> str | None:
    """A call of `from_copy` that gives what the file defines under that name. None unless the text
    alone settles that. Raises `InputError` if a file is no longer as it was `read`."""
    root = (packages_of(file) or [file])[-1].parent
    files = with_their_imports([file, *map(Path, read)], [file.parent, root])
    if changed := first_changed(read):
        raise InputError(Cause.CODE_CHANGED.sentence(changed))
    if not all(each.suffix == ".py" and each.is_relative_to(root) for each in files):
        return None
    own = {Path(each.relative_to(root).parts[0]).stem for each in files}
    imported = {top_of(n) for text in files.values() for dots, n in imports_in(text) if not dots}
    trees = {each.relative_to(root).as_posix(): ast.parse(text) for each, text in files.items()}
    names = {n.id for tree in trees.values() for n in ast.walk(tree) if isinstance(n, ast.Name)}
    if names & _WAYS_OUT or imported - _PURE_MODULES - own - {each.stem for each in files}:
        return None
    _drop_the_unused(list(trees.values()), name)
    kept = {each: _what_is_left(files[root / each], trees[each]) for each in sorted(trees)}
    sources = "".join(f"        {each!r}: {_literal(text)},\n" for each, text in kept.items())
    return (
        f"from_copy(\n    file={file.relative_to(root).as_posix()!r},\n    name={name!r},\n"
        f"    inside=__file__,\n    sources={{\n{sources}    }},\n)"
    )


def _drop_the_unused(trees: list[ast.Module], wanted: str) -> None:
    """A password, say, that the family's file keeps for another purpose."""
    while True:
        words = Counter(re.findall(r"\w+", " ".join([wanted, *map(ast.unparse, trees)])))
        before = [len(tree.body) for tree in trees]
        for tree in trees:
            tree.body = [each for each in tree.body if not _is_unused(each, words)]
        if before == [len(tree.body) for tree in trees]:
            return


def _is_unused(statement: ast.stmt, words: Counter[str]) -> bool:
    match statement:
        case ast.If(test, orelse=[]):
            return ast.unparse(test) == "__name__ == '__main__'"
        case ast.FunctionDef(name, decorator_list=[]):
            return words[name] == 1 and not name.startswith("__")
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            acts = any(isinstance(node, ast.Call | ast.NamedExpr) for node in ast.walk(statement))
            return words[name] == 1 and not name.startswith("__") and not acts
    return False


def _what_is_left(source: bytes, tree: ast.Module) -> bytes:
    """The lines of the statements that the tree still has, and the comments between them."""

    def lines_of(module: ast.Module) -> set[int]:
        spans = (range(each.lineno, (each.end_lineno or 0) + 1) for each in module.body)
        return set().union(*spans)

    dropped = lines_of(ast.parse(source)) - lines_of(tree)
    lines = enumerate(source.splitlines(keepends=True), 1)
    return b"".join(line for number, line in lines if number not in dropped)


def _literal(source: bytes) -> str:
    """As it reads in its file, if a raw string can hold it."""
    text = source.decode(errors="replace").replace("\r\n", "\n")
    is_plain = not {"\r", "\0", "\N{REPLACEMENT CHARACTER}"} & set(text)
    for quotes in ("'''", '"""'):
        if is_plain and quotes not in text and not text.endswith(("\\", quotes[0])):
            return f"r{quotes}{text}{quotes}"
    return repr(source)
