"""`attach`, `status` and `stop`: a swarm that is already running."""

import os
import select
import sys
from collections.abc import Iterator
from typing import Any

import typer

from lumiswarm import launch
from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.flags import flag
from lumiswarm.launch.cli.output import asynchrony, complain, say, say_json, say_rows, standing
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import counted

_COMMANDS = {
    "hold ROBOT": "keeps the robot from its next step",
    "release ROBOT": "lets it go on",
    "set NAME=VALUE": "changes a parameter; `lumiswarm adversaries` lists them",
    "pause": "keeps every robot from its next step, and stops the clock",
    "resume": "ends the pause",
    "status": "shows how the swarm stands",
    "detach": "ends your holds and your pause, and leaves the swarm to itself",
}
_TICK_SECONDS = 0.1
_MOST_PIDS = 24


@flags.with_flags(
    "adversary", "parameters", "drop", "duplicate", "cut",
    flag("hold", str, "ROBOTS", "Hold these robots, such as 0,4-7, until released."),
    flag(
        "listen", str, "HOST[:PORT]",
        "Over TCP: where robots reach this proxy.  [default: found out]",
    ),
)  # fmt: skip
def attach(options: dict[str, Any], run: flags.LiveRun, json: flags.Json = False) -> None:
    """Put an adversary proxy in front of a live swarm.

    It replaces any proxy that is there. While it runs, type hold ROBOT, release ROBOT,
    set NAME=VALUE, pause, resume, status or detach. Ctrl-C detaches too.
    """
    from lumiswarm.launch.options.kinds import robot_numbers
    from lumiswarm.launch.system.interrupts import deferred_interrupts
    from lumiswarm.world.adversary.catalog import BUILT_IN

    if (run.suffix == ".py" or str(run) in BUILT_IN) and not run.is_dir():
        raise InputError(f"{run} is no swarm; did you mean --adversary {run}?")
    tell = complain if json else say
    if hold := options.get("hold"):
        options["hold"] = robot_numbers(hold, launch.status(run)["robots"])
    with (
        deferred_interrupts() as ctrl_c,
        launch.attach(run, progress=_say_activity, **options) as proxy,
    ):
        tell(f"attached to {run}. Commands: {', '.join(_COMMANDS)}")
        for line in _typed_lines():
            if ctrl_c.is_set() or proxy.wait(0) or (line and line.strip() == "detach"):
                break
            try:
                _obey(line.split(), proxy, run, json)
            except InputError as error:
                complain(f"error: {error}")
    if proxy.failure:
        complain(f"error: {proxy.failure}")
        raise typer.Exit(3)
    say_ending(str(proxy.ended), json)


def status(run: flags.LiveOrEndedRun, json: flags.Json = False) -> None:
    """Show how a swarm stands, or how it ended."""
    figures = launch.status(run)
    if json:
        say_json(figures)
    elif figures["state"] == "ended":
        say(f"ended {figures['verdict']}" + (f": {figures['reason']}" if figures["reason"] else ""))
    else:
        say(standing(figures))
        rows = [("adversary", figures["adversary"] or "none"), ("resting", str(figures["resting"]))]
        rows += [
            (key, " ".join(map(str, figures[key])))
            for key in ("held", "crashed", "byzantine")
            if figures.get(key)
        ]
        rows += [("restarts", str(figures["restarts"])), ("asynchrony", asynchrony(figures))]
        say_rows([*rows, ("pids", _pids(figures["pids"]))], "  ", wrap=True)


def stop(run: flags.LiveRun, json: flags.Json = False) -> None:
    """End a live swarm, as undecided. Its trace stays whole."""
    launch.stop(run)
    say_ending("stopped", json)


def say_ending(words: str, json: bool) -> None:
    if json:
        say_json({"ended": words})
    else:
        say(words)


def _say_activity(activity: dict[str, Any]) -> None:
    """On standard error, so that a script reads only the answers to its commands."""
    parts = [counted(activity["delays"], "delay"), counted(activity["holds"], "hold")]
    parts.append(asynchrony(activity))
    parts += [f"{activity[kind]:,} {kind}" for kind in ("dropped", "duplicated") if activity[kind]]
    held = " ".join(f"r{robot}" for robot in activity["held"])
    complain(", ".join(parts) + (f"; holding {held}" if held else ""))


def _pids(pids: list[int | None]) -> str:
    known = [f"r{robot}={pid}" for robot, pid in enumerate(pids) if pid is not None]
    more = " … (--json has all)" if len(known) > _MOST_PIDS else ""
    return " ".join(known[:_MOST_PIDS]) + more or "none yet"


def _obey(words: list[str], proxy: "launch.Attachment", run: flags.LiveRun, json: bool) -> None:
    from lumiswarm.launch.swarm.remote import ask_once

    tell = complain if json else say
    match words:
        case []:
            return
        case ["hold" | "release" as verb, robot] if robot.removeprefix("r").isdecimal():
            getattr(proxy, verb)(int(robot.removeprefix("r")))
            tell(f"robot {robot} {'held' if verb == 'hold' else 'released'}")
        case ["set", *pairs] if pairs:
            proxy.set(**flags.name_value_pairs(pairs))
            tell(f"set {' '.join(pairs)}")
        case ["pause"]:
            ask_once(run, "pause", ends_with_proxy=True)
            tell("paused")
        case ["resume"]:
            ask_once(run, "resume")
            tell("resumed")
        case ["status"]:
            status(run, json)
        case ["help" | "?"]:
            tell("\n".join(f"  {command:16}{about}" for command, about in _COMMANDS.items()))
        case _:
            raise InputError(f"the commands are: {', '.join(_COMMANDS)}")


def _typed_lines() -> Iterator[str]:
    """Lines of standard input, and an empty one whenever there is none. It never ends."""
    sources = [sys.stdin.fileno()] if sys.stdin else []
    unread = b""
    while True:
        if sources and not _is_ours(sources[0]):
            select.select([], [], [], _TICK_SECONDS)
        elif select.select(sources, [], [], _TICK_SECONDS)[0]:
            chunk = os.read(sources[0], 4096)
            sources = sources if chunk else []
            *lines, unread = (unread + (chunk or b"\n")).split(b"\n")
            yield from (line.decode(errors="replace") for line in lines)
        yield ""


def _is_ours(descriptor: int) -> bool:
    """Reading the terminal from the background would suspend us."""
    try:
        return not os.isatty(descriptor) or os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:
        return True
