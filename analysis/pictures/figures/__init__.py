"""Figures for papers. Importing this package does not need matplotlib; `render` does."""

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import groupby

from lumiswarm.analysis.pictures.figures.excerpt import Excerpt as Excerpt
from lumiswarm.world.basics.errors import InputError, shown, unknown

FIGURES = ("spacetime", "strip", "trajectories", "timeline", "potentials")
"""Each is a function in the module of its name."""
ENDINGS = {"svg": "svg", "pdf": "pdf", "tikz": "tex", "png": "png", "gif": "gif"}
"""Each format, and how its files' names end."""
COLUMN_INCHES = 3.3

_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_LENGTH = re.compile(r"([0-9]*\.?[0-9]+) *(in|cm|mm|pt)")


def named(what: str, given: str | Iterable[str], known: Iterable[str]) -> list[str]:
    """The formats or figures that a user has asked for."""
    words = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    names = [name.strip(" .").lower() for each in words for name in str(each).split(",")]
    names = ["tikz" if name == "tex" else name for name in names]
    for name in names:
        if name not in known:
            raise unknown(what, name, known)
    return list(dict.fromkeys(names))


def file_name(figure: str, kind: str) -> str:
    return "animation.gif" if kind == "gif" else f"{figure}.{ENDINGS[kind]}"


def inches(width: str) -> float:
    found = _LENGTH.fullmatch(str(width).strip().lower())
    length = float(found[1]) / _PER_INCH[found[2]] if found else 0
    if not 6 <= length * _PER_INCH["cm"] <= 60:
        raise InputError(
            f"--width takes a length from 6cm to 60cm in cm, mm, in or pt, not {shown(width)}"
        )
    return length


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("figures need matplotlib: pip install 'lumiswarm[plot]'")


def render(
    excerpt: Excerpt,
    formats: Sequence[str],
    frames: int,
    figures: Sequence[str] = FIGURES,
    width: float = COLUMN_INCHES,
) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content."""
    from lumiswarm.analysis.pictures.figures import style
    from lumiswarm.analysis.pictures.figures.animation import animation

    stills = [kind for kind in formats if kind != "gif"]
    for name in figures:
        draw = getattr(import_module(f"{__name__}.{name}"), name)
        # An SVG is drawn by itself, since it can show letters that the others cannot.
        for _, group in groupby(stills, lambda kind: kind == "svg"):
            kinds = list(group)
            with style.applied(kinds[0]):
                figure = draw(excerpt, width)
                files = [(file_name(name, kind), style.saved(figure, kind)) for kind in kinds]
            yield from files
    if "gif" in formats:
        with style.applied():
            content = animation(excerpt, frames)
        yield file_name("animation", "gif"), content
