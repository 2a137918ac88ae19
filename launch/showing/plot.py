"""`plot`: the figures of a run, a counterexample or a sweep."""

import os
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures import inline
from lumiswarm.analysis.pictures.figures import (
    COLUMN_INCHES,
    ENDINGS,
    FIGURES,
    Excerpt,
    file_name,
    inches,
    named,
    render,
    require_matplotlib,
)
from lumiswarm.analysis.pictures.recorder import read_whole
from lumiswarm.launch.apart.keeper import declaration_of
from lumiswarm.launch.results.exports import Run, files_of, path_of, refuse_if_foreign, write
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
    beside = Path() if trace.is_fifo() else trace.parent
    folder = Path(os.path.expanduser(out)) if out else beside / "figures"
    is_sweep = os.path.isfile(path / MANIFEST_FILE) and not os.path.exists(trace)
    if is_sweep and (names or lines or algorithm or "gif" in kinds):
        raise InputError(
            f"{path} is a sweep: --figure, --lines, --algorithm and gif are for a single run"
        )
    kinds = kinds or (["svg"] if names or is_sweep else ["svg", "gif"])
    names = ["plot"] if is_sweep else names or list(FIGURES)
    for name, kind in product(names, kinds):
        refuse_if_foreign(folder / file_name(name, kind), ENDINGS[kind])
    if is_sweep:
        drawn = _of_sweep(path, kinds, across)
    else:
        excerpt = Excerpt.of_lines(read_whole(trace, summary, declaration_of(algorithm)), lines)
        drawn = render(excerpt, kinds, frames, names, across or COLUMN_INCHES)
    files = {folder / name: content for name, content in drawn}
    for file, content in files.items():
        if file.suffix == ".tex" and len(content) > _MOST_TIKZ_BYTES:
            log_warnings(
                f"{file} may be too large for pdflatex's memory; take the PDF, or fewer --lines"
            )
    return Figures(write(files))


def _of_sweep(folder: Path, kinds: list[str], width: float | None) -> Iterator[tuple[str, bytes]]:
    from lumiswarm.launch.sweeps.plot import drawn

    stored = read_sweep(folder)
    log_warnings(*stored.warnings)
    if not stored.rows:
        raise InputError(f"the sweep in {folder} has no finished run to draw")
    for kind in kinds:
        yield file_name("plot", kind), drawn(stored.groups, kind, width)
