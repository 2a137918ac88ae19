"""How commands declare flags, and those that several share. One that is left out has the
scenario's value or none."""

import functools
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any

import typer

from lumiswarm.launch.cli.output import complain, own_stdout, warn
from lumiswarm.launch.options.declared import OPTIONS, flag_of
from lumiswarm.world.basics.errors import InputError

_LATEST = Path("runs", "latest")


def _latest_run() -> Path:
    if not os.path.isdir(_LATEST):
        return _newest_run()
    # Followed at once, because the link moves on with the next run.
    folder = _LATEST.parent / os.readlink(_LATEST) if _LATEST.is_symlink() else _LATEST
    complain(f"using {_LATEST}, which is {folder}")
    return folder


def _newest_run() -> Path:
    """For systems and disks that make no symbolic links."""
    traces = [path for path in _LATEST.parent.glob("[0-9]*-*-*/trace.jsonl") if path.is_file()]
    if not traces:
        raise InputError(f"name a RUN: there is no {_LATEST} here")
    folder = max(traces, key=lambda path: path.stat().st_mtime_ns).parent
    complain(f"using the newest run, {folder}")
    return folder


def _live_run() -> Path:
    from lumiswarm.launch.swarm.remote import the_live_swarm

    complain(f"using the live swarm, {(folder := the_live_swarm())}")
    return folder


def _live_or_latest_run() -> Path:
    from lumiswarm.launch.swarm.remote import live_swarms

    return _live_run() if live_swarms() else _latest_run()


def _run_argument(
    text: str, default: Callable[[], object] = _latest_run, shown: str = "runs/latest"
) -> Any:
    text += f"  [default: {shown}]"
    return typer.Argument(metavar="RUN", help=text, default_factory=default, show_default=False)


Run = Annotated[Path, _run_argument("A run's folder, or its trace.")]
Runs = Annotated[list[Path], _run_argument("Runs' folders, or traces.", lambda: [_latest_run()])]
_SWARM = "A swarm's folder, or its connection file."
LiveRun = Annotated[Path, _run_argument(_SWARM, _live_run, "the one live swarm here")]
LiveOrEndedRun = Annotated[
    Path, _run_argument(_SWARM, _live_or_latest_run, "the one live swarm here, or runs/latest")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
Listen = Annotated[
    str | None,
    typer.Option(
        metavar="HOST[:PORT]", help="Let other hosts join, over encrypted TCP on this address."
    ),
]
WaitForProxy = Annotated[
    bool, typer.Option("--wait-for-proxy", help="Start no proxy, and wait for `lumiswarm attach`.")
]

ALL = tuple(OPTIONS)
SEARCH = tuple(name for name in ALL if OPTIONS[name].in_search)

Command = Callable[..., None]


def flag(
    name: str, kind: Any, metavar: str | None, text: str, *spellings: str, **more: Any
) -> inspect.Parameter:
    """A flag for `with_flags` that gives the Python keyword `name`. `more` is for Typer."""
    default = more.pop("default", None)
    declared = typer.Option(*spellings, metavar=metavar, help=text, **more)
    annotation = Annotated[kind | None, declared]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def switch(name: str, text: str) -> inspect.Parameter:
    return flag(name, bool, None, text, f"--{name.replace('_', '-')}")


DASK = flag("dask", str, "ADDRESS", "Run on this dask scheduler's cluster.")
OWN_ALGORITHM = flag(
    "algorithm", str, "FILE.py[:NAME]", "The run's algorithm, if it is not built in."
)


def with_flags(*flags: str | inspect.Parameter, **own_help: str) -> Callable[[Command], Command]:
    """Adds flags to a command, which gets those that were given as its first argument, as options.

    Each is the name of an experiment's option, or a `flag` of the command's Python function.
    `own_help` replaces the help of an option whose meaning or default is different in this command.
    """
    names = [each for each in flags if isinstance(each, str)]
    others = [each for each in flags if not isinstance(each, str)]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            with own_stdout():
                options = _as_options(_taken(given, names))
                command(options | _taken(given, [each.name for each in others]), **given)

        own = list(inspect.signature(command).parameters.values())[1:]
        required = [each for each in own if each.default is each.empty]
        listed = [
            *required,
            *(_parameter(name, own_help.get(name)) for name in names),
            *others,
            *(each for each in own if each not in required),
        ]
        gathered.__annotations__ = {each.name: each.annotation for each in listed}
        keywords = [each.replace(kind=each.KEYWORD_ONLY) for each in listed]
        gathered.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        return gathered

    return decorate


def name_value_pairs(items: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"a parameter is set as NAME=VALUE, not {item!r}")
        if (first := pairs.setdefault(name.strip(), value)) != value:
            raise InputError(f"{name.strip()} is set twice, to {first!r} and to {value!r}")
    return pairs


def _taken(given: dict[str, Any], names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := given.pop(name)) not in (None, [])}


def _takes_one_value(name: str) -> bool:
    return OPTIONS[name].kind.flag_type not in (bool, list[str])


def _parameter(name: str, own_help: str | None) -> inspect.Parameter:
    option, spelling = OPTIONS[name], flag_of(name)
    kind, shown = option.kind.flag_type, option.shown_default
    if kind is bool:
        off = f"--no-{spelling[2:]}"
        spelling = {None: f"{spelling}/{off}", False: spelling, True: off}[option.default]
    elif _takes_one_value(name):
        shown = shown or (f"{option.default:g}" if kind is float and option.default else None)
        shown = shown or option.default
        kind = GenericAlias(list, kind)  # every value is gathered, so that a repeat can be told of
    text = own_help or option.help + (f"  [default: {shown}]" if shown else "")
    return flag(name, kind, option.kind.metavar, text, spelling, rich_help_panel=option.panel)


def _as_options(options: dict[str, Any]) -> dict[str, Any]:
    for name, value in options.items():
        if _takes_one_value(name):
            options[name] = last = value[-1]
            if set(value) != {last}:
                warn([f"{flag_of(name)} is given more than once; only the last, {last}, counts"])
        elif OPTIONS[name].default is True:  # its flag is --no-NAME
            options[name] = False
    if "parameters" in options:
        options["parameters"] = name_value_pairs(options["parameters"])
    return options
