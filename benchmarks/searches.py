"""Times `explore`, `verify` and `prove`."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from products import Product

SQUARE = "0,0 8,0 8,8 0,8"
SIX = "0,0 8,0 9,5 4,8 -1,3 3,3"
EIGHT = f"{SIX} 5,2 10,1"


class Searched(NamedTuple):
    seconds: float
    """For the whole command."""
    states: int
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.states:,} states, {self.mebibytes:.0f} MiB)"


def search(product: Product, command: str, points: str = "") -> Searched:
    """One command, which must succeed."""
    with tempfile.TemporaryDirectory() as scratch:
        start = Path(scratch, "start.csv")
        start.write_text("\n".join(["x,y", *points.split()]))
        words = [*product.words, *command.split(), "--json", *["--start", start] * bool(points)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        began = time.monotonic()
        with psutil.Popen(words, env=product.environment, cwd=scratch, **pipes) as process:
            peak = 0
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.02)
            seconds = time.monotonic() - began
            found = json.load(process.stdout)
    if process.returncode:
        raise SystemExit(f"{command}: {found['verdict']}: {found['reason']}")
    return Searched(seconds, found["states"], peak / 2**20)
