"""The paper's lemmas about single configurations and about the line. `rounds` has the others."""

from collections import defaultdict

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.check.report import Violation
from lumiswarm.world.model.board import Snapshot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import Point, squared_distance, turn
from lumiswarm.world.plane.numbers import Number

TWO_PHASES = "two-phases-at-most"
ROUNDS = "rounds-do-not-overlap"
LINE_IS_KEPT = "line-is-kept"
F_FALLS = "f-falls"
G_FALLS = "g-falls"
SEGMENT_SHRINKS = "segment-shrinks"

THREE_PHASES_MESSAGE = "S, M and E are shown together while Algorithm 1 runs"
LINE_LEFT_MESSAGE = "the robots were on one line, and have left it (Corollary 1)"


def applicable(algorithm: Algorithm, plan: Plan) -> tuple[set[str], dict[str, str]]:
    """The lemmas whose assumptions this run meets, and why each of the others is left out."""
    skipped: dict[str, str] = {}
    # A simulator's own lemmas assume nothing of the algorithm inside it.
    about_the_rest = algorithm.claims - ({TWO_PHASES, ROUNDS} if algorithm.inner else set())
    if algorithm.needs_chirality and not plan.has_chirality:
        skipped |= dict.fromkeys(about_the_rest, "the robots do not share a handedness")
    colors = {robot.color for robot in plan.robots}
    if colors != {algorithm.colors[0]}:
        in_first_phase = {_phase(color) for color in colors} == {_phase(algorithm.colors[0])}
        unmet = about_the_rest if in_first_phase else algorithm.claims
        skipped |= dict.fromkeys(unmet, "the robots do not all start with the first colour")
    if lost := algorithm.model.lost_in(plan.model):
        skipped |= dict.fromkeys(algorithm.claims, f"the run has {plan.model.worded(lost[0])}")
    if plan.byzantine or plan.may_crash:
        why = "some robot is Byzantine" if plan.byzantine else "a robot may crash within its cycle"
        skipped |= dict.fromkeys(algorithm.claims, why)
    return set(algorithm.claims) - set(skipped), dict(sorted(skipped.items()))


def shows_three_phases(algorithm: Algorithm, snapshot: Snapshot) -> bool:
    if len(snapshot.palette) < 3 or len(set(map(_phase, snapshot.palette))) < 3:
        return False
    return algorithm.inner is not None or not snapshot.layout.is_line


def _phase(color: str) -> str:
    return color.partition(":")[0]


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
