"""`view`: the viewer with one run in it, as a file or under a notebook's cell."""

import os
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures import inline
from lumiswarm.analysis.pictures.recorder import read_whole
from lumiswarm.analysis.pictures.viewer.feed import Feed
from lumiswarm.analysis.pictures.viewer.page import exported_page
from lumiswarm.launch.apart.keeper import declaration_of
from lumiswarm.launch.results.exports import Run, files_of, path_of, refuse_if_foreign, write
from lumiswarm.launch.system.folders import is_locked
from lumiswarm.launch.system.platforms import open_browser


@dataclass(frozen=True)
class Page:
    path: Path | None
    """The file, if one was written."""
    _inline: str | None = field(default=None, repr=False)

    def _repr_html_(self) -> str | None:
        return self._inline


def view(
    run: Run = "runs/latest",
    *,
    html: str | Path | None = None,
    algorithm: str | Algorithm | None = None,
) -> Page:
    """Shows a result, a run's folder or a trace, and returns at once.

    In a notebook the viewer is the cell's value. Elsewhere a browser opens it from a temporary
    file. With `html` it is only written to that file.
    """
    trace, summary = files_of(path_of(run))
    algorithm = declaration_of(algorithm)
    if html is None and _is_in_a_notebook():
        return Page(None, inline.viewer(trace, summary, algorithm))
    if file := None if html is None else Path(os.path.expanduser(html)):
        refuse_if_foreign(file, "html")
    page = exported_page(read_whole(trace, summary, algorithm)).encode()
    file = file or Path(tempfile.mkdtemp(prefix="lumiswarm-"), "run.html")
    write({file: page}, "html")
    if html is None:
        open_browser(file.as_uri())
    return Page(file)


def feed_of(run: Path, algorithm: str | Algorithm | None, *, awaits_verdict: bool = False) -> Feed:
    return Feed(*files_of(run), algorithm, is_locked, awaits_verdict=awaits_verdict)


def _is_in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
