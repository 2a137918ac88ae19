"""Puts the files of `static/` together as one page, which loads nothing from anywhere.

The modules stay modules: an import map gives each of them as a data URL.
"""

import base64
import gzip
import hashlib
import json
from importlib.resources import files
from string import Template

from lumiswarm.analysis.pictures.recorder import Recorder
from lumiswarm.analysis.pictures.viewer.batches import Cursor, batch, ending
from lumiswarm.analysis.pictures.viewer.folders import without_paths


def exported_page(recorder: Recorder) -> str:
    """With all that has been recorded inside it."""
    run = batch(recorder.recording, Cursor()) | {"state": "complete", "ending": ending(recorder)}
    del run["edition"]  # so that one run always gives the same file
    run = without_paths(run, recorder.recording.plan)
    return page_with(_base64(gzip.compress(as_json(run), compresslevel=5, mtime=0)))


def as_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def page_with(run: str, *, is_for_play: bool = False) -> str:
    """With no packed `run` it asks its server for one. For play it sends each click there."""
    static = files("lumiswarm.analysis.pictures.viewer") / "static"
    sources = {
        file.name: file.read_text("utf-8")
        for file in sorted(static.iterdir(), key=lambda file: file.name)
        if file.name.endswith((".js", ".css", ".html"))
        and (is_for_play or not file.name.startswith(("play-", "play.")))
    }
    # A data URL has no folder for "./" to be relative to.
    modules = {
        name: "data:text/javascript;charset=utf-8;base64,"
        + _base64((source.replace('from "./', 'from "') + f"//# sourceURL={name}").encode())
        for name, source in sources.items()
        if name.endswith(".js")
    }
    imports = json.dumps({"imports": modules})
    style = sources["style.css"] + sources.get("play.css", "")
    policy = (
        f"default-src 'none'; script-src data: {_digest(imports)}; style-src {_digest(style)}; "
        "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
    return Template(sources["index.html"]).substitute(
        policy=policy,
        style=style,
        imports=imports,
        main=modules["play-main.js" if is_for_play else "main.js"],
        run=run,
        play_panel=sources.get("play.html", ""),
        play_help=sources.get("play-help.html", ""),
    )


def _digest(text: str) -> str:
    return f"'sha256-{_base64(hashlib.sha256(text.encode()).digest())}'"


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
