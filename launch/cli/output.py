"""What commands print. Text from users' files is shown as text: no markup, no control codes."""

import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from time import monotonic
from typing import Any, NoReturn, TextIO

import typer

from lumiswarm import launch
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import exit_code

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_STDOUT: ContextVar[TextIO] = ContextVar("stdout")
_PLAIN_LINE_SECONDS = 2.0
_WIDTH = 80
_LONGEST_STORY = 120
_LONGEST_POINT = 100


@contextmanager
def own_stdout() -> Iterator[None]:
    """Sends whatever users' code prints to standard error, so that `--json` stays JSON."""
    token = _STDOUT.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _STDOUT.reset(token)


def say(text: str = "") -> None:
    _print(_as_text(text), _STDOUT.get(sys.stdout))


def complain(text: str) -> None:
    _print(_as_text(text), sys.stderr)


def say_json(value: object) -> None:
    _print(json.dumps(value, indent=2, default=str), _STDOUT.get(sys.stdout))


def say_rows(rows: Iterable[Sequence[str]], indent: str = "", *, wrap: bool = False) -> None:
    """Wrapping is for prose in the last column. A command to be copied must stay whole."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        line = indent + "  ".join(map(str.ljust, row, widths)).rstrip()
        say(wrapped(line, indent + " " * sum(w + 2 for w in widths[:-1])) if wrap else line)


def wrapped(text: str, indent: str) -> str:
    return textwrap.fill(
        text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def say_story(story: Sequence[str]) -> None:
    if len(story) > _LONGEST_STORY:
        half = _LONGEST_STORY // 2
        story = [*story[:half], f"     … {len(story) - 2 * half} lines left out …", *story[-half:]]
    say("\n".join(story))


def say_broken(assumptions: Mapping[str, str]) -> None:
    for sentence in assumptions.values():
        say(f"  {sentence}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"warning: {warning}")


def finish(verdict: str) -> NoReturn:
    raise typer.Exit(exit_code(verdict))


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """One live line on a terminal; elsewhere a plain line now and then. Both on standard error."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("starting") as spinner:
            yield lambda text: spinner.update(Text(_as_text(text)))
        return
    shown, shown_at = "", monotonic()

    def show(text: str) -> None:
        nonlocal shown, shown_at
        if text != shown and monotonic() - shown_at >= _PLAIN_LINE_SECONDS:
            shown, shown_at = text, monotonic()
            complain(text)

    yield show


def standing(figures: Mapping[str, Any]) -> str:
    if figures.get("state") == "starting":
        waits = "; waiting for a proxy" if figures["joined"] == figures["robots"] else ""
        return f"starting: {figures['joined']} of {figures['robots']} robots have joined{waits}"
    paused = "paused at " if figures.get("state") == "paused" else ""
    return (
        f"{paused}{figures['seconds']:.1f} s: {figures['cycles']:,} cycles, "
        f"{counted(figures['points'], 'point')}, lights {' '.join(figures['colors'])}"
    )


def asynchrony(figures: Mapping[str, Any]) -> str:
    return (
        f"{counted(figures['stale_computes'], 'stale Compute')}, "
        f"{counted(figures['looks_mid_move'], 'Look')} mid-move, "
        f"{counted(figures['moves_cut_short'], 'move')} cut short"
    )


def report(result: "launch.Result", as_json: bool) -> NoReturn:
    if as_json:
        say_json(result.summary())
    else:
        say(f"{result.verdict}: {result.reason}" if result.reason else result.verdict)
        if not result.ok:
            say_broken(result.broken_assumptions)
        say_rows(_details(result), "  ")
    finish(result.verdict)


def _details(result: "launch.Result") -> Iterator[tuple[str, str]]:
    from lumiswarm.launch.results.result import command_on
    from lumiswarm.world.plane.numbers import approximate

    adversaries = ", then ".join([result.adversary, *result.attached])
    lights = f"lights {' '.join(result.colors)}"
    if result.point is not None:
        exact = str(result.point)
        if len(exact) > _LONGEST_POINT or "c" in exact:
            x, y = map(approximate, result.point)
            exact = f"about ({x:g}, {y:g}), exact in summary.json"
        yield "meeting point", f"{exact}, {lights}"
    elif result.points:
        yield "at the end", f"{counted(result.points, 'point')}, {lights}"
    yield (
        "run",
        f"{counted(result.robots, 'robot')}, {result.algorithm}, adversary {adversaries}",
    )
    yield "cost", f"{counted(result.cycles, 'cycle')} in {result.seconds:.2f} s"
    yield "asynchrony", asynchrony(vars(result))
    if result.dropped or result.duplicated or result.restarts:
        lost = f"{counted(result.dropped, 'message')} dropped, {result.duplicated:,} duplicated"
        yield "faults", f"{lost}, {counted(result.restarts, 'restart')}"
    if result.proxies_lost:
        yield "proxy", "killed or frozen on the way; the robots went on without it"
    if result.check is not None:
        yield "check", f"{result.check.verdict} ({counted(result.check.events, 'step')})"
    yield "seed", str(result.seed)
    yield "folder", str(result.folder)
    if not result.ok:
        yield "repeat it", result.reproduce
    if result.check is not None and exit_code(result.check.verdict) == 1:
        yield "make it small", command_on(result.folder, "shrink", result.algorithm)


def _print(text: str, stream: TextIO) -> None:
    print(text, file=stream, flush=True)


def _as_text(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
