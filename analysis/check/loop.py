"""Verifies that the end of a trace can be repeated for ever, fairly, and keeps missing the goal."""

from collections.abc import Mapping

from lumiswarm.agents.body import Decision
from lumiswarm.analysis.similarity import squared_scale
from lumiswarm.world.geometry import Point
from lumiswarm.world.laws import COMPUTE
from lumiswarm.world.referee import Referee

FAIR_LOOP = "fair-loop"


class Loop:
    def __init__(
        self, referee: Referee, decisions: Mapping[int, Decision], line: int, *, fair: bool
    ) -> None:
        self._fair = fair
        self._changes = referee.recolorings + referee.relocations
        self.acted: set[int] = set()
        self.missed_goal = False
        self._referee = referee
        self._decisions = decisions
        self._line = line
        self._cuts = referee.moves_cut_short
        self._shape, self._points = self._state()

    def description(self) -> str | None:
        """What happens for ever, or None if this is no such loop."""
        referee = self._referee
        shape, points = self._state()
        everyone_acted = len(self.acted | referee.crashed) == len(referee.robots)
        changed = referee.recolorings + referee.relocations != self._changes
        if not (
            self.missed_goal
            and (everyone_acted if self._fair else changed)
            and shape == self._shape
        ):
            return None
        scale = squared_scale(self._points, points)
        # A stop that is legal at one size need not be at another.
        if scale is None or (scale != 1 and referee.moves_cut_short != self._cuts):
            return None
        if points == self._points:
            how = "in the same state"
        elif scale == 1:
            how = "in the same state, only turned or shifted"
        else:
            how = f"in the same state, only scaled (squared distances × {scale})"
        who = "every robot acts" if everyone_acted else "an unfair scheduler leaves some robots out"
        return f"the steps from line {self._line} on can repeat for ever: {who}, and they end {how}"

    def _state(self) -> tuple[list[object], list[Point]]:
        shape: list[object] = []
        points: list[Point] = []
        for index, robot in enumerate(self._referee.robots):
            color, to, _ = self._decisions[index] if robot.step == COMPUTE else ("", None, "")
            shape.append((robot.color, robot.step, color, to is None))
            points += [p for p in (robot.at, robot.origin, robot.target, to) if p is not None]
        return shape, points
