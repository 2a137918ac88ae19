"""Writes a family and a table as one algorithm in a file of its own."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm, algorithm
from lumiswarm.agents.declaring.goals import NAMED
from lumiswarm.agents.holes import filled
from lumiswarm.agents.holes.names import Unwritable, name_of_key, name_of_option
from lumiswarm.launch.synthesizing.standalone import Standalone
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code.saving import save

_SWITCHES = ("needs_chirality", "needs_line", "needs_distinct", "needs_rigid", "needs_connected")
_OPTIONAL = ("any_colors", *_SWITCHES, "starts", "max_crashes", "max_byzantine", "rules")
_WIDTH = 96


class SolutionFiles:
    def __init__(self, family: Algorithm, covered: Sequence[str]) -> None:
        """Reads the family's source now, since its file may be edited during a long search."""
        self._family = family
        self._about = [
            f"The family {family.name!a} with its holes filled by `lumiswarm synthesize`.",
            "",
            "A search found no failure in these cases. That is no proof for any other.",
            *(part for line in covered for part in _wrapped(line)),
        ]
        self._module: Standalone | None = None
        with suppress(Unwritable):
            module = Standalone()
            self._definition = module.definition(family.rule)
            self._keywords = "".join(f"    {each},\n" for each in _keywords(family, module))
            for decorator in (algorithm, filled):
                module.name_of(decorator)
            self._module = module

    def write(self, table: Mapping[Any, Any], file: Path) -> Algorithm:
        """Returns what the file defines. Raises `InputError`."""
        table = dict(sorted(table.items(), key=lambda item: _by_situation(item[0])))
        try:
            with suppress(Unwritable, InputError):
                file.write_text(self._readable(table), encoding="utf-8")
                return load_algorithm(str(file))
            self._pickle(table, file)
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}") from None
        return load_algorithm(str(file))

    def _readable(self, table: Mapping[Any, Any]) -> str:
        if self._module is None:
            raise Unwritable
        module = self._module.fork()
        rows = [f"    {module.expression(k)}: {module.expression(v)},\n" for k, v in table.items()]
        name = "TABLE"
        while name in module.names:
            name = f"FOUND_{name}"
        about = "\n".join(self._about).replace("\\", "\\\\").replace('"', '\\"')
        return (
            f'"""{about}\n"""\n\n{module.text()}\n'
            "# A hole whose key is not here was never asked for, and gets its first option.\n"
            f"{name} = {{\n{''.join(rows)}}}\n\n\n"
            f"@algorithm(\n{self._keywords})\n@filled({name})\n{self._definition}\n"
        )

    def _pickle(self, table: Mapping[Any, Any], file: Path) -> None:
        family = self._family
        solution = replace(family, rule=filled(table)(family.rule))
        if save(solution, family.name, family.rule, file) is None:
            raise InputError(
                f"{family.name} refers to something that cannot be written to a file, "
                "so no solution can be"
            )
        rows = [f"  {name_of_key(key)}: {name_of_option(value)}" for key, value in table.items()]
        lines = [*self._about, "", "Its table, for reading. An edit here changes nothing.", *rows]
        comment = "".join(f"# {line}".rstrip() + "\n" for line in lines)
        file.write_text(comment + file.read_text(encoding="utf-8"), encoding="utf-8")


def _keywords(family: Algorithm, module: Standalone) -> Iterator[str]:
    size, goal = family.robots, family.goal
    values: dict[str, object] = {
        "colors": family.colors,
        "robots": size.least if size.least == size.most else f"{size.least}-{size.most}",
        "scheduler": family.scheduler,
    }
    if NAMED.get(goal.name) is not goal:
        is_plain = algorithm(goal=goal.holds)(family.rule).goal == goal
        values["goal"] = goal.holds if is_plain else goal
    elif goal.name != "gathered":
        values["goal"] = goal.name
    if family.invariants:
        values["invariants"] = tuple(family.invariants.values())
    model = ((each, getattr(family.model, each.name)) for each in fields(family.model))
    values |= {each.name: value for each, value in model if value != each.default}
    values |= {name: value for name in _OPTIONAL if (value := getattr(family, name))}
    return (f"{name}={module.expression(value)}" for name, value in values.items())


def _by_situation(key: object) -> tuple[int, str, str]:
    """So that ("color", x) and ("move", x) stand together."""
    rest = name_of_key(key[1:]) if isinstance(key, tuple) else ""
    return len(rest), rest, name_of_key(key)


def _wrapped(line: str) -> list[str]:
    return textwrap.wrap(line, _WIDTH, initial_indent="  ", subsequent_indent="    ")
