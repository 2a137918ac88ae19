"""The lumiswarm commands that are measured: this one, and another to compare it with."""

import compileall
import contextlib
import io
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from asynchrony import Tally, tally
from baselines import arithmetic_seconds

_ROOT = Path(__file__).parent.parent
_FLOORS = ("world", "agents", "analysis", "launch")
_MODULE = (sys.executable, "-P", "-m", "lumiswarm.launch")


class Measured(NamedTuple):
    wall: float
    """Seconds for the whole command."""
    cpu: float
    """The same for all of its processes together."""
    summary: dict[str, Any]
    tally: Tally
    arithmetic: float
    """Seconds that a bare loop needs for the points of its Looks, if that was asked for."""


@dataclass(frozen=True)
class Product:
    words: tuple[str, ...] = _MODULE
    environment: Mapping[str, str] | None = None

    @contextlib.contextmanager
    def started(self, *flags: object) -> Iterator[tuple["subprocess.Popen[bytes]", Path]]:
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch, "run")
            with subprocess.Popen(
                [*self.words, *map(str, flags), "--out", out, "--json"],
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=self.environment,
            ) as process:
                try:
                    yield process, out
                finally:
                    process.terminate()

    def measure(self, *flags: object, with_arithmetic: bool = False) -> Measured:
        """A whole run, which must reach its goal, or the --max-cycles that it was given."""
        began, cpu_before = time.monotonic(), _cpu_of_children()
        with self.started(*flags) as (process, out):
            output = process.communicate()[0]
            wall, cpu = time.monotonic() - began, _cpu_of_children() - cpu_before
            summary = json.loads(output or "{}")
            is_at_limit = ("--max-cycles", str(summary.get("cycles"))) in pairwise(flags)
            if process.returncode and not is_at_limit:
                sys.exit(f"{self.words[0]} {flags} exited {process.returncode}: {output.decode()}")
            bare = arithmetic_seconds(out) if with_arithmetic else 0.0
            return Measured(wall, cpu, summary, tally(out / "trace.jsonl"), bare)


def other_product(name: str, scratch: Path) -> Product | None:
    """An executable, or else a revision of this repository, unpacked in `scratch`."""
    if executable := shutil.which(name):
        return Product((os.path.abspath(executable),))
    git = ["git", "-C", str(_ROOT), "archive", "--format=zip", "--end-of-options", name, *_FLOORS]
    try:
        archive = subprocess.run(git, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    package = scratch / "lumiswarm"
    zipfile.ZipFile(io.BytesIO(archive)).extractall(package)
    (package / "__init__.py").touch()  # so that it is found before the installed package
    compileall.compile_dir(package, quiet=1)
    return Product(_MODULE, {**os.environ, "PYTHONPATH": str(scratch)})


def compile_this_product() -> None:
    """Where Python is told to keep no bytecode, every process would otherwise compile anew."""
    for floor in _FLOORS:
        compileall.compile_dir(_ROOT / floor, quiet=1)


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
