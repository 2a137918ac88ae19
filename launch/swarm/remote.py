"""Talking to a swarm that another process started, given its folder or its connection file."""

import contextlib
import json
from pathlib import Path
from typing import Any

from lumiswarm.launch.system.folders import is_locked
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.limits import read_limited
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.net.connection import CONNECTION_FILE, read_connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.trace.writer import SUMMARY_FILE

ANSWER_SECONDS = 5.0
_NEARBY = ("", "*/", "*/*/")  # as far down as runs/NAME


def live_swarms() -> list[Path]:
    """The folders, here and just below, whose world is alive. Nobody is spoken to."""
    folders = [file.parent for near in _NEARBY for file in Path().glob(near + CONNECTION_FILE)]
    distinct: dict[Path, Path] = {}
    for folder in sorted(folders, key=lambda folder: (folder.is_symlink(), folder)):
        distinct.setdefault(folder.resolve(), folder)
    return [folder for folder in distinct.values() if is_locked(folder)]


def the_live_swarm() -> Path:
    """Raises `InputError` unless there is exactly one."""
    require_posix()
    found = live_swarms()
    if not found:
        raise InputError(
            "no swarm is running here. Name its folder, "
            "or start one with `lumiswarm run --wait-for-proxy`"
        )
    if len(found) > 1:
        listed = "".join(f"\n  {shell_line(folder)}" for folder in found)
        raise InputError(f"{len(found)} swarms are running here; name one:{listed}")
    return found[0]


def status(run: str | Path | None = None) -> dict[str, Any]:
    """How a swarm stands. `state` is starting, running or paused, with `cycles`, `adversary`,
    `held`, `pids`, `places`, `lights` and more; or it is ended, with the run's summary."""
    run = run or the_live_swarm()
    with contextlib.suppress(OSError, ValueError, TypeError, RecursionError):
        summary = json.loads(read_limited(Path(run) / SUMMARY_FILE))
        return {"verdict": "unknown", "reason": "", **summary, "state": "ended"}
    require_posix()
    return ask_once(run, "status", each_robot=True)


def stop(run: str | Path | None = None) -> None:
    """Ends a running swarm as `undecided`. On return its trace is whole."""
    require_posix()
    run = run or the_live_swarm()
    with Control(read_connection(run)) as world:
        ask(world, "stop", run, reason=Cause.STOPPED.sentence(), cause=Cause.STOPPED)
        world.disconnected.poll(int(ANSWER_SECONDS * 1000))


def ask_once(run: str | Path, op: str, **fields: Any) -> dict[str, Any]:
    with Control(read_connection(run)) as world:
        return ask(world, op, run, **fields)


def ask(world: Control, op: str, run: str | Path, **fields: Any) -> dict[str, Any]:
    return content_of(world.ask(op, ANSWER_SECONDS, **fields), run)


def content_of(reply: dict[str, Any] | None, run: str | Path) -> dict[str, Any]:
    if reply is None:
        raise InputError(f"the world of {run} does not answer: it has ended, or cannot be reached")
    if reply["op"] == "error":
        raise InputError(f"the world of {run} refused: {reply['detail']}")
    return {key: value for key, value in reply.items() if key not in ("op", "seq")}
