"""The `lumiswarm` command. Each command imports what it needs only when it runs."""

import io
import os
import sys

import typer

from lumiswarm.launch.cli import catalogs, evidence, hosts, live, running, sweeping, viewing
from lumiswarm.launch.cli.output import complain
from lumiswarm.world.errors import InputError

app = typer.Typer(
    help="A workbench for Look-Compute-Move robots with lights.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    running.run,
    running.simulate,
    live.attach,
    live.status,
    live.stop,
    evidence.check,
    evidence.replay,
    evidence.shrink,
    evidence.explore,
    viewing.view,
    viewing.plot,
    sweeping.sweep,
    hosts.world,
    hosts.robots,
    catalogs.algorithms,
    catalogs.adversaries,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _root(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        from importlib.metadata import version as installed

        print(f"lumiswarm {installed('lumiswarm')}")
        raise typer.Exit


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = app(args=sys.argv[1:] or ["--help"], prog_name="lumiswarm", standalone_mode=False)
        sys.stdout.flush()
    except InputError as error:
        complain(f"error: {error}")
        code = 2
    except typer.TyperException as error:
        complain(f"error: {' '.join(getattr(error, 'format_message', error.__str__)().split())}")
        code = 2
    except (KeyboardInterrupt, typer.Abort):
        code = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # as after `| head`
        code = 3
    if code == 130:
        complain("undecided: interrupted")
        code = 3
    sys.exit(code or 0)
