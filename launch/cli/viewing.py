"""`view` and `plot`, and the viewer that `run --watch` opens."""

import contextlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lumiswarm import launch
from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.flags import flag
from lumiswarm.launch.cli.output import complain, say, say_json
from lumiswarm.launch.system.platforms import open_browser

if TYPE_CHECKING:
    from lumiswarm.agents.declaring.declaration import Algorithm

# How long a run that is over waits for its first page. At a terminal somebody is about to look.
_BROWSER_SECONDS_AT_TERMINAL = 20.0
_BROWSER_SECONDS = 4.0

Port = Annotated[
    int, typer.Option(metavar="N", min=0, max=65535, help="On 127.0.0.1; 0 takes a free one.")
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")]
LiftedAlgorithm = Annotated[
    str | None,
    typer.Option(
        "--algorithm",
        metavar="FILE.py[:NAME]",
        help="Not needed. After --lift, it tells your colours from the lift's.",
    ),
]


def view(
    run: flags.Run,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write one self-contained page, and serve nothing."),
    ] = None,
    algorithm: LiftedAlgorithm = None,
    port: Port = 0,
    no_browser: NoBrowser = False,
    json: Annotated[
        bool, typer.Option("--json", help='Print {"url": …}, or with --html {"files": […]}.')
    ] = False,
) -> None:
    """Step through a finished or live run in the browser."""
    from lumiswarm.analysis.pictures.viewer.server import PageServer
    from lumiswarm.launch.apart.keeper import declaration_of
    from lumiswarm.launch.showing.view import feed_of

    if html is not None:
        _say_files([str(launch.view(run, html=html, algorithm=algorithm).path)], json)
        return
    feed = feed_of(run, declaration_of(algorithm))
    with contextlib.closing(feed), PageServer(feed.act, port) as viewer:
        serve_until_interrupted(viewer.url, json, no_browser)


def serve_until_interrupted(url: str, as_json: bool, no_browser: bool) -> None:
    from lumiswarm.launch.system.interrupts import deferred_interrupts

    with deferred_interrupts() as interrupted, contextlib.ExitStack() as cleanup:
        if as_json:
            say_json({"url": url})
        else:
            say(url)
        complain("serving until Ctrl-C")
        if not no_browser:
            cleanup.enter_context(_in_browser(url))
        while not interrupted.wait(0.2):  # the signal may reach another thread, and wake nobody
            pass


@contextlib.contextmanager
def _in_browser(url: str) -> Iterator[None]:
    """Through a private file that redirects: a browser's arguments are there for all to see."""
    with tempfile.TemporaryDirectory(prefix="lumiswarm-") as folder:
        file = Path(folder, "open.html")
        file.write_text(f'<meta http-equiv="refresh" content="0; url={url}">', "utf-8")
        open_browser(file.as_uri())
        yield


@flags.with_flags(
    flag("out", Path, "DIR", "Where to write.  [default: RUN/figures]"),
    flag(
        "formats",
        list[str],
        "svg|pdf|tikz|png|gif",
        "gif is the animation. May be repeated.  [default: svg and gif]",
        "--format",
    ),
    flag(
        "figures",
        list[str],
        "NAME",
        "spacetime, strip, trajectories, timeline or potentials.  [default: all]",
        "--figure",
    ),
    flag("width", str, "LENGTH", "Such as 12cm or 5.5in.  [default: 3.3in, one column]"),
    flag("lines", str, "FIRST:LAST", "Draw only these lines of the trace, as in 1:200."),
    flag("frames", int, "N", "At most this many in the animation.", default=80, min=2, max=1000),
)
def plot(
    options: dict[str, Any],
    run: flags.Run,
    algorithm: LiftedAlgorithm = None,
    json: flags.Json = False,
) -> None:
    """Draw a run, a counterexample or a sweep for a paper."""
    _say_files(list(map(str, launch.plot(run, algorithm=algorithm, **options))), json)


def _say_files(paths: list[str], as_json: bool) -> None:
    if as_json:
        say_json({"files": paths})
    else:
        say("\n".join(paths))


@contextlib.contextmanager
def watching(
    folder: Path, algorithm: "str | Algorithm | None", awaited: str = ""
) -> Iterator[None]:
    """Shows the run in `folder`. Leaving waits until every open page has all of it."""
    from lumiswarm.analysis.pictures.viewer.server import PageServer
    from lumiswarm.launch.showing.view import feed_of

    feed = feed_of(folder, algorithm, awaits_verdict=True)
    feed.awaited = awaited or "waiting for the robots to join"
    with contextlib.closing(feed), PageServer(feed.act) as viewer, _in_browser(viewer.url):
        complain(f"watch it at {viewer.url}")
        patience = _BROWSER_SECONDS_AT_TERMINAL if sys.stderr.isatty() else _BROWSER_SECONDS
        give_up_at = monotonic() + patience
        yield
        feed.awaits_verdict = False
        with contextlib.suppress(KeyboardInterrupt):  # the verdict is in, and must still be told
            viewer.wait_until_served(give_up_at)
