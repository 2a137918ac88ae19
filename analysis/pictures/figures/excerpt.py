"""The stretch of a recorded run that the figures show."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property

from lumiswarm.analysis.pictures.glyphs import Glyph, glyphs_for
from lumiswarm.analysis.pictures.magnitudes import Ruler
from lumiswarm.analysis.pictures.recorder import Recorder, algorithm_name
from lumiswarm.analysis.pictures.recording import Moment
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import ORIGIN, collinear

_LINES = re.compile(r"([0-9]{0,18})[:-]([0-9]{0,18})")
_PLAIN_EXPONENTS = range(-3, 6)
_PLAIN_OFFSET = 1e3


class Excerpt:
    """From the state after moment `first` to that after moment `last`."""

    def __init__(self, recorder: Recorder, first: int, last: int) -> None:
        self._recorder = recorder
        self.recording = recording = recorder.recording
        self.events = recorder.events
        self.first = first
        self.moments = recording.moments[first : last + 1]
        self.points = recording.points.values
        self.glyphs = glyphs_for(recording.plan.colors)
        self.violation = recorder.violation()
        self.opening = list(recording.starts)
        """Each robot's state at the first moment."""
        for moment in recording.moments[: first + 1]:
            if moment.robot >= 0:
                self.opening[moment.robot] = moment
        outcome, count = recorder.outcome(), len(self.opening)
        self.verdict = outcome.verdict if outcome else "incomplete"
        self.reaches_end = last == len(recording.moments) - 1
        self.subject = f"{algorithm_name(recording.plan)}, {count} robot{'s' * (count != 1)}"

    @classmethod
    def of_lines(cls, recorder: Recorder, lines: str | None) -> "Excerpt":
        """`lines` is FIRST:LAST, where either may be left out."""
        found = _LINES.fullmatch(str(lines).strip() if lines else ":")
        if not found:
            raise InputError(f"--lines takes FIRST:LAST, such as 1:200, not {lines!r}")
        known = [moment.line for moment in recorder.recording.moments]
        first = bisect_left(known, int(found[1] or 1))
        last = bisect_right(known, int(found[2] or known[-1])) - 1
        if first > last:
            raise InputError(f"--lines {lines} holds no event; the trace has 1:{known[-1]}")
        return cls(recorder, first, last)

    def between(self, first_line: int, last_line: int) -> "Excerpt":
        return Excerpt.of_lines(self._recorder, f"{first_line}:{last_line}")

    @cached_property
    def ruler(self) -> Ruler:
        """The world's own, unless the swarm is too small, too large or too far off for it."""
        fitted = Ruler.around(self.points[point] for point in self._visited)
        is_near = max(map(abs, fitted(ORIGIN))) < _PLAIN_OFFSET
        exponent = 0 if fitted.exponent in _PLAIN_EXPONENTS else fitted.exponent
        return Ruler(ORIGIN if is_near else fitted.origin, exponent)

    def axis_name(self, axis: int) -> str:
        name, ruler = "xy"[axis], self.ruler
        measured = name if ruler.origin == ORIGIN else f"({name} − {name}₀)"
        return f"{measured} / 1e{ruler.exponent}" if ruler.exponent else measured

    @cached_property
    def spots(self) -> dict[int, tuple[float, float]]:
        """Each point on which some robot stands at some time, by the ruler."""
        return {point: self.ruler(self.points[point]) for point in self._visited}

    @cached_property
    def line_axis(self) -> int | None:
        """If the robots keep to one line: the coordinate that changes most along it."""
        visited = [self.points[point] for point in self._visited]
        if not collinear(visited):
            return None
        x, y = visited[-1] - visited[0]
        return int(y * y > x * x)

    @cached_property
    def glyphs_shown(self) -> list[Glyph]:
        return [self.glyphs[color] for color in sorted({state.color for state in self._states})]

    @property
    def loop_line(self) -> int | None:
        """The first line of the loop, if it begins here."""
        start = self.recording.loop_start
        if start is None or not self.first <= start < self.first + len(self.moments) - 1:
            return None
        return self.recording.moments[start].line + 1

    @property
    def _states(self) -> list[Moment]:
        return [*self.opening, *(moment for moment in self.moments if moment.robot >= 0)]

    @cached_property
    def _visited(self) -> list[int]:
        return list(dict.fromkeys(state.at for state in self._states))

    @property
    def round_starts(self) -> dict[int, int]:
        """The line of each Compute that begins a round → the round's number."""
        recording, after = self.recording, self.first + len(self.moments)
        return {
            recording.moments[position].line: number
            for number, position in enumerate(recording.round_starts, 1)
            if self.first < position < after
        }

    def steps(self) -> Iterator[tuple[list[Moment], Moment]]:
        """Each robot's event, after all robots' states just before it. The list is reused."""
        states = list(self.opening)
        for moment in self.moments[1:]:
            if moment.robot >= 0:
                yield states, moment
                states[moment.robot] = moment

    @cached_property
    def moves(self) -> list[tuple[int, Moment]]:
        """Each piece of movement, after the point at which it began."""
        starts = ((states[moment.robot].at, moment) for states, moment in self.steps())
        return [(start, moment) for start, moment in starts if moment.at != start]

    @cached_property
    def closing(self) -> list[Moment]:
        """Each robot's state at the last moment."""
        latest = {moment.robot: moment for moment in self.moments}
        return [latest.get(robot, state) for robot, state in enumerate(self.opening)]
