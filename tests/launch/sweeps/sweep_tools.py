"""What the tests of sweeps share."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import psutil

import support
from lumiswarm.launch.sweeps import SweepRow

LUMISWARM = [sys.executable, "-m", "lumiswarm.launch"]

RULES = """
import os
import time
from pathlib import Path

from lumiswarm.agents import Action, algorithm
from lumiswarm.agents.catalog.built_in import GATHER_3
from rules_helper import BRAKE


@algorithm(colors=GATHER_3.colors)
def braked(view):
    # It is gather-3, but crawls on many points while the brake is on, and tells who is crawling.
    if len(view.points) >= 5 and os.path.isdir(BRAKE):
        try:
            Path(BRAKE, str(os.getpid())).touch()
        except FileNotFoundError:
            pass
        time.sleep(0.2)
    return GATHER_3(view)


@algorithm()
def idle(view):
    return Action()


@algorithm()
def raises(view):
    print("about to fail")
    raise ValueError("no idea")


@algorithm()
def dies(view):
    os._exit(7)
"""


class Brake:
    """Holds back the runs of `braked` with five robots or more, and changes no result."""

    def __init__(self) -> None:
        self.folder = Path("brake").absolute()
        self.folder.mkdir()

    def held(self) -> list[psutil.Process]:
        return [psutil.Process(int(each.name)) for each in self.folder.iterdir()]

    def release(self) -> None:
        self.folder.rename("released")


def write_rules(folder: Path = Path()) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "rules.py").write_text(RULES)
    (folder / "rules_helper.py").write_text("BRAKE = 'brake'\n")


def command(line: str) -> subprocess.CompletedProcess[str]:
    return support.command(*line.split())


@contextlib.contextmanager
def started(arguments: list[str], name: str, **environment: str) -> Iterator[psutil.Popen]:
    """Its output goes to NAME.out and NAME.err."""
    with open(f"{name}.out", "w") as out, open(f"{name}.err", "w") as err:
        process = psutil.Popen(arguments, stdout=out, stderr=err, env=os.environ | environment)
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def have_ended(processes: Iterable[psutil.Process]) -> bool:
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def untimed(rows: Iterable[SweepRow]) -> list[SweepRow]:
    return [replace(row, seconds=0.0) for row in rows]
