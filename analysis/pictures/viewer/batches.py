"""A recording as the JSON that the page reads: a header, then batches of what is new to it."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from lumiswarm.analysis.pictures.glyphs import glyphs_for
from lumiswarm.analysis.pictures.magnitudes import rational_near
from lumiswarm.analysis.pictures.recorder import Recorder, algorithm_name
from lumiswarm.analysis.pictures.recording import Moment, Recording
from lumiswarm.analysis.schedules.story import sentences
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.outcome import ERROR, Outcome, exit_code
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point, write_point
from lumiswarm.world.plane.numbers import approximate, field_of
from lumiswarm.world.trace.reader import Event

Json = dict[str, Any]

_STANDINGS = {0: "reached", 1: "failed"}
_MOST_TOLD_EVENTS = 100_000
_MOST_SENTENCES = 500


class Cursor(NamedTuple):
    """Which recording a page has, and how much of each table."""

    edition: int = 0
    moments: int = 0
    points: int = 0
    outlines: int = 0
    stages: int = 0
    rounds: int = 0
    details: int = 0

    @classmethod
    def of(cls, request: Json) -> "Cursor":
        has = typed(request, "has", dict, {})
        return cls(*(max(0, typed(has, table, int, 0)) for table in cls._fields))


def batch(recording: Recording, has: Cursor, most: int | None = None) -> Json:
    has = has if has.edition == recording.edition else Cursor()
    moments = recording.moments[has.moments : most and has.moments + most]
    return {
        "edition": recording.edition,
        "header": None if has.moments else _header(recording),
        "moments": dict(zip(Moment._fields, zip(*moments, strict=True), strict=False)),
        "points": [_point(point) for point in recording.points.values[has.points :]],
        "outlines": recording.outlines[has.outlines :],
        "stages": recording.stages.values[has.stages :],
        "rounds": recording.round_starts[has.rounds :],
        "details": recording.details.notes[has.details :],
        "loopStart": recording.loop_start,
    }


def ending(recorder: Recorder) -> Json:
    outcome, violation = recorder.outcome(), recorder.violation()
    has_failed = outcome and (exit_code(outcome.verdict) == 1 or outcome.verdict == ERROR)
    return {
        **(verdict_of(outcome) if outcome else dict.fromkeys(["verdict", "reason", "standing"])),
        "violation": violation and violation._asdict(),
        "warning": recorder.warning(),
        "story": story(recorder.recording.plan, recorder.events) if has_failed else [],
    }


def verdict_of(outcome: Outcome) -> Json:
    standing = _STANDINGS.get(exit_code(outcome.verdict), "open")
    return {"verdict": outcome.verdict, "reason": outcome.reason, "standing": standing}


def story(plan: Plan, events: Sequence[Event]) -> list[tuple[str, int, int, str]]:
    """Each sentence with its kind, and its first and last line. A long story has a gap."""
    tellable = events if len(events) <= _MOST_TOLD_EVENTS else ()
    told = (
        (about.kind, about.first, about.last, text) for about, text in sentences(plan, tellable)
    )
    start, latest = next(told), deque(told, maxlen=_MOST_SENTENCES + 1)
    if tellable is events and len(latest) <= _MOST_SENTENCES:
        return [start, *latest]
    rest = list(latest)[1:]
    last = rest[0][1] - 1 if rest else events[-1].line
    return [start, ("gap", 2, last, f"Lines 2 to {last:,} are not told: the run is long."), *rest]


def _header(recording: Recording) -> Json:
    plan = recording.plan
    return {
        "algorithm": algorithm_name(plan),
        "adversary": plan.adversary.rpartition("/")[2],
        "seed": str(plan.seed),
        "delta": None if plan.delta is None else str(plan.delta),
        "model": _model_in_words(plan),
        "visibility": plan.model.written().get("visibility"),
        "isSeenWhole": plan.model.has_papers_look,
        "field": plan.number_field,
        "glyphs": [glyph._asdict() for glyph in glyphs_for(plan.colors)],
        "robots": [
            {"name": plan.label(index), "start": start._asdict(), **_frame(robot.frame)}
            for index, (robot, start) in enumerate(zip(plan.robots, recording.starts, strict=True))
        ],
    }


def _model_in_words(plan: Plan) -> list[str]:
    parts = ((key.replace("_", " "), value) for key, value in plan.model.written().items())
    words = [key if value is True else f"{key} {value}" for key, value in parts]
    return [plan.scheduler] * (plan.scheduler != "async") + words


def _frame(frame: Frame) -> Json:
    """The world's unit vectors as the robot sees them: the page need not know what a frame is."""
    axes = [write_point(frame.to_local(unit, ORIGIN)) for unit in (Point(1, 0), Point(0, 1))]
    a, b = approximate(frame.a), approximate(frame.b)
    words = f"turned {math.degrees(math.atan2(b, a)):.0f}°, scaled × {math.hypot(a, b):.3g}"
    return {"axes": axes, "frame": f"mirrored, {words}" if frame.mirrored else words}


def _point(point: Point) -> list[Any]:
    """Its exact coordinates; and after irrational ones, rationals to draw it by."""
    near = [str(rational_near(part)) for part in point] if any(map(field_of, point)) else []
    return [*write_point(point), *near]
