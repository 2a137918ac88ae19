"""The folder of a synthesis. Each finding is a line of one file, so the work can be taken up again.

The first line says what was asked. Entries are numbered in the order of their lines. A line with
`read` says which of the user's files the findings after it rest on.
"""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from io import BufferedReader, FileIO
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.search.synthesis.entries import Entries, Entry, PartialFilling
from lumiswarm.analysis.search.synthesis.lessons import Lesson, Refuted, Solved, Undecided
from lumiswarm.launch.results.provenance import Provenance
from lumiswarm.launch.synthesizing.solution_file import SolutionWriter
from lumiswarm.launch.system.folders import lock, new_folder_in
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause, read_cause
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.limits import MAX_BYTES, require_within_limits
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.basics.words import printable
from lumiswarm.world.user_code.reads import digest, digest_of
from lumiswarm.world.user_code.saving import PYTHON

FINDINGS_FILE = "findings.jsonl"
FORMAT = "lumiswarm-synthesis"
VERSION = 1

_KINDS = {Refuted: "refuted", Undecided: "undecided", Solved: "solved"}


class Store:
    """Made by `open_store`."""

    def __init__(
        self,
        folder: Path,
        file: BinaryIO,
        asked: Mapping[str, Any],
        writer: SolutionWriter,
        provenance: Provenance,
    ) -> None:
        self.folder = folder
        self.entries = Entries()
        self.earlier: list[Lesson] = []
        self._doubted: list[Solved] = []
        """Stored before any line with `read`, by searches that may have demanded less."""
        self._provenance = provenance
        self._stored_reads: dict[str, str] | None = None
        self._is_of_own_code = False
        self._is_new = True
        self._code = asked["code"]
        self._file = file
        self._writer = writer
        self._path = folder / FINDINGS_FILE
        file.seek(0)
        header = {"format": FORMAT, "version": VERSION, "asked": asked, "python": PYTHON}
        reader, whole = BufferedReader(FileIO(file.fileno(), closefd=False)), 0
        for number, line in enumerate(iter(lambda: reader.readline(MAX_BYTES + 1), b""), 1):
            try:
                require_within_limits(line)
                may_be_torn = number > 1 or json.dumps(header).encode().startswith(line)
                if may_be_torn and not line.endswith(b"\n"):
                    break
                self._read(json.loads(line), header if number == 1 else None)
                whole += len(line) * line.endswith(b"\n")
            except InputError:
                raise
            except (ValueError, RecursionError) as error:
                cause = "it is not JSON" if type(error) is not ValueError else error
                raise InputError(f"{self._path}, line {number}: {cause}") from None
        if self._stored_reads is None:
            self._stop_believing()
        elif changed := provenance.take_up(self._stored_reads):
            raise self._differs(changed)
        file.truncate(whole)
        self._stored_entries = len(self.entries.all)
        self._write([*([] if whole else [header]), *self._new_reads()])

    def record(self, found: Lesson) -> None:
        if changed := self._provenance.reads.changed:
            raise OutOfBudget(Cause.CODE_CHANGED, changed)
        fresh = self.entries.all[self._stored_entries :]
        self._stored_entries += len(fresh)
        details = {key: value for key, value in asdict(found).items() if value and key != "part"}
        self._write(
            [
                *self._new_reads(),
                *({"entry": entry.name, "options": entry.options} for entry in fresh),
                {_KINDS[type(found)]: sorted(found.part.items()), **details},
            ]
        )

    def draft(self, part: PartialFilling) -> Algorithm:
        return self._writer.load(self._writer.text(self.entries.table(part)), self.folder)

    def keep(self, part: PartialFilling) -> Solved:
        content = self._writer.text(self.entries.table(part)).encode()
        files = (self.folder / f"solution-{number}.py" for number in count(1))
        file = next(each for each in files if not os.path.lexists(each))
        try:
            with file.open("xb") as opened:
                opened.write(content)
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}") from None
        return Solved(part, file.name, digest(content))

    def trusted(self) -> list[Lesson]:
        """The earlier findings that need no second search."""
        return list(filter(self._still_stands, self.earlier))

    def solutions_to_search_again(self) -> list[Solved]:
        """The doubted ones that no later sitting has settled."""

        def is_settled(old: Solved) -> bool:
            return any(
                not isinstance(found, Undecided)
                and all(old.part.get(entry, 0) == option for entry, option in found.part.items())
                for found in self.earlier
            )

        return [old for old in self._doubted if self._still_stands(old) and not is_settled(old)]

    def _stop_believing(self) -> None:
        """What was found without a record of the files read. Of a user's family, nothing stands."""
        if self._is_of_own_code:
            self.entries, self.earlier = Entries(), []
        self._doubted = [found for found in self.earlier if isinstance(found, Solved)]
        self.earlier = [found for found in self.earlier if not isinstance(found, Solved)]

    def _new_reads(self) -> list[dict[str, Any]]:
        known, self._stored_reads = self._stored_reads, self._provenance.written()
        record = {"read": self._stored_reads, "code": self._code, "python": PYTHON}
        return [] if known == self._stored_reads else [record]

    def _still_stands(self, found: Lesson) -> bool:
        """A solution whose file is gone or edited is found and written again. Of the limits that
        left a filling undecided, only that of states is known."""
        if not isinstance(found, Solved):
            return not isinstance(found, Undecided) or found.cause is Cause.MAX_STATES
        return digest_of(self.folder / found.file) == found.digest

    def discard(self) -> None:
        """What was found about a family with a mistake is of no use, and would be in the way of
        the mended one. The findings of an earlier sitting stay."""
        if self._is_new:
            self._path.unlink(missing_ok=True)

    def _write(self, records: list[dict[str, Any]]) -> None:
        try:
            self._file.write("".join(f"{json.dumps(each)}\n" for each in records).encode())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None

    def _read(self, record: object, header: Mapping[str, Any] | None) -> None:
        if not isinstance(record, dict):
            raise ValueError("it is not a map")
        if header:
            self._compare(record, header["asked"])
        elif "entry" in record:
            name, options = typed(record, "entry", str), typed(record, "options", list)
            if name in self.entries.numbers or set(map(type, options)) != {str}:
                raise ValueError("the entry is there twice, or its options are not text")
            self.entries.add(Entry(name, tuple(options)))
        elif "read" in record:
            if record.get("code") != self._code:
                raise self._differs(_other_code(record.get("python")))
            if self._stored_reads is None:
                self._stop_believing()
            self._stored_reads = typed(record, "read", dict)
        else:
            self._is_new = False
            self.earlier.append(self._finding(record))

    def _finding(self, record: dict[str, Any]) -> Lesson:
        if "refuted" in record:
            error, is_slip = typed(record, "error", str, ""), typed(record, "is_slip", bool, False)
            return Refuted(self._part(record, "refuted"), error, is_slip)
        if "undecided" in record:
            limit, reason = typed(record, "limit", int), typed(record, "reason", str)
            cause = read_cause(record.get("cause"))
            return Undecided(self._part(record, "undecided"), limit, reason, cause)
        file, digest = typed(record, "file", str), typed(record, "digest", str)
        return Solved(self._part(record, "solved"), Path(file).name, digest)

    def _part(self, record: Mapping[str, Any], key: str) -> PartialFilling:
        entries, pairs = self.entries.all, typed(record, key, list)
        for pair in pairs:
            is_pair = isinstance(pair, list) and list(map(type, pair)) == [int, int]
            if not (is_pair and 0 <= pair[0] < len(entries)) or not (
                0 <= pair[1] < len(entries[pair[0]].options)
            ):
                raise ValueError(f"{shown(pair)} is not an entry and one of its options")
        return dict(pairs)

    def _compare(self, header: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
        if header.get("format") != FORMAT:
            raise InputError(f"{self._path} is not from synthesize; choose another --out")
        if (version := header.get("version")) != VERSION:
            raise InputError(
                f"{self._path} is of version {shown(version)}; this release reads version {VERSION}"
            )
        stored = typed(header, "asked", dict)
        self._is_of_own_code = stored.get("code") is not None
        for key in dict.fromkeys([*asked, *stored]):
            if key != "code" and (then := stored.get(key)) != (now := asked.get(key)):
                raise self._differs(f"{key} was {_told(then)}, and is {_told(now)}")

    def _differs(self, how: str) -> InputError:
        return InputError(
            f"{self.folder} holds a different synthesis ({how}); "
            "repeat it as it was to resume it, or choose another --out"
        )


@contextmanager
def open_store(
    out: Path | None, asked: Mapping[str, Any], writer: SolutionWriter, provenance: Provenance
) -> Iterator[Store]:
    """Begins in the folder, or resumes the same question. Raises `InputError` otherwise."""
    folder = out or new_folder_in("syntheses")
    with ExitStack() as cleanup:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            file = cleanup.enter_context((folder / FINDINGS_FILE).open("a+b", buffering=0))
            lock(file)
            store = Store(
                folder, file, json.loads(json.dumps(asked, default=str)), writer, provenance
            )
        except BlockingIOError:
            raise InputError(f"another synthesis is running in {folder}") from None
        except OSError as error:
            raise InputError(f"cannot use the folder {folder}: {error.strerror}") from None
        yield store


def _other_code(python: object) -> str:
    """A function's fingerprint is of its bytecode, which differs between versions of Python."""
    if python != PYTHON:
        return f"Python {printable(str(python))} began it, and this is {PYTHON}"
    return "the family has changed"


def _told(value: object) -> str:
    return "not given" if value is None else shown(value)
