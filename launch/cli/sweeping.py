"""`sweep`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from lumiswarm import launch
from lumiswarm.launch.cli import flags, output
from lumiswarm.launch.cli.flags import flag, switch
from lumiswarm.launch.cli.output import complain, say
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.basics.words import counted

_OWN_FLAGS = ("algorithm", "adversary", "robots", "seed", "out")
_FAILURES_SHOWN = 5


def _list_flag(name: str, text: str, *spellings: str) -> Parameter:
    return flag(name, list[str], "LIST", text, *spellings)


@flags.with_flags(
    *(name for name in flags.ALL if name not in _OWN_FLAGS),
    _list_flag(
        "algorithms", "Names or FILE.py[:NAME].  [default: gather-3]", "--algorithms", "--algorithm"
    ),
    _list_flag(
        "adversaries",
        "Names or FILE.py[:NAME].  [default: as declared]",
        "--adversaries",
        "--adversary",
    ),
    _list_flag("sizes", "Such as 4,8,16 or 10-50:5.  [default: 12]", "--robots", "--sizes"),
    _list_flag("seeds", "Which, not how many: 1-100 or 3,7.  [default: 1-10]", "--seeds", "--seed"),
    flag("vary", list[str], "NAME=LIST", "Values of any other option, such as rigid=true,false."),
    switch("processes", "Run on real processes, not as simulations."),
    flag("workers", int, "N", "Runs at a time.  [default: one for each core]"),
    flags.DASK,
    flag("out", Path, "DIR", "The folder to start or resume.  [default: a new one under sweeps/]"),
)
def sweep(
    options: dict[str, Any],
    show: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Print a stored sweep, and run nothing.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Compare algorithms × adversaries × sizes over many seeds."""
    if show is not None:
        if options:
            raise InputError("--show runs nothing, so it goes with no option but --json")
        stored = launch.read_sweep(show)
        output.warn(stored.warnings)
        _report(stored, json, resume=None)
    vary = flags.name_value_pairs(options.pop("vary", []))
    with _progress_bar() as progress:
        result = launch.sweep(**options, vary=vary, progress=progress, log=complain)
    folder = [] if "out" in options else ["--out", str(result.folder)]
    _report(result, json, resume=shell_line("lumiswarm", *sys.argv[1:], *folder))


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int, int], None]]:
    if not sys.stderr.isatty():
        with output.progress_line() as show:
            yield lambda done, failed, planned: show(_standing(done, failed, planned))
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), "{task.description}", TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda done, failed, planned: bar.update(
            task, completed=done, total=planned, description=_standing(done, failed, planned)
        )


def _standing(done: int, failed: int, planned: int) -> str:
    return f"{done:,} of {counted(planned, 'run')}, {failed:,} failed"


def _report(result: "launch.SweepResult", as_json: bool, resume: str | None) -> NoReturn:
    resume = None if result.is_complete else resume
    if as_json:
        output.say_json(result.summary() | {"resume": resume})
        output.finish(result.verdict)
    from lumiswarm.launch.sweeps.table import table_lines

    if result.rows:
        say("\n".join(table_lines(result.groups)) + "\n")
    for row in result.failures[:_FAILURES_SHOWN]:
        say(f"{row.verdict} ({row.key})" + (f": {row.reason}" if row.reason else ""))
        if command := result.reproduce(row):
            say(f"  {command}")
    if len(result.failures) > _FAILURES_SHOWN:
        say(f"and {len(result.failures) - _FAILURES_SHOWN:,} more, listed in {result.csv}")
    verdicts = Counter(row.verdict for row in result.rows).most_common()
    tally = [f"{len(result.rows):,} of {counted(result.planned, 'run')} finished"]
    tally += [f"{number:,} {verdict}" for verdict, number in verdicts]
    if outside := sum(row.is_outside_the_claim for row in result.rows):
        tally.append(f"{outside:,} from a start outside the claim")
    say(f"{result.verdict}: {', '.join(tally)}{', which is no proof' * result.ok}")
    details = {"stopped": result.reason, "rows": result.csv, "plot": result.plot}
    as_pdf = shell_line("lumiswarm", "plot", result.folder, "--format", "pdf")
    details |= {"as PDF": result.plot and as_pdf, "resume": resume}
    output.say_rows(((name, str(value)) for name, value in details.items() if value), "  ")
    output.finish(result.verdict)
