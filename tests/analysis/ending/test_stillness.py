"""The proofs that nobody will move again, against a plain search of every state of the lights."""

from collections import Counter
from random import Random

import pytest
from gmpy2 import mpq

from lumiswarm.agents import Action, algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.seeing.view import View
from lumiswarm.analysis.ending.stillness import StillRobot, StillSwarm, by_mixes, by_palettes
from lumiswarm.world.model.board import Board
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point

pytestmark = pytest.mark.usefixtures("pure_rules")

COLORS = ("A", "B", "C")
FRAME = Frame(mpq(1), mpq(0))
READINGS = (
    lambda view: None,
    lambda view: min(view.points),
    lambda view: view.count("A"),
    lambda view: len(view.others),
)


def no_c(robots):
    return all(color != "C" for _, color in robots)


def random_rule(seed):
    reading = Random(seed).choice(READINGS)

    def rule(view):
        rng = Random(f"{seed} {view.color} {view.colors_seen} {reading(view)}")
        if rng.random() < 0.15:
            assert rng.random() < 0.5
            return Action(to=Point(1, 0))
        return Action(rng.choice((view.color, *COLORS)))

    return algorithm(colors=COLORS, goal=no_c if seed % 2 else "on-line")(rule)


def plainly(rule, robots):
    start = tuple((robot.color, robot.next_color) for robot in robots)
    seen, waiting, at_goal = {start}, [start], set()
    while waiting:
        state = waiting.pop()
        mix = tuple((robot.at, color) for robot, (color, _) in zip(robots, state, strict=True))
        at_goal.add(rule.goal.holds(mix))
        for index, (color, due) in enumerate(state):
            if robots[index].frame is None:
                continue
            after = due, due
            if color == due:
                try:
                    action = rule(View(Board(COLORS, mix).sight(index, color), FRAME))
                except AssertionError:
                    return None
                if action.to is not None:
                    return None
                after = color, action.color
            if (new := (*state[:index], after, *state[index + 1 :])) not in seen:
                seen.add(new)
                waiting.append(new)
    return at_goal.pop() if len(at_goal) == 1 else None


def test_what_is_proved_is_true():
    proved = Counter()
    for seed in range(300):
        rng, rule, robots = Random(-seed), random_rule(seed), []
        for _ in range(rng.randint(2, 4)):
            at, color = Point(rng.randint(0, 1), rng.randint(0, 1)), rng.choice("AAAB")
            if rng.random() < 0.15:
                robots.append(StillRobot(at, color, color, None))
            else:
                robots.append(StillRobot(at, color, rng.choice(color * 8 + "BC"), FRAME))
        with Body(rule) as body:
            swarm = StillSwarm(body, robots)
            found = by_mixes(swarm), by_palettes(swarm)
        if found != (None, None):
            assert set(found) <= {None, plainly(rule, robots)}, seed
        proved[found] += 1
    assert proved[True, True] and proved[False, False]
    assert proved[None, True] + proved[None, False] > 0
