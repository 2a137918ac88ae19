"""Keeps a function that was passed from Python in a Python file, for a later command to load.

A notebook's cell, a prompt or a closure has no file, and a script may not be safe to run again or
may have changed its constants since. So the function is saved as it is in memory.
"""

import base64
import inspect
import keyword
import os
import sys
import textwrap
from importlib.machinery import PathFinder
from pathlib import Path

from lumiswarm.launch.functions.fingerprints import Survey
from lumiswarm.launch.functions.packing import Unsendable, pack
from lumiswarm.world.basics.words import printable
from lumiswarm.world.user_code.modules import is_installed, own_modules, top_of
from lumiswarm.world.user_code.saving import PYTHON

_TEMPLATE = '''\
"""Your code as it was when this run began, pickled with what it refers to."""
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
    try:
        pickled = pack(thing, home)
    except Unsendable:
        return None
    survey = Survey(thing, follows_imports=True)
    names_a_module = survey.members.keys() - {home, "__main__"}  # which may import any other
    needed = {top_of(name) for name in (*survey.imports, *(names_a_module and own_modules()))}
    needed -= {"", "__main__", home}
    entries = [
        each for each in dict.fromkeys(map(os.path.abspath, sys.path)) if not is_installed(each)
    ]
    return _CALL.format(
        python=PYTHON,
        folders=[e for e in entries if any(PathFinder.find_spec(name, [e]) for name in needed)],
        pickled=base64.encodebytes(pickled).decode(),
    )


def source_comment(function: object) -> str:
    """Empty for a callable object, or what was typed at a prompt."""
    try:
        source = textwrap.dedent(inspect.getsource(function))  # type: ignore[arg-type]
    except (OSError, TypeError):
        return ""
    shown = "".join(f"\n# {printable(line)}" for line in source.splitlines())
    return f"\n# Its source, for reading. An edit here changes nothing.\n#{shown}\n"
