"""What `view` and `plot` share: finding the run that is meant, and writing files beside it."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Protocol, TypeAlias

from lumiswarm.launch.results.run_folder import RUN_FILES, proof_in
from lumiswarm.launch.results.seals import is_ours, may_be_unsealed, sealed
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.trace.writer import SUMMARY_FILE, TRACE_FILE

_LARGEST_EXPORT = 2**28


class HasFolder(Protocol):
    @property
    def folder(self) -> Path | None: ...


Run: TypeAlias = str | Path | HasFolder


def path_of(run: Run) -> Path:
    folder = getattr(run, "folder", run)
    if isinstance(folder, str | os.PathLike):
        return Path(os.path.expanduser(folder))
    if hasattr(run, "folder"):
        raise InputError(f"{run!r} has no counterexample, so there is no run to show")
    raise InputError(f"a run is a result, a folder or a trace, not {shown(run)}")


def files_of(run: Path) -> tuple[Path, Path | None]:
    """The trace, and the summary that goes with it. A copy under another name has none."""
    if proof_in(run):
        check = shell_line("lumiswarm", "check", run)
        raise InputError(f"{run} is a proof, which has no run to show; to check it: {check}")
    # Resolved, because `runs/latest` may move on while this run is shown.
    trace = Path(os.path.realpath(run)) if _goes_through_a_link(run) else run
    if os.path.isdir(trace):
        trace /= TRACE_FILE
    return trace, trace.with_name(SUMMARY_FILE) if trace.name == TRACE_FILE else None


def _goes_through_a_link(run: Path) -> bool:
    """`/dev/stdin` is a link too, but a pipe behind it has no path."""
    return any(map(os.path.islink, [run, *run.parents])) and os.path.exists(os.path.realpath(run))


def refuse_if_foreign(path: Path, kind: str, drawn: bytes | None = None) -> None:
    """Only our own earlier file of that kind may be replaced. Ask before the work, and with what
    was `drawn` again after it."""
    if Path(os.path.realpath(path)).name in RUN_FILES:
        raise InputError(f"{path} is one of a run's own files; choose another name")
    with _writing(path):
        if not os.path.lexists(path) or path.is_fifo() or path.is_char_device():
            return
        with path.open("rb") as file:
            old = file.read(_LARGEST_EXPORT)
    if not (is_ours(old, kind) or (may_be_unsealed(old, kind) and drawn in (None, old))):
        raise InputError(
            f"{path} is there already, and is no unchanged {kind} file of lumiswarm's; "
            "move it away, or write elsewhere"
        )


def write(files: Mapping[Path, bytes], kind: str | None = None) -> list[Path]:
    """All or, if one is refused, none. Without a `kind` each name's ending gives it."""
    kinds = {path: kind or path.suffix[1:] for path in files}
    for path, content in files.items():
        refuse_if_foreign(path, kinds[path], content)
    for path, content in files.items():
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(sealed(content, kinds[path]))
    return list(files)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file is in its folder's place" if type(error) is FileExistsError else None
        raise InputError(f"cannot write {path}: {cause or error.strerror}") from None
