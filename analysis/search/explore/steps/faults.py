"""What faulty robots do in a search."""

from collections.abc import Iterator

from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.analysis.search.explore.states.table import (
    BYZANTINE,
    CRASHED,
    MAY_CRASH,
    State,
    StateTable,
)
from lumiswarm.analysis.search.explore.steps.moves import ANYONE, Moves, RobotStep, Telling
from lumiswarm.world.model import laws
from lumiswarm.world.model.laws import CRASH, LOOK, POSE
from lumiswarm.world.plane.geometry import Point, mean

_FAR_OFF = 63  # times as far as from their mean: enough to outweigh the others, and to outrun δ


class FaultSteps:
    def __init__(self, table: StateTable, moves: Moves, colors: tuple[str, ...]) -> None:
        self._table = table
        self._moves = moves
        self._colors = colors

    def between_cycles(self, state: State) -> Iterator[tuple[int, RobotStep]]:
        """A crash after a Look is one of these too, since nobody could tell."""
        for robot, number in enumerate(state[1:]):
            own = self._table.all[number]
            if own.role.kind == MAY_CRASH and own.step == LOOK:
                yield robot, self._crash(RobotStep(number, ()))
            elif own.role.kind == BYZANTINE:
                yield from ((robot, pose) for pose in self._poses(state, number))

    def on_the_way(self, number: int, others: frozenset[int], telling: Telling) -> list[RobotStep]:
        """The crashes of a moving robot: where it is, and wherever it can be seen."""
        return list(
            map(
                self._crash,
                [RobotStep(number, ()), *self._moves.on_the_way(number, others, telling)],
            )
        )

    def _crash(self, before: RobotStep) -> RobotStep:
        table = self._table
        role = table.all[before.after].role._replace(kind=CRASHED)
        after = table.of_robot(role, laws.crash(table.robot(before.after)))
        return RobotStep(after, (*before.turns, Turn(ANYONE, CRASH)))

    def _poses(self, state: State, number: int) -> Iterator[RobotStep]:
        """On each landmark of the other robots, and outside beyond each of them: near, and far."""
        table = self._table
        robot_states = map(table.all.__getitem__, state[1:])
        others = frozenset(each.at for each in robot_states if each.role.kind != BYZANTINE)
        points = [table.points[other] for other in others]
        outwards = [p - mean(points) if len(points) > 1 else Point(1, 0) for p in points]
        pairs = list(zip(points, outwards, strict=True))
        outside = [point + way * times for times in (1, _FAR_OFF) for point, way in pairs]
        own, role = table.robot(number), table.all[number].role
        for point in dict.fromkeys([own.at, *self._moves.landmarks(others), *outside]):
            for color in self._colors:
                after = table.of_robot(role, laws.pose(point, color, self._colors))
                if after != number:
                    yield RobotStep(after, (Turn(ANYONE, POSE, at=point, color=color),))
