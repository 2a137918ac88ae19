"""`play`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.output import complain, warn
from lumiswarm.launch.cli.viewing import NoBrowser, Port, serve_until_interrupted


@flags.with_flags(
    *flags.ALL,
    algorithm="Where to begin. Every algorithm of a FILE.py is offered.  [default: gather-3]",
    robots="How many robots.  [default: none, unless there is a start]",
    start="A file, a region or a shape.  [default: an empty plane]",
    scheduler="Which steps are refused.  [default: as declared, or the run's]",
    seed="Of the start, the frames and the adversary.  [default: 0]",
    out="The first run's folder; the next are DIR-2 and so on.  [default: new ones under runs/]",
)
def play(
    options: dict[str, Any],
    run: Annotated[
        Path | None, typer.Argument(metavar="RUN", help="A run to branch from, or its trace.")
    ] = None,
    also: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py", help="Offer this file's algorithms too. May be repeated."),
    ] = None,
    port: Port = 0,
    no_browser: NoBrowser = False,
    json: Annotated[bool, typer.Option("--json", help="Print the page's address as JSON.")] = False,
) -> None:
    """Place robots with the mouse, and be the adversary."""
    from lumiswarm.analysis.pictures.viewer.server import PageServer
    from lumiswarm.launch.playing.first_page import first_page
    from lumiswarm.launch.playing.session import Session

    state, form = first_page(run, options.pop("scheduler", None), options, also or [])
    warn(state.position.experiment.warnings if state.position else ())
    with (
        closing(Session(state, form, complain)) as session,
        PageServer(session.act, port, plays=True) as server,
    ):
        serve_until_interrupted(server.url, json, no_browser)
