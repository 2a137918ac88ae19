"""A run as a table that the viewer and the figures can index: one `Moment` for each event.

Events go through the referee, and a moment holds what came of its event. So whoever draws a run
needs to know nothing of the model. Points, hulls and stages are kept once each, and go by number.
"""

import math
from collections.abc import Hashable
from itertools import combinations, count, starmap
from typing import Generic, NamedTuple, TypeVar

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures.look_details import LookDetails
from lumiswarm.analysis.pictures.magnitudes import Ruler, log10
from lumiswarm.analysis.pictures.round_starts import RoundStarts
from lumiswarm.analysis.pictures.stages import Stage, hull_after_move, hull_stage, line_stage
from lumiswarm.world.model.board import Snapshot
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.hull import Hull
from lumiswarm.world.trace.reader import Event
from lumiswarm.world.trace.stepping import take_event

T = TypeVar("T", bound=Hashable)

NOWHERE = -1
CRASHED = "crashed"
BYZANTINE = "byzantine"
STALE = "stale"
_EDITIONS = count(1)


class Moment(NamedTuple):
    line: int
    kind: str
    """The event's kind, or "start"."""
    t: float
    stage: int
    outline: int
    note: str = ""
    """A Compute's rule, an adversary's name or a verdict."""
    mark: str = ""
    """A Look "mid-move", a "stale" Compute, or a move that is "passing", "arrived" or "stopped"."""
    robot: int = -1
    """Whose event it is. The rest is that robot's state after it."""
    step: str = ""
    """The step that it takes next, or "crashed" or "byzantine"."""
    held: bool = False
    color: int = 0
    at: int = NOWHERE
    target: int = NOWHERE


class Outline(NamedTuple):
    """A hull. Its measures are logarithms to base ten, which never underflow; None for zero."""

    vertices: tuple[int, ...]
    log_area: float | None
    log_diameter: float | None


class Numbered(Generic[T]):
    """Distinct values, in the order in which they came."""

    def __init__(self) -> None:
        self.values: list[T] = []
        self._numbers: dict[T, int] = {}

    def number(self, value: T) -> int:
        number = self._numbers.setdefault(value, len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number


class Recording:
    def __init__(self, plan: Plan, algorithm: Algorithm | None) -> None:
        self.edition = next(_EDITIONS)
        """No other recording has it. So a page can tell one that has grown from a new one."""
        self.plan = plan
        self.algorithm = algorithm
        self.points = Numbered[Point]()
        self.details = LookDetails(self.points.number)
        self.stages = Numbered[Stage]()
        self.outlines: list[Outline] = []
        self.round_starts: list[int] = []
        """The moments of the Computes that begin a round."""
        self._referee = plan.referee()
        self._rounds = RoundStarts(algorithm)
        self._color_number = {color: number for number, color in enumerate(plan.colors)}
        self._held: set[int] = set()
        self._after_steps = [0]
        self._at = [self.points.number(robot.at) for robot in plan.robots]
        self._targets = [NOWHERE] * len(plan.robots)
        self._hull = self._referee.board.layout.hull
        self._staged: Snapshot | None = None
        self._add_outline(self._hull)
        self._restage()
        self.moments = [Moment(1, "start", 0.0, self._stage, 0)]
        self.starts = [self._moment(Event(1, "start", 0.0, i), "") for i in range(len(self._at))]
        """Each robot's state before its first event."""

    @property
    def loop_start(self) -> int | None:
        """The moment whose state comes again at the end. The loop begins on the next line."""
        steps, moments = self.plan.loop_from, self._after_steps
        return moments[steps] if steps is not None and 0 <= steps < len(moments) - 1 else None

    def add(self, event: Event) -> None:
        """Raises `IllegalStep`, and adds nothing, if the model forbids the event."""
        mark = self._apply(event)
        self.details.note(len(self.moments), event, self._referee)
        if self.plan.is_step(event.kind, event.robot):
            self._after_steps.append(len(self.moments))
        self.moments.append(self._moment(event, mark))

    def _apply(self, event: Event) -> str:
        referee, kind, robot = self._referee, event.kind, event.robot
        before = referee.robots[robot]
        mid_move, stale = referee.looks_mid_move, referee.stale_computes
        take_event(referee, event)
        after = referee.robots[robot]
        if kind == LOOK:
            self._rounds.looked(robot)
            return "mid-move" if referee.looks_mid_move > mid_move else ""
        if kind == COMPUTE:
            self._computed(robot, before, after)
            return STALE if referee.stale_computes > stale else ""
        if kind == MOVE:
            return self._moved(robot, before, after)
        if kind == POSE:
            self._relocate(robot, before.at, after.at)
            self._restage()
        elif kind == CRASH:
            self._targets[robot] = NOWHERE
        elif kind == "hold":
            self._held.add(robot)
        elif kind == "release":
            self._held.discard(robot)
        return ""

    def _computed(self, robot: int, before: Robot, after: Robot) -> None:
        if self._rounds.computed(robot, before, after, len(self._hull.vertices) < 3):
            self.round_starts.append(len(self.moments))
        if after.target is not None:
            self._targets[robot] = self.points.number(after.target)
        if after.color != before.color:
            self._restage()

    def _moved(self, robot: int, before: Robot, after: Robot) -> str:
        self._rounds.moved(robot, before, after)
        self._relocate(robot, before.at, after.at)
        if after.step == MOVE:
            return "passing"
        self._targets[robot] = NOWHERE
        return "arrived" if after.at == before.target else "stopped"

    def _relocate(self, robot: int, left: Point, at: Point) -> None:
        if at != left:
            self._at[robot] = self.points.number(at)
            hull = hull_after_move(self._hull, self._referee.board.layout, left, at)
            if hull.vertices != self._hull.vertices:
                self._add_outline(hull)
            self._hull = hull
            self._restage()

    def _add_outline(self, hull: Hull) -> None:
        ruler = Ruler.around(hull.vertices)
        pairs = combinations(map(ruler, hull.vertices), 2)
        diameter = max(starmap(math.dist, pairs), default=0.0)
        log_diameter = math.log10(diameter) + ruler.exponent if diameter else None
        vertices = tuple(map(self.points.number, hull.vertices))
        self.outlines.append(Outline(vertices, log10(hull.area), log_diameter))

    def _restage(self) -> None:
        if len(self._hull.vertices) > 2:
            self._stage = self.stages.number(hull_stage(self._hull))
        elif (snapshot := self._referee.board.snapshot) is not self._staged:
            self._staged = snapshot
            read_as = self.algorithm.inner_color if self.algorithm else {}
            self._stage = self.stages.number(line_stage(snapshot, read_as))

    def _moment(self, event: Event, mark: str) -> Moment:
        t, robot = max(event.t, self.moments[-1].t), event.robot
        common = event.line, event.kind, t, self._stage, len(self.outlines) - 1, event.text, mark
        if robot < 0:
            return Moment(*common)
        state = self._referee.robots[robot]
        fault = BYZANTINE if robot in self.plan.byzantine else CRASHED
        return Moment(
            *common,
            robot,
            fault if robot in self._referee.faulty else state.step,
            robot in self._held,
            self._color_number[state.color],
            self._at[robot],
            self._targets[robot],
        )
