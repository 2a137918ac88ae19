"""The whole swarm as a state machine, with no I/O, clock or randomness.

The referee steps each robot through `laws`, keeps the board that Looks are answered from, and
counts the evidence of asynchrony. A refused step raises `IllegalStep` and changes nothing.
"""

from collections.abc import Iterable

from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.model import laws
from lumiswarm.world.model.assumptions import PAPERS, Model
from lumiswarm.world.model.board import Configuration, Sight
from lumiswarm.world.model.coins import Luck
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.schedulers import ASYNC, SCHEDULERS
from lumiswarm.world.model.sight import board_for, with_luck
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number


class Referee:
    def __init__(
        self,
        robots: Iterable[Robot],
        colors: tuple[str, ...],
        delta: Number | None,
        model: Model = PAPERS,
    ) -> None:
        self.robots = list(robots)
        self.colors = colors
        self.delta = delta
        self.model = model
        self.board = board_for(model, delta, colors, self.configuration)
        self.scheduler = SCHEDULERS[ASYNC]
        """The narrowest that the run is keeping to. The referee does not enforce it."""
        self.crashed: set[int] = set()
        self.byzantine: frozenset[int] = frozenset()
        self.faulty: set[int] = set()
        """The crashed and the Byzantine: all that do not follow the rule."""
        self.may_crash: frozenset[int] = frozenset()
        """Those that can crash in the middle of a cycle."""
        self.sights: dict[int, Sight] = {}
        """What each robot's latest Look returned."""
        self.restarts = [0] * len(self.robots)
        self.resting: set[int] = set()
        """Robots whose last cycle did and tossed nothing, and whose view has not changed since."""
        self.moving = {i for i, robot in enumerate(self.robots) if robot.step == laws.MOVE}
        self.recolorings = 0
        self.relocations = 0
        self.last_pose_at: int | None = None
        """After how many cycles a Byzantine robot last changed."""
        self.cycles = 0
        self.stale_computes = 0
        self.looks_mid_move = 0
        self.moves_cut_short = 0
        self._under_way: set[int] = set()
        self._is_steered = False
        self._wary: set[int] = set()
        self._seen_version = [-1] * len(self.robots)
        self._seen_changes = [-1] * len(self.robots)

    @property
    def configuration(self) -> Configuration:
        return tuple((robot.at, robot.color) for robot in self.robots)

    @property
    def is_at_rest(self) -> bool:
        """Nothing can change again unless a Byzantine robot acts: a rule that did nothing would do
        nothing once more."""
        return len(self.resting) + len(self.faulty) == len(self.robots)

    @property
    def is_between_rounds(self) -> bool:
        return all(robot.step == laws.LOOK for robot in self.robots)

    @property
    def is_mid_round(self) -> bool:
        """A round's steps happen at once, so no goal or invariant is judged among them."""
        return self.scheduler.is_lock_step and not self.is_between_rounds

    def keep_to(self, scheduler: str) -> None:
        self.scheduler = SCHEDULERS[scheduler]

    def allow_faults(self, byzantine: Iterable[int], may_crash: Iterable[int]) -> None:
        self.byzantine, self.may_crash = frozenset(byzantine), frozenset(may_crash)
        self.faulty |= self.byzantine

    def expect_poses(self) -> None:
        """From now on a robot rests only from its second idle cycle after a pose. So a strategy
        that keeps steering is asked again, even if its last pose came to nothing."""
        self._is_steered = bool(self.byzantine)
        self._make_wary()

    def look(self, index: int, luck: Luck | None = None) -> Sight:
        if index in self.faulty:
            how = "has crashed" if index in self.crashed else "is Byzantine, and has no cycle"
            raise IllegalStep(f"the robot {how}")
        self.robots[index] = robot = laws.look(self.robots[index])
        self._seen_version[index] = self.board.version
        self._seen_changes[index] = self.recolorings + self.relocations
        if self._under_way:
            self.looks_mid_move += 1
        self.sights[index] = sight = self.board.sight(index, robot.color)
        if luck is not None:
            self.sights[index] = sight = with_luck(sight, luck)
        return sight

    def compute(self, index: int, color: str, to: Point | None, tossed: bool = False) -> Robot:
        before = self.robots[index]
        self.robots[index] = robot = laws.compute(before, color, to, self.colors)
        board = self.board
        self.cycles += 1
        if self._seen_changes[index] != self.recolorings + self.relocations:
            self.stale_computes += not self.scheduler.is_lock_step
        if robot.target is not None:
            self.moving.add(index)
            self.resting.discard(index)
        if color != before.color:
            self.recolorings += 1
            version = board.version
            board.recolor(index, before.color, color)
            self._disturb(index, version)
        elif robot.target is None and self._seen_version[index] == board.version and not tossed:
            if index in self._wary:
                self._wary.remove(index)
            else:
                self.resting.add(index)
        return robot

    def move(self, index: int, at: Point, done: bool) -> Robot:
        before = self.robots[index]
        self.robots[index] = robot = laws.move(before, at, done, self.delta)
        if at != before.at:
            self.relocations += 1
            version = self.board.version
            self.board.relocate(index, robot.color, at)
            self._disturb(index, version)
        if done:
            self.moving.discard(index)
            self.moves_cut_short += at != before.target
        if done or at in (before.origin, before.target):
            self._under_way.discard(index)
        else:
            self._under_way.add(index)
        return robot

    def restart(self, index: int) -> None:
        self.robots[index] = laws.restart(self.robots[index])
        self.restarts[index] += 1

    def crash(self, index: int) -> None:
        if self.robots[index].step != laws.LOOK and index not in self.may_crash:
            raise IllegalStep("a robot crashes for good only between two cycles")
        if index in self.faulty:
            raise IllegalStep("the robot is faulty already")
        self.robots[index] = laws.crash(self.robots[index])
        self.crashed.add(index)
        self.faulty.add(index)
        for among in (self.resting, self.moving, self._under_way):
            among.discard(index)

    def pose(self, index: int, at: Point, color: str) -> None:
        if index not in self.byzantine:
            raise IllegalStep("only a Byzantine robot takes any place and colour")
        before, version = self.robots[index], self.board.version
        self.robots[index] = laws.pose(at, color, self.colors)
        if color != before.color:
            self.board.recolor(index, before.color, color)
        if at != before.at:
            self.board.relocate(index, color, at)
        if self.robots[index] != before:
            self.last_pose_at = self.cycles
            self._seen_changes = [-1] * len(self.robots)
            self._disturb(index, version)
            self._make_wary()

    def _make_wary(self) -> None:
        if self._is_steered:
            self._wary = set(range(len(self.robots)))

    def _disturb(self, index: int, version_before: int) -> None:
        if self.board.version != version_before:
            self.resting.clear()
        else:
            self.resting.discard(index)
