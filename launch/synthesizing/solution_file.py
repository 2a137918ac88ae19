"""A solution as a Python file: its table, what it claims, and its family, whole.

A ready family goes in by its name, and one from a file as a copy of that file and its helpers.
One that only memory holds is pickled, as is one that may have read anything else.
"""

import inspect
import keyword
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.agents.catalog.families import family as ready_family
from lumiswarm.agents.catalog.loading import full_name, home_of
from lumiswarm.agents.declaring.declaration import Algorithm, algorithm
from lumiswarm.agents.declaring.goals import NAMED
from lumiswarm.agents.holes import Named
from lumiswarm.agents.holes.names import name_of_option
from lumiswarm.launch.functions.saving import pickle_expression, source_comment
from lumiswarm.launch.synthesizing.family_copy import copy_expression
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.user_code.copies import from_copy
from lumiswarm.world.user_code.reads import Reads
from lumiswarm.world.user_code.references import is_file_reference, location_of, split_reference
from lumiswarm.world.user_code.saving import restore

_TEMPLATE = '''\
"""{about}
"""

{imports}from lumiswarm.agents import algorithm, filled
from {maker.__module__} import {maker.__name__} as _{maker.__name__}

# A hole whose key is not here was never asked for, and gets its first option.
TABLE = {{
{rows}}}
{comment}
_FAMILY = _{family}

{name} = algorithm(
{keywords})(filled(TABLE)(_FAMILY.rule))
'''
_IMPORTS = {
    "Fraction(": "from fractions import Fraction\n\n",
    "Named(": "from lumiswarm.agents.holes import Named\n",
}
_WIDTH = 96


class _Carried(NamedTuple):
    """How a file holds the family: as a call of the `maker`."""

    maker: Any
    call: str
    comment: str = ""


class SolutionWriter:
    def __init__(
        self,
        source: object,
        family: Algorithm,
        declared: Algorithm,
        covered: Sequence[str],
        reads: Reads,
    ) -> None:
        """`source` is what the user gave. `declared` is the family with the solutions' claim."""
        self._declared = declared
        self._reads = reads
        # What a file reads as its rule runs is known only later, and may change how it is carried.
        self._carried_after = cache(lambda files: _carried(source, family, reads.digests))
        self._carried_after(len(reads.digests))
        name = getattr(family.rule, "__name__", "")
        # A private name would not tell it from the family, which the file defines too.
        is_free = name.isidentifier() and not keyword.iskeyword(name) and not name.startswith("_")
        self._name = name if is_free else "solution"
        lines = [
            f"The family {family.name!a} with its holes filled by `lumiswarm synthesize`.",
            "",
            "A search found no failure in these cases. That is no proof for any other.",
            *(part for line in covered for part in _wrapped(line)),
        ]
        self._about = "\n".join(lines).replace("\\", "\\\\").replace('"', '\\"')

    def text(self, table: Mapping[Any, Any]) -> str:
        """Raises `InputError`."""
        if (carried := self._carried_after(len(self._reads.digests))) is None:
            raise InputError(
                f"{self._declared.name} refers to something that cannot be written to a file, "
                "so no solution can be; put it in a file, and pass that"
            )
        rows = "".join(f"    {_python(k)}: {_python(v)},\n" for k, v in table.items())
        keywords = "".join(f"    {each},\n" for each in _keywords(self._declared))
        return _TEMPLATE.format(
            imports="".join(line for call, line in _IMPORTS.items() if call in rows + keywords),
            about=self._about,
            maker=carried.maker,
            rows=rows,
            comment=carried.comment,
            family=carried.call,
            name=self._name,
            keywords=keywords,
        )

    def load(self, text: str, folder: Path) -> Algorithm:
        """What the text defines. Nothing is imported from the folder, which may be a stranger's."""
        names: dict[str, Any] = {"__name__": "solution", "__file__": str(folder / "<draft>")}
        exec(compile(text, names["__file__"], "exec"), names)
        made = names[self._name]
        assert isinstance(made, Algorithm)
        return made


def _carried(source: object, family: Algorithm, read: Mapping[str, str]) -> _Carried | None:
    if ready_family(family.name) is family:
        return _Carried(ready_family, f"family({family.name!r})", source_comment(family.rule))
    if is_file_reference(source):
        file, name = split_reference(full_name(source))
        if copy := copy_expression(location_of(file), name, read):
            return _Carried(from_copy, copy)
    pickled = pickle_expression(family, home_of(family))
    return _Carried(restore, pickled, source_comment(family.rule)) if pickled else None


def _keywords(declared: Algorithm) -> Iterator[str]:
    """Those of `@algorithm` that are not at their default. Functions are taken from the family."""
    size, goal = declared.robots, declared.goal
    written = {
        "robots": str(size.least) if size.least == size.most else f'"{size.least}-{size.most}"',
        "goal": _python(goal.name) if NAMED.get(goal.name) is goal else "_FAMILY.goal",
        "invariants": "_FAMILY.invariants.values()" if declared.invariants else None,
        "transitions": "_FAMILY.transitions" if declared.transitions else None,
        "lemmas": repr(sorted(declared.lemmas)) if declared.lemmas else None,
        "starts": "_FAMILY.starts" if declared.starts else None,
    }
    of_the_model = {each.name for each in fields(Model)}
    for name, parameter in inspect.signature(algorithm).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and name not in written:
            value = getattr(declared.model if name in of_the_model else declared, name)
            written[name] = None if value == parameter.default else _python(value)
    return (f"{name}={text}" for name, text in written.items() if text)


def _python(value: object) -> str:
    return repr(value) if isinstance(value, Named) else name_of_option(value)


def _wrapped(line: str) -> list[str]:
    return textwrap.wrap(line, _WIDTH, initial_indent="  ", subsequent_indent="    ")
