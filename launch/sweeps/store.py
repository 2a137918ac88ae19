"""A sweep's folder while the sweep runs. A row is on disk before it counts as finished."""

import contextlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import BinaryIO

from lumiswarm.launch.results.result import command_on
from lumiswarm.launch.sweeps import csv_writer
from lumiswarm.launch.sweeps.csv_reader import read_table
from lumiswarm.launch.sweeps.design import Design
from lumiswarm.launch.sweeps.grid import Key
from lumiswarm.launch.sweeps.manifest import MANIFEST_FILE, Manifest, read_manifest
from lumiswarm.launch.sweeps.row import SweepRow
from lumiswarm.launch.system.folders import lock, new_folder_in
from lumiswarm.world.basics.drafts import replacing
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.trace.writer import SUMMARY_FILE

RESULTS_FILE = "results.csv"
_FAILURES = "failures"
_SCRATCH = ".running"
_LOCK_FILE = ".lock"
_LONGEST_NAME = 40


class SweepStore:
    """Made by `open_store`."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self._grid = manifest.grid
        self._manifest = manifest
        self._path = folder / RESULTS_FILE
        self.rows, notes = read_table(self._path, self._grid)
        self.notes = list(notes)
        """What the user should be told of the table."""
        self._written = bytearray(csv_writer.HEADER + csv_writer.lines(self.rows.values()))
        found = self._path.read_bytes() if self._path.exists() else b""
        if found[: found.rfind(b"\n") + 1] == self._written:
            self._written[:] = found  # a torn last line is our own doing, and no edit
        # A folder of its own, since workers of a killed sweep may still be clearing up theirs.
        shutil.rmtree(folder / _SCRATCH, ignore_errors=True)
        self.scratch = folder.absolute() / _SCRATCH / secrets.token_hex(4)
        self.scratch.mkdir(parents=True)
        self.tidy()

    def record(self, row: SweepRow, run: Path) -> None:
        """`run` is where the files of a failed run are for now, if it has left any."""
        if not row.ok and run.exists():
            row = replace(row, trace=self._keep(run, row.key))
        if not self._path.exists() or self._path.stat().st_size != len(self._written):
            self.tidy()
        line = csv_writer.lines([row])
        _write(self._path.open("ab"), line)
        self._written += line
        self.rows[row.key] = row

    def describe(self, manifest: Manifest) -> None:
        """Before any row that rests on a file which it names."""
        if (manifest.read or {}) != (
            self._manifest.read or {}
        ) or manifest.settings != self._manifest.settings:
            _write(replacing(self.folder / MANIFEST_FILE), manifest.text().encode())
            self._manifest = manifest

    def set_aside(self, is_in_doubt: Callable[[Key], bool]) -> None:
        """Those rows will be run again."""
        if doubted := set(filter(is_in_doubt, self.rows)):
            copy = _unused(self.folder, "results-earlier", ".csv")
            shutil.copyfile(self._path, copy)
            self.rows = {key: row for key, row in self.rows.items() if key not in doubted}
            self.notes.append(
                f"{MANIFEST_FILE} did not say which files your code had read, so its runs were "
                f"made again; the table as it was is kept as {copy.name}"
            )
            self.tidy()

    def tidy(self) -> None:
        """Writes the table anew, in the grid's order. Whatever someone else wrote is kept."""
        if self._path.exists() and self._path.read_bytes() != self._written:
            copy = _unused(self.folder, "results-edited", ".csv")
            shutil.copyfile(self._path, copy)
            self.notes.append(f"{self._path} has been edited; that version is kept as {copy.name}")
        rows = (self.rows[key] for key in self._grid if key in self.rows)
        content = csv_writer.HEADER + csv_writer.lines(rows)
        _write(replacing(self._path), content)
        self._written[:] = content

    def _keep(self, run: Path, key: Key) -> str:
        names = (re.sub(r"[^A-Za-z0-9_]+", "-", name)[-_LONGEST_NAME:] for name in key[:2])
        stem = "-".join(name.strip("-") for name in names) + f"-n{key.robots}-seed{key.seed}"
        (self.folder / _FAILURES).mkdir(exist_ok=True)
        kept = run.rename(_unused(self.folder / _FAILURES, stem))
        with contextlib.suppress(FileNotFoundError, ValueError):  # a lost worker leaves none
            summary = json.loads((kept / SUMMARY_FILE).read_bytes())
            summary["folder"] = str(kept)
            summary["reproduce"] = command_on(kept, "replay", summary["algorithm"])
            (kept / SUMMARY_FILE).write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
        return f"{_FAILURES}/{kept.name}"


@contextlib.contextmanager
def open_store(design: Design) -> Iterator[SweepStore]:
    """Starts a sweep in the folder, or resumes the same one. Raises `InputError` otherwise."""
    folder = design.out or new_folder_in("sweeps")
    with contextlib.ExitStack() as cleanup:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _refuse_if_foreign(folder)
            lock(cleanup.enter_context((folder / _LOCK_FILE).open("ab")))
            if not (folder / MANIFEST_FILE).exists():
                _write(replacing(folder / MANIFEST_FILE), design.manifest_so_far().text().encode())
            stored = read_manifest(folder)
            if difference := design.difference(stored):
                raise InputError(
                    f"{folder} holds a different sweep ({difference}); "
                    "repeat its options to resume it, or choose another --out"
                )
            cleanup.callback(shutil.rmtree, folder / _SCRATCH, ignore_errors=True)
            store = SweepStore(folder, replace(stored, grid=design.manifest.grid))
            if stored.read is None:
                store.set_aside(design.runs_own_code)
            store.describe(design.manifest_so_far())
        except BlockingIOError:
            raise InputError(f"another sweep is running in {folder}") from None
        except OSError as error:
            raise InputError(f"cannot use the sweep folder {folder}: {error.strerror}") from None
        yield store


def _refuse_if_foreign(folder: Path) -> None:
    names = {name for name in os.listdir(folder) if name == _SCRATCH or not name.startswith(".")}
    if MANIFEST_FILE in names:
        read_manifest(folder)
    elif names:
        raise InputError(f"{folder} holds {min(names)} and is no sweep's; choose another --out")


def _unused(folder: Path, stem: str, suffix: str = "") -> Path:
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _write(target: AbstractContextManager[BinaryIO], content: bytes) -> None:
    with target as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
