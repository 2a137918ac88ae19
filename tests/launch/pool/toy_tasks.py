"""Tasks that know nothing of robots. A worker imports this file."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from lumiswarm.launch.pool.task import Task


@dataclass
class Echo(Task):
    """Answers with its value and its process, once the file `after` exists."""

    value: object
    after: str = "."

    def do(self, folder):
        while not os.path.exists(self.after):
            time.sleep(0.01)
        Path(f"did-{self.value}").touch()
        return self.value, os.getpid()


@dataclass
class Dies(Task):
    times: int

    def do(self, folder):
        folder.mkdir()
        attempt = len(list(Path().glob("died-*")))
        (folder / f"attempt-{attempt}").touch()
        if attempt < self.times:
            Path(f"died-{attempt}").touch()
            os._exit(7)
        return 0
