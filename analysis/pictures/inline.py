"""HTML for under a notebook's cell. It loads nothing, and its size has a bound.

Whatever a user has named is escaped here. A notebook stores every output, so a long run is cut.
"""

import base64
from collections.abc import Iterable, Mapping, Sequence, Sized
from html import escape
from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures.recorder import Recorder
from lumiswarm.analysis.pictures.viewer.page import exported_page
from lumiswarm.world.basics.words import printable

MOST_EVENTS = 5000
MOST_BYTES = 600_000
_MOST_STORY_LINES = 60
_LONGEST_TEXT = 400
_IMAGES = {".svg": "image/svg+xml", ".png": "image/png", ".gif": "image/gif"}
# Jupyter would set what is between two dollars as mathematics.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'


def headline(result: object, facts: Mapping[str, object]) -> str:
    verdict, reason = getattr(result, "verdict", ""), getattr(result, "reason", "")
    told = (
        f"{name} {len(value) if isinstance(value, Sized) and not isinstance(value, str) else value}"
        for name, value in facts.items()
        if value is not None
    )
    because = f": {_text(reason)}" if reason else ""
    details = " · ".join(map(_text, told))
    return f"<p {_PLAIN}><b>{_text(verdict)}</b>{because}<br><small>{details}</small></p>"


def note(text: str) -> str:
    return f"<div {_PLAIN}><small>{_text(text)}</small></div>"


def story(lines: Sequence[str]) -> str:
    """The viewer has it too, but a notebook that is read without scripts has no viewer."""
    if not lines:
        return ""
    if (left_out := len(lines) - _MOST_STORY_LINES) > 1:
        lines = [*lines[: _MOST_STORY_LINES - 1], f"… {left_out:,} more …", lines[-1]]
    text = "\n".join(map(_text, lines))
    return f"<details {_PLAIN}><summary>The story as text</summary><pre>{text}</pre></details>"


def table(heads: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = "".join(f"<th>{_text(each)}</th>" for each in heads)
    cells = ("".join(f"<td>{_text(each)}</td>" for each in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return f"<table {_PLAIN}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def viewer(trace: Path, summary: Path | None, algorithm: str | Algorithm | None = None) -> str:
    """In a frame that cannot reach the notebook. Raises `InputError`."""
    most = MOST_EVENTS
    whole = f"lumiswarm.view({str(trace)!r}, html='run.html') writes all of it"
    while most:
        with Recorder(trace, summary, algorithm) as recorder:
            most = recorder.read(most)
            is_cut = recorder.stop_early(f"a notebook holds its first {most:,} events")
        page = escape(exported_page(recorder))
        if len(page) <= MOST_BYTES:
            looks = "width:100%;height:560px;border:1px solid #8884;border-radius:6px"
            frame = f'title="lumiswarm" sandbox="allow-scripts" allow="fullscreen" style="{looks}"'
            cut = note(f"These are the first {most:,} events; {whole}.") if is_cut else ""
            return f'<iframe {frame} srcdoc="{page}"></iframe>{cut}'
        most //= 4
    return note(f"This run is too large for a notebook; {whole}.")


def image(content: bytes, ending: str, name: str) -> str:
    source = f"data:{_IMAGES[ending]};base64,{base64.b64encode(content).decode()}"
    return f'<img src="{source}" alt="{_text(name)}" style="background:white;max-width:100%">'


def gallery(paths: Sequence[Path]) -> str:
    """Each figure once, as long as there is room, and the names of all files."""
    images: dict[str, str] = {}
    room = MOST_BYTES * 3 // 4  # what is left after base64
    for path in paths:
        is_new = path.suffix in _IMAGES and path.stem not in images and path.is_file()
        if is_new and (size := path.stat().st_size) <= room:
            images[path.stem] = image(path.read_bytes(), path.suffix, path.stem)
            room -= size
    row = "display:flex;flex-wrap:wrap;gap:16px;align-items:flex-start"
    names = (note(str(path)) for path in paths)
    return "\n".join([f'<div style="{row}">', *images.values(), "</div>", *names])


def _text(value: object) -> str:
    text = printable(str(value)[: _LONGEST_TEXT + 1])
    return escape(text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…")
