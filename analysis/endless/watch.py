"""What the robots did in the last stretch of an overdue run."""

from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE, Robot, fraction_gone
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import bits


class Watch:
    def __init__(self) -> None:
        self._turns: list[Turn] = []
        self._one_of_each: dict[Turn, Turn] = {}  # or a long watch would take megabytes
        self._choices: set[tuple[int, str, Point | None]] = set()
        self._last_news = 0
        self._moved: set[int] = set()
        self._recolored: set[int] = set()
        self._bits = 0

    def add(self, robot: int, before: Robot, after: Robot) -> None:
        if before.step == MOVE:
            self._turns.append(
                Turn(robot, MOVE, fraction_gone(before, after.at), after.step == LOOK)
            )
            self._moved.add(robot)
            self._bits = max(self._bits, *map(bits, after.at))
            return
        turn = Turn(robot, before.step)
        self._turns.append(self._one_of_each.setdefault(turn, turn))
        if before.step == COMPUTE:
            if after.color != before.color:
                self._recolored.add(robot)
            if (choice := (robot, after.color, after.target)) not in self._choices:
                self._choices.add(choice)
                self._last_news = len(self._turns)

    def is_in_a_rut(self) -> bool:
        """Whether the second half brought no robot a colour and destination new to it."""
        return 2 * self._last_news <= len(self._turns)

    def lap(self) -> list[Turn] | None:
        """The shortest schedule that was repeated throughout, at least twice."""
        turns = self._turns
        borders = [0]  # for each prefix, how long a proper prefix also ends it
        for turn in turns[1:]:
            length = borders[-1]
            while length and turn != turns[length]:
                length = borders[length - 1]
            borders.append(length + (turn == turns[length]))
        period = len(turns) - borders[-1]
        return turns[-period:] if 2 * period <= len(turns) else None

    def what_changes(self) -> str:
        if not self._moved and not self._recolored:
            return "no robot has moved or changed its light lately, but some have yet to act"
        lights = f"the lights of {counted(len(self._recolored), 'robot')} are still changing"
        if not self._moved:
            return f"nobody moves, but {lights}"
        places = "old" if self.is_in_a_rut() else "new"
        moves = (
            f"the positions of {counted(len(self._moved), 'robot')} are still changing "
            f"({places} destinations, coordinates of up to {self._bits} bits)"
        )
        return f"{moves}, and {lights}" if self._recolored else moves
