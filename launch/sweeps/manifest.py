"""`sweep.json`: what a sweep is, and the version of the format of its whole folder."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import prod
from pathlib import Path
from typing import Any

from lumiswarm.launch.sweeps.grid import MAX_RUNS, Grid
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.limits import read_limited

MANIFEST_FILE = "sweep.json"
FORMAT = "lumiswarm-sweep"
VERSION = 1
USED_BY = "the code or data used by "
_OF_CODE = "the code "
_AXIS_TYPES = {"algorithms": str, "adversaries": str, "sizes": int, "seeds": int}
_LONGEST_VALUE = 60


@dataclass(frozen=True)
class Manifest:
    grid: Grid
    driver: str
    """simulate or run."""
    settings: Mapping[str, str]
    """Whatever else decides a run's result."""
    read: Mapping[str, Mapping[str, str]] | None = None
    """For each algorithm from a file: the digest of every file that it has read. A sweep that does
    not say cannot vouch for the rows of users' code."""

    def text(self) -> str:
        head = {"format": FORMAT, "version": VERSION, "driver": self.driver}
        rest = {"settings": self.settings, "read": self.read}
        return json.dumps(head | asdict(self.grid) | rest) + "\n"

    def difference(self, stored: "Manifest") -> str | None:
        """The first option that is otherwise here than in the stored sweep, in words."""
        here, there = self._facts(), stored._facts()
        for name in there | here:
            if stored.read is None and name.startswith(_OF_CODE):
                continue
            if here.get(name) != there.get(name):
                if name.startswith("the "):  # a fingerprint tells the reader nothing
                    return f"{name} has changed"
                return f"{name}: {_brief(there.get(name))} there, {_brief(here.get(name))} here"
        return None

    def _facts(self) -> dict[str, str]:
        axes = {name: ",".join(map(str, sorted(axis))) for name, axis in vars(self.grid).items()}
        return {"driver": self.driver, **axes, **self.settings}


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    try:
        document = json.loads(read_limited(path))
    except OSError as error:
        raise InputError(f"no sweep at {folder}: {MANIFEST_FILE}: {error.strerror}") from None
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{path} is damaged: it is not JSON") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} does not describe a lumiswarm sweep")
    if (version := document.get("version")) != VERSION:
        raise InputError(
            f"{folder} is a version {version!r} sweep, and this release reads version {VERSION}; "
            "upgrade lumiswarm"
        )
    grid = Grid(*(_axis(document.get(name), kind) for name, kind in _AXIS_TYPES.items()))
    driver, settings = document.get("driver"), document.get("settings")
    runs = prod(map(len, vars(grid).values()))  # `len` overflows
    if not (0 < runs <= MAX_RUNS and isinstance(driver, str) and isinstance(settings, dict)):
        raise InputError(f"{path} is damaged: an axis, the driver or the settings are unreadable")
    read = document.get("read")
    if not (
        read is None or (isinstance(read, dict) and all(type(d) is dict for d in read.values()))
    ):
        raise InputError(f"{path} is damaged: the files that were read are unreadable")
    return Manifest(grid, driver, {name: str(value) for name, value in settings.items()}, read)


def _axis(values: object, kind: type) -> tuple[Any, ...]:
    if isinstance(values, list) and all(type(value) is kind for value in values):
        return tuple(dict.fromkeys(values))
    return ()


def _brief(value: str | None) -> str:
    if value is None:
        return "the default"
    half = _LONGEST_VALUE // 2
    return value if len(value) <= _LONGEST_VALUE else f"{value[:half]}…{value[-half:]}"
