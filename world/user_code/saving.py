"""Names a function that was passed from Python, so that a later command can load it.

A notebook's cell, a prompt or a closure has no file, and a script may not be safe to run again or
may have changed its constants since. So the function is saved as it is in memory, in a Python file.
"""

import ast
import base64
import inspect
import keyword
import os
import sys
import textwrap
import traceback
from functools import lru_cache
from pathlib import Path

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import printable
from lumiswarm.world.user_code.modules import is_installed
from lumiswarm.world.user_code.sys_path import search_path

_TEMPLATE = '''\
"""A function as it was when this run began, pickled with everything that it refers to."""
{source}
from lumiswarm.world.user_code.saving import restore as _restore

{name} = _{call}
'''
_CALL = '''\
restore(
    python={python!r},
    folders={folders!a},
    pickled="""
{pickled}""",
)'''
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def save(thing: object, name: str, function: object, file: Path) -> str | None:
    """Writes a Python file that defines `thing`, which was made from `function`.

    Returns its name there, or None if it cannot be packed.
    """
    call = pickle_expression(thing, getattr(function, "__module__", ""))
    if call is None:
        return None
    name = name if name.isidentifier() and not keyword.iskeyword(name) else "rule"
    text = _TEMPLATE.format(source=source_comment(function), name=name, call=call)
    file.write_text(text, encoding="utf-8")
    return name


def pickle_expression(thing: object, home: str) -> str | None:
    """A call of `restore` that gives the thing, if it can be packed. `home` is as for `pack`."""
    from lumiswarm.world.user_code.sending import Unsendable, pack

    try:
        packed = pack(thing, home)
    except Unsendable:
        return None
    folders = dict.fromkeys(os.path.abspath(entry) for entry in search_path())
    return _CALL.format(
        python=PYTHON,
        folders=[each for each in folders if os.path.isdir(each) and not is_installed(each)],
        pickled=base64.encodebytes(packed).decode(),
    )


def source_comment(function: object) -> str:
    lines = textwrap.dedent(source_of(function)).splitlines()
    shown = "".join(f"\n# {printable(line)}" for line in lines)
    return (
        shown and f"\n# The rule's source, for reading. An edit here changes nothing.\n#{shown}\n"
    )


def restore(*, python: str, folders: list[str], pickled: str) -> object:
    """Saved files call this, so its name and arguments stay. `folders` serve their imports."""
    from lumiswarm.world.user_code.sending import unpack

    if python != PYTHON:
        raise InputError(
            f"it was saved by Python {python}, and this is {PYTHON}; pass the function's own file"
        )
    sys.path[:0] = [folder for folder in folders if folder not in sys.path]
    return unpack(base64.b64decode(pickled))


def source_of(function: object) -> str:
    """Empty for a callable object, or what was typed at a prompt."""
    try:
        return inspect.getsource(function)  # type: ignore[arg-type]
    except (OSError, TypeError):
        return ""


@lru_cache(maxsize=8)
def _statements(source: bytes) -> list[ast.stmt]:
    """`verify` asks about one file for each of its hundreds of starts."""
    return ast.parse(source).body


def reference_in_module(thing: object, home: str) -> str | None:
    """FILE.py:NAME, if loading the module's file defines the thing and starts no run."""
    names = getattr(sys.modules.get(home), "__dict__", {})
    try:
        file = Path(names["__file__"]).absolute()
        statements = _statements(file.read_bytes())
    except (KeyError, TypeError, OSError, SyntaxError, ValueError):
        return None
    running = [
        line
        for top in sys._current_frames().values()
        for frame, line in traceback.walk_stack(top)
        if frame.f_globals is names and frame.f_code.co_name == "<module>"
    ]
    found = None
    for statement in statements:
        if isinstance(statement, ast.If) and "__name__" in ast.unparse(statement.test):
            continue
        if any(statement.lineno <= line <= (statement.end_lineno or 0) for line in running):
            return None
        for name in _bound_by(statement):
            if names.get(name) is thing:
                found = found or f"{file}:{name}"
    return found if file.suffix == ".py" else None


def _bound_by(statement: ast.stmt) -> list[str]:
    match statement:
        case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
        case ast.Assign(targets=targets):
            return [target.id for target in targets if isinstance(target, ast.Name)]
    return []
