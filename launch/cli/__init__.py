"""The `lumiswarm` command. Each command imports what it needs only when it runs."""

import inspect
import logging

import typer

from lumiswarm.launch.cli.contents import CONTENTS
from lumiswarm.launch.cli.help_pages import HELP_ALL, GroupedCommands, command_class
from lumiswarm.launch.cli.output import complain, say, say_json
from lumiswarm.launch.cli.usage import explained
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import LOG
from lumiswarm.world.model.outcome import CodeLost, exit_code

_TYPERS_CTRL_C = 130

app = typer.Typer(
    help="A workbench for Look-Compute-Move robots with lights.",
    epilog="`lumiswarm COMMAND --help` gives examples, and --version the version.",
    cls=GroupedCommands,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help", HELP_ALL]},
)
for heading, entries in CONTENTS.items():
    for entry in entries:
        summary = (inspect.getdoc(entry.function) or "").partition("\n")[0]
        register = app.command(
            short_help=summary, rich_help_panel=heading, cls=command_class(entry)
        )
        register(entry.function)


@app.callback(invoke_without_command=True)
def _root(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        from importlib.metadata import version as installed

        print(f"lumiswarm {installed('lumiswarm')}")
        raise typer.Exit


def run_command(words: list[str]) -> int:
    """Returns the exit code. Raises KeyboardInterrupt if Ctrl-C ended it before any verdict."""
    LOG.handlers = [_Warnings()]
    try:
        code = app(args=words or ["--help"], prog_name="lumiswarm", standalone_mode=False)
    except CodeLost as lost:
        if "--json" in words:
            say_json(vars(lost.outcome))
        else:
            say(f"{lost.outcome.verdict}: {lost}")
        return exit_code(lost.outcome.verdict)
    except InputError as error:
        complain(f"error: {error}")
        return 2
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        complain(f"error: {explained(error, words)}")
        return 2
    if code == _TYPERS_CTRL_C:
        raise KeyboardInterrupt
    return int(code or 0)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(f"warning: {record.getMessage()}")
