"""Plays a counterexample's loop on with plain numbers: nothing is traced, and no answer reused."""

from itertools import combinations
from typing import NamedTuple

from lumiswarm.agents import ORIGIN, View, squared_distance
from lumiswarm.world.model import laws
from lumiswarm.world.model.plan import DEFAULT_MAX_BITS, read_plan
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.geometry import along
from lumiswarm.world.plane.numbers import bits
from support import point, steps_of, trace_of


class Lap(NamedTuple):
    misses_goal: bool
    moves: bool


class PlainLaps:
    """A step that a later lap does not allow raises `IllegalStep`."""

    def __init__(self, folder, algorithm):
        self.plan, self.algorithm = read_plan(trace_of(folder)[0]), algorithm
        self.robots = [laws.Robot(robot.at, robot.color) for robot in self.plan.robots]
        self.decided = {}
        turns = []
        for step in steps_of(folder):
            index, kind, share = step["robot"], step["event"], None
            if kind == "move":
                share = laws.fraction_gone(self.robots[index], point(step["at"]))
            turns.append((index, kind, share, step.get("done")))
            self.take(*turns[-1])
        self.loop = turns[self.plan.loop_from :]

    def laps(self, most):
        """They end early at the usual `max_bits`, and when one ends exactly as it began."""
        for _ in range(most):
            before, misses_goal, moves = (self.robots[:], dict(self.decided)), False, False
            for index, *turn in self.loop:
                at = self.robots[index].at
                self.take(index, *turn)
                moves |= at != self.robots[index].at
                misses_goal = misses_goal or (self.is_judged() and not self.is_at_goal())
            yield Lap(misses_goal, moves)
            longest = max(bits(number) for robot in self.robots for number in robot.at)
            if longest > DEFAULT_MAX_BITS or before == (self.robots, self.decided):
                return

    def take(self, index, kind, share, done):
        robot = self.robots[index]
        if kind == "look":
            frame = self.plan.robots[index].frame
            board = self.plan.board([each[:2] for each in self.robots])
            action = self.algorithm(View(board.sight(index, robot.color), frame))
            to = frame.to_world(action.to or ORIGIN, robot.at)
            self.decided[index] = action.color or robot.color, to
            self.robots[index] = laws.look(robot)
        elif kind == "compute":
            self.robots[index] = laws.compute(robot, *self.decided.pop(index), self.plan.colors)
        else:
            at = along(robot.origin or robot.at, robot.target or robot.at, share)
            self.robots[index] = laws.move(robot, at, done, self.plan.delta)

    def is_judged(self):
        is_lock_step = SCHEDULERS[self.plan.scheduler].is_lock_step
        return not is_lock_step or all(robot.step == "look" for robot in self.robots)

    def is_at_goal(self):
        if not self.algorithm.goal.is_approximate:
            return self.algorithm.goal.holds(tuple(sorted(each[:2] for each in self.robots)))
        points = [p for robot in self.robots for p in (robot.at, robot.target) if p is not None]
        points += [to for _, to in self.decided.values()]
        most = self.plan.epsilon**2
        return all(squared_distance(p, q) <= most for p, q in combinations(points, 2))
