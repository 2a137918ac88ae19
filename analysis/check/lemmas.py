"""The paper's lemmas about single configurations and about the line. `rounds` has Lemma 1."""

from collections import defaultdict

from lumiswarm.agents.declaring.declaration import (
    LINE_IS_KEPT,
    SEGMENT_SHRINKS,
    TWO_PHASES,
    Algorithm,
)
from lumiswarm.analysis.check.report import Violation
from lumiswarm.analysis.claim.transitions import phase_of
from lumiswarm.world.model.board import Snapshot
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point, squared_distance, turn
from lumiswarm.world.plane.numbers import Number

THREE_PHASES_MESSAGE = "S, M and E are shown together while Algorithm 1 runs"
LINE_LEFT_MESSAGE = "the robots were on one line, and have left it (Corollary 1)"


def shows_three_phases(algorithm: Algorithm, snapshot: Snapshot) -> bool:
    if len(snapshot.palette) < 3 or len(set(map(phase_of, snapshot.palette))) < 3:
        return False
    return algorithm.inner is not None or not snapshot.layout.is_line


class StateLemmas:
    def __init__(
        self,
        algorithm: Algorithm,
        referee: Referee,
        active: set[str],
        checked: defaultdict[str, int],
    ) -> None:
        self._algorithm = algorithm
        self._referee = referee
        self._active = active
        self._checked = checked
        self._line: tuple[Point, Point] | None = None
        self._last_ss: Number | None = None
        self._has_left_ss = False

    def after_change(self, moved_to: Point | None) -> None:
        active, snapshot = self._active, self._referee.board.snapshot
        if TWO_PHASES in active:
            self._checked[TWO_PHASES] += 1
            if shows_three_phases(self._algorithm, snapshot):
                raise Violation(TWO_PHASES, THREE_PHASES_MESSAGE)
        if LINE_IS_KEPT in active:
            self._keep_line(snapshot, moved_to)
        if SEGMENT_SHRINKS in active:
            self._shrink_segment(snapshot)

    def _keep_line(self, snapshot: Snapshot, moved_to: Point | None) -> None:
        if self._line is not None:
            if moved_to is None:
                return
            self._checked[LINE_IS_KEPT] += 1
            if self._line[0] != self._line[1] and not turn(*self._line, moved_to):
                return
            if not snapshot.layout.is_line:
                raise Violation(LINE_IS_KEPT, LINE_LEFT_MESSAGE)
        if snapshot.layout.is_line:
            self._line = snapshot.layout.ends

    def _shrink_segment(self, snapshot: Snapshot) -> None:
        if snapshot.palette != ("S",):
            self._has_left_ss = True
        elif len(snapshot.layout.points) == 2:
            now = squared_distance(*snapshot.layout.points)
            if self._last_ss is not None and self._has_left_ss:
                self._checked[SEGMENT_SHRINKS] += 1
                if not _shorter_by_two_delta(self._last_ss, now, self._referee.delta):
                    message = "from one SS to the next the segment has not shrunk by 2δ"
                    raise Violation(SEGMENT_SHRINKS, message)
            self._last_ss, self._has_left_ss = now, False


def _shorter_by_two_delta(old: Number, new: Number, delta: Number | None) -> bool:
    """√new + 2δ ≤ √old, squared twice. With rigid moves there is no second SS at all."""
    if delta is None:
        return False
    slack = old - new - 4 * delta * delta
    return bool(slack >= 0 and slack * slack >= 16 * delta * delta * new)
