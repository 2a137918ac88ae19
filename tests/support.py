"""What several test modules share."""

import contextlib
import io
import json
import logging
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import psutil
import pytest

from lumiswarm.agents import Point, View
from lumiswarm.world.model.board import Board
from lumiswarm.world.plane.frame import Frame

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
STARTS = sorted((DATA / "starts").glob("*.csv"))
RENDEZVOUS = ROOT / "examples" / "rendezvous.py"
LUMISWARM = [sys.executable, "-m", "lumiswarm.launch"]
ATOMIC = ("lc-atomic", "cm-atomic", "move-atomic")
STEPS = ("look", "compute", "move")


def in_soak(*cases):
    """Cases of a parametrized test that only `make soak` runs. A tuple is several arguments."""
    rows = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*row, marks=pytest.mark.soak) for row in rows]


def view_of(robots, colors, frame=None, me=0):
    """The view of one of `robots`, which are ((x, y), colour)."""
    board = Board(tuple(colors), [(Point(*at), color) for at, color in robots])
    return View(board.sight(me, robots[me][1]), frame or Frame())


def trace_of(folder):
    """The header and the events, read without the product's reader."""
    header, *events = map(json.loads, (Path(folder) / "trace.jsonl").read_text().splitlines())
    return header, events


def steps_of(folder):
    """The robots' steps, without their times."""
    events = trace_of(folder)[1]
    return [{k: v for k, v in e.items() if k != "t"} for e in events if e["event"] in STEPS]


def write_trace(folder, header, events):
    Path(folder).mkdir()
    (Path(folder) / "trace.jsonl").write_text(
        "".join(json.dumps(r) + "\n" for r in [header, *events])
    )
    return folder


def point(written):
    return tuple(map(Fraction, written))


def final_state(folder):
    """Each robot's last position and colour, as written."""
    header, events = trace_of(folder)
    robots = [[robot["at"], robot["color"]] for robot in header["robots"]]
    for event in events:
        if event["event"] == "move":
            robots[event["robot"]][0] = event["at"]
        elif event["event"] == "compute":
            robots[event["robot"]][1] = event["color"]
    return robots


def command(*words):
    """As `cli`, but in this process, which saves a third of a second."""
    from lumiswarm.launch.cli import run_command

    out, err, logger = io.StringIO(), io.StringIO(), logging.getLogger("lumiswarm")
    handlers = logger.handlers
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            code = run_command(list(map(str, words)))
    finally:
        logger.handlers = handlers
    return subprocess.CompletedProcess(words, code, out.getvalue(), err.getvalue())


def cli(*words, **options):
    """The command in a process of its own, for when that matters."""
    line = [*LUMISWARM, *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, stdin=subprocess.DEVNULL, **options)


@contextlib.contextmanager
def in_background(*words, prefix=()):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*prefix, *LUMISWARM, *map(str, words)], text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def has_begun(folder):
    trace = Path(folder) / "trace.jsonl"
    return trace.exists() and b'"compute"' in trace.read_bytes()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def family(pid=None):
    """All living descendants of a process, by default of this one."""
    return [child for child in psutil.Process(pid).children(recursive=True) if is_alive(child)]


def helper(name, pid=None):
    """The world, proxy or host process that `pid` started."""
    children = psutil.Process(pid).children()
    return next(
        c for c in children if is_alive(c) and c.cmdline()[-1].endswith(f"processes.{name}")
    )


def own_file(source, name="mine.py"):
    """Writes a user's file of algorithms, and returns its path."""
    path = Path(name).absolute()
    path.write_text(f"from lumiswarm.agents import *\n{source}")
    return path
