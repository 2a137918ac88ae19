"""Python text that defines some functions and values, with all of the user's that they refer to."""

import ast
import symtable
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from types import FunctionType, ModuleType
from typing import Any

from lumiswarm import agents
from lumiswarm.agents.catalog import families
from lumiswarm.agents.holes.names import Unwritable, written
from lumiswarm.world.user_code.modules import is_installed
from lumiswarm.world.user_code.saving import source_of
from lumiswarm.world.user_code.sending import CACHED_FUNCTION

_PUBLIC = {id(getattr(agents, name)): name for name in agents.__all__}


class Standalone:
    """Its methods raise `Unwritable`."""

    def __init__(self) -> None:
        self.names: dict[str, object] = {}
        self._imports: set[tuple[str, str]] = set()
        self._blocks: list[str] = []

    def fork(self) -> "Standalone":
        other = Standalone()
        vars(other).update({name: copy(part) for name, part in vars(self).items()})
        return other

    def text(self) -> str:
        lines: dict[bool, list[str]] = {False: [], True: []}
        for home in sorted({home for home, _ in self._imports}):
            names = sorted(name for each, name in self._imports if each == home)
            made = [f"from {home} import {', '.join(names)}"]
            lines[home.startswith("lumiswarm")] += made if home else [f"import {n}" for n in names]
        parts = ["\n".join(group) + "\n" for group in lines.values() if group]
        text = "\n".join(parts)
        for block in self._blocks:
            is_apart = "\n" in block or text.endswith("\n\n")
            gap = "\n\n\n" if is_apart else "\n\n" if block is self._blocks[0] else "\n"
            text = text.rstrip() + gap + block + ("\n\n" if "\n" in block else "\n")
        return text

    def expression(self, value: object) -> str:
        return written(value, self.name_of)

    def name_of(self, thing: Any) -> str:
        """Of a class or a function, which is then imported or defined."""
        self._bind(thing.__name__, thing)
        return str(thing.__name__)

    def definition(self, thing: Any) -> str:
        """Its text, for the caller to place. All that it refers to is defined."""
        self._take(thing.__name__, thing)
        return self._source(thing)

    def _take(self, name: str, value: object) -> None:
        if not name.isidentifier() or self.names.setdefault(name, value) is not value:
            raise Unwritable(f"a lambda, or two things that are named {name}")

    def _bind(self, name: str, value: Any) -> None:
        is_new = name not in self.names
        self._take(name, value)
        if not is_new:
            return
        if found := _import_of(value):
            home, known_as = found
            self._imports.add((home, known_as if known_as == name else f"{known_as} as {name}"))
        elif isinstance(value, type | FunctionType | CACHED_FUNCTION) and value.__name__ == name:
            self._blocks.append(self._source(value))
        else:
            is_cached = isinstance(value, CACHED_FUNCTION)
            meaning = self.name_of(value) if is_cached else self.expression(value)
            self._blocks.append(f"{name} = {meaning}")

    def _source(self, thing: Any) -> str:
        """Without a function's decorators, since it is what they were given."""
        is_cached = isinstance(thing, CACHED_FUNCTION)
        inner = thing.__wrapped__ if is_cached else thing
        if hasattr(inner, "__wrapped__") or not isinstance(inner, type | FunctionType):
            raise Unwritable("a decorated function")
        source = textwrap.dedent(source_of(inner)).rstrip()
        try:
            (tree,) = ast.parse(source).body
            if isinstance(tree, ast.FunctionDef) and not is_cached:
                source = "\n".join(source.split("\n")[tree.lineno - 1 :])
            names = sorted(set(_globals_in(symtable.symtable(source, "", "exec"))))
        except (SyntaxError, ValueError):
            raise Unwritable("code whose source is not at hand") from None
        if getattr(tree, "name", None) != inner.__name__ or any(
            map(_needs_its_place, ast.walk(tree))
        ):
            raise Unwritable("code that depends on where it was written")
        scope = _scope_of(inner)
        for name in names:
            if name in scope:
                self._bind(name, scope[name])
        return source


def _import_of(value: Any) -> tuple[str, str] | None:
    """The module and the name there, for what is the same wherever lumiswarm is installed."""
    if id(value) in _PUBLIC:
        return agents.__name__, _PUBLIC[id(value)]
    if isinstance(value, ModuleType):
        return ("", value.__name__) if _is_shared(value.__name__) else None
    home, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    if isinstance(home, str) and isinstance(name, str) and _is_shared(home):
        public = home.removeprefix("_")  # as operator for _operator
        for each in (public, home):
            if getattr(sys.modules.get(each), name, None) is value:
                return each, name
    return None


def _is_shared(module: str) -> bool:
    top = module.partition(".")[0]
    if top == "lumiswarm" or top in sys.stdlib_module_names:
        return module != families.__name__
    return top != "__main__" and is_installed(getattr(sys.modules.get(top), "__file__", None) or "")


def _needs_its_place(node: ast.AST) -> bool:
    match node:
        case ast.Import(names=names):
            return not all(_is_shared(each.name) for each in names)
        case ast.ImportFrom(module=module, level=level):
            return bool(level) or not _is_shared(module or "")
        case ast.arguments(defaults=defaults, kw_defaults=more):
            values = (part for each in filter(None, [*defaults, *more]) for part in ast.walk(each))
            return any(isinstance(part, ast.Name) for part in values)
    return False


def _globals_in(table: symtable.SymbolTable) -> Iterator[str]:
    for symbol in table.get_symbols():
        if symbol.is_global() and symbol.is_referenced():
            yield symbol.get_name()
    for inner in table.get_children():
        yield from _globals_in(inner)


def _scope_of(thing: type | FunctionType) -> Mapping[str, object]:
    if isinstance(thing, type):
        return getattr(sys.modules.get(thing.__module__), "__dict__", {})
    scope = dict(thing.__globals__)
    for name, cell in zip(thing.__code__.co_freevars, thing.__closure__ or (), strict=True):
        with suppress(ValueError):  # an empty cell
            scope[name] = cell.cell_contents
    return scope
