"""Help that fits a screen. `--help` describes the main flags and names the rest, and `--help-all`
describes them all. Typer's own panels need rich, which is slow to load and cuts long words."""

from collections.abc import Callable
from typing import Any, NamedTuple

from typer.core import TyperCommand, TyperGroup, TyperOption

from lumiswarm.launch.cli.output import wrapped
from lumiswarm.launch.cli.usage import unknown_command
from lumiswarm.launch.options.declared import GENERAL

HELP_ALL = "--help-all"


class HelpEntry(NamedTuple):
    """A command, and what its help opens with."""

    function: Callable[..., None]
    examples: tuple[str, ...]
    """What follows the command's name."""
    main_flags: str = ""
    """Those that most people need, in order. If none is named, all are described."""


class GroupedCommands(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            assert isinstance(command, TyperCommand)
            row = name.ljust(width), str(command.short_help)
            groups.setdefault(str(command.rich_help_panel), []).append(row)
        _write_sections(formatter, groups)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands and not args[0].startswith("-"):
            raise unknown_command(args[0], self.commands)
        return super().resolve_command(ctx, args)


def command_class(entry: HelpEntry) -> type[TyperCommand]:
    """Typer makes the commands itself, and can be told nothing more than their class."""
    return type("Command", (_Command,), {"entry": entry})


class _Command(TyperCommand):
    entry: HelpEntry

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[HELP_ALL] = HELP_ALL in args  # to Typer it is one more spelling of --help
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for example in self.entry.examples:
                formatter.write(f"  {ctx.command_path} {example}".rstrip() + "\n")
        flags = [each for each in self.params if isinstance(each, TyperOption)]
        if arguments := [each for each in self.params if each not in flags]:
            _write_sections(formatter, {"Arguments": [_row(each, ctx) for each in arguments]})
        if ctx.meta[HELP_ALL] or not self.entry.main_flags:
            _describe_all(flags, ctx, formatter)
        else:
            _describe_main(flags, self.entry.main_flags.split(), ctx, formatter)


def _describe_all(flags: list[TyperOption], ctx: Any, formatter: Any) -> None:
    panels: dict[str, list[tuple[str, str]]] = {}
    for each in flags:
        panels.setdefault(each.rich_help_panel or GENERAL, []).append(_row(each, ctx))
    _write_sections(formatter, panels)


def _describe_main(flags: list[TyperOption], main: list[str], ctx: Any, formatter: Any) -> None:
    rest = {each.opts[0].removeprefix("--"): each for each in flags}
    _write_sections(formatter, {"Main options": [_row(rest.pop(name), ctx) for name in main]})
    with formatter.section(f"More options, which {HELP_ALL} describes"):
        names = " ".join(name for each in rest.values() for name in each.opts + each.secondary_opts)
        formatter.write(wrapped(f"  {names}", "  ") + "\n")


def _row(parameter: Any, ctx: Any) -> tuple[str, str]:
    name, text = parameter.get_help_record(ctx)
    return name.partition(" <")[0], text  # Typer adds an argument's type


def _write_sections(formatter: Any, sections: dict[str, list[tuple[str, str]]]) -> None:
    for title, rows in sections.items():
        with formatter.section(title):
            formatter.write_dl(rows, col_max=20)
