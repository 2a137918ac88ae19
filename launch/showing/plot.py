"""`plot`: the figures of a run, a counterexample or a sweep."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures import inline
from lumiswarm.analysis.pictures.figures import (
    COLUMN_INCHES,
    ENDINGS,
    FIGURES,
    Excerpt,
    inches,
    named,
    render,
    require_matplotlib,
)
from lumiswarm.analysis.pictures.recorder import read_whole
from lumiswarm.launch.results.exports import (
    Run,
    files_of,
    path_of,
    refuse_own_file,
    write,
)
from lumiswarm.launch.sweeps.manifest import MANIFEST_FILE
from lumiswarm.launch.sweeps.result import read_sweep
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.log import log_warnings

MOST_FRAMES = 1000
_MOST_TIKZ_BYTES = 1_000_000


class Figures(tuple[Path, ...]):
    """The files that were written. A notebook shows them."""

    def _repr_html_(self) -> str:
        return inline.gallery(self)


def plot(
    run: Run = "runs/latest",
    *,
    out: str | Path | None = None,
    formats: str | Iterable[str] | None = None,
    figures: str | Iterable[str] | None = None,
    lines: str | None = None,
    width: str | None = None,
    frames: int = 80,
    algorithm: str | Algorithm | None = None,
) -> Figures:
    """Draws a result, a trace, or the folder of a run or a sweep. Raises `InputError`."""
    kinds = named("format", formats or (), ENDINGS)
    names = named("figure", figures or (), FIGURES)
    across = None if width is None else inches(width)
    if type(frames) is not int or not 2 <= frames <= MOST_FRAMES:
        raise InputError(
            f"--frames: needs a whole number from 2 to {MOST_FRAMES}, not {shown(frames)}"
        )
    if names and kinds == ["gif"]:
        raise InputError("--format gif is the animation; --figure needs svg, pdf, tikz or png")
    require_matplotlib()
    path = path_of(run)
    trace, summary = files_of(path)
    if os.path.isfile(path / MANIFEST_FILE) and not os.path.exists(trace):
        if names or lines or algorithm or "gif" in kinds:
            raise InputError(
                f"{path} is a sweep: --figure, --lines, --algorithm and gif are for a single run"
            )
        files = _of_sweep(path, kinds or ["svg"], across)
    else:
        excerpt = Excerpt.of_lines(read_whole(trace, summary, algorithm), lines)
        kinds = kinds or (["svg"] if names else ["svg", "gif"])
        files = render(excerpt, kinds, frames, names or FIGURES, across or COLUMN_INCHES)
    beside = Path() if trace.is_fifo() else trace.parent
    folder = Path(os.path.expanduser(out)) if out else beside / "figures"
    return Figures(_kept(folder / name, content, trace) for name, content in files)


def _of_sweep(folder: Path, kinds: list[str], width: float | None) -> Iterator[tuple[str, bytes]]:
    from lumiswarm.launch.sweeps.plot import drawn

    stored = read_sweep(folder)
    log_warnings(*stored.warnings)
    if not stored.rows:
        raise InputError(f"the sweep in {folder} has no finished run to draw")
    for kind in kinds:
        yield f"plot.{ENDINGS[kind]}", drawn(stored.groups, kind, width)


def _kept(path: Path, content: bytes, trace: Path) -> Path:
    refuse_own_file(path, trace)
    if path.suffix == ".tex" and len(content) > _MOST_TIKZ_BYTES:
        log_warnings(
            f"{path} may be too large for pdflatex's memory; take the PDF, or fewer --lines"
        )
    return write(path, content)
