"""Rows and crowds restate the view and the laws. So every real run must be a path of them."""

from collections import Counter
from functools import cache
from itertools import pairwise, product
from random import Random
from typing import NamedTuple

import pytest
from crowd_rules import claim_of, random_table
from gmpy2 import mpq

from lumiswarm.agents import Point
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.proving.crowds.prover import CrowdProver
from lumiswarm.analysis.proving.crowds.steps import NOWHERE, Crowd, CrowdSteps, Deed, RobotKind
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model import laws
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import Frame
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

SHARES = list(map(mpq, ["1/2", "1/3", "5/7", "1/50", "49/50"]))


class Real(NamedTuple):
    """A robot on the x-axis, with what it has decided."""

    robot: laws.Robot
    color: str | None = None
    to: Point | None = None

    @property
    def x(self):
        return self.robot.at.x

    @property
    def is_idle(self):
        return self.robot.step == laws.LOOK


class Moment(NamedTuple):
    swarm: tuple[Real, ...]
    crowd: Crowd
    points: tuple
    """Where its named points really are."""


def slot_of(x, points):
    if x in points:
        return 2 * points.index(x)
    zones = (2 * i + 1 for i, pair in enumerate(pairwise(points)) if min(pair) < x < max(pair))
    return next(zones, None)


def kind_of(real, points):
    next_color = "" if real.color in (None, real.robot.color) else real.color
    to = NOWHERE if real.to is None else slot_of(real.to.x, points)
    return RobotKind(slot_of(real.x, points), real.robot.color, next_color, to)


def fits(swarm, crowd, points):
    """What a crowd means, as the manual says it."""
    row, kinds = crowd.row, [kind_of(real, points) for real in swarm]
    if list(points) not in (sorted(set(points)), sorted(set(points), reverse=True)):
        return False
    left, middle, right = [points[slot // 2] for slot in row.middle] or (0, 0, 0)
    shown = (
        {real.x for real, kind in zip(swarm, kinds, strict=True) if fact.counts(*kind[:2])}
        for fact in row.facts
    )
    return (
        set(kinds) <= crowd.kinds
        and all(kind.color in row.may[kind.slot] for kind in kinds)
        and all(len(each) >= fact.least for each, fact in zip(shown, row.facts, strict=True))
        and left + right == 2 * middle
    )


def landmarks(swarm):
    places = {real.x for real in swarm}
    return sorted({*places, (min(places) + max(places)) / 2})


class Walk:
    """Takes real steps at random, and finds each among those of the crowds."""

    def __init__(self, claim, body, rng, state_of=lambda crowd: crowd):
        self.claim, self.body, self.rng, self.state_of = claim, body, rng, state_of
        self.scheduler = SCHEDULERS[claim.scheduler]
        self.steps = CrowdSteps(claim, body, Budget())
        self.from_crowd = cache(lambda crowd: list(self.steps.from_crowd(crowd)))
        self.deeds = set()

    def start(self):
        rng, spread = self.rng, self.rng.choice([2, 3, 5, 13])
        places = [rng.randrange(spread) for _ in range(rng.randint(1, rng.choice([4, 12])))]
        colors = self.claim.first_colors
        swarm = tuple(Real(laws.Robot(Point(x, 0), rng.choice(colors))) for x in places)
        for crowd in self.steps.starts():
            for points in product(landmarks(swarm), repeat=len(crowd.row.may) // 2 + 1):
                if fits(swarm, crowd, points):
                    return Moment(swarm, self.state_of(crowd), points)
        raise AssertionError(f"no start covers {swarm}")

    def on_from(self, moment, length):
        rng, count = self.rng, len(moment.swarm)
        haste = [rng.choice([1, 1, 10, 100]) for _ in range(count)]
        for _ in range(length):
            (robot,) = rng.choices(range(count), haste)
            if not moment.swarm[robot].is_idle:
                yield (moment := self.stepped(moment, robot))
            elif not self.scheduler.is_lock_step:
                moment = self.looked(moment, robot)
            elif all(real.is_idle for real in moment.swarm):
                for each in rng.sample(range(count), rng.choice(self.scheduler.group_sizes(count))):
                    moment = self.looked(moment, each)

    def looked(self, moment, index):
        swarm, robot = list(moment.swarm), moment.swarm[index].robot
        lights = [each.robot[:2] for each in swarm]
        board = board_for(self.claim.model, None, self.claim.algorithm.colors, lights)
        frame = Frame(mpq(self.rng.choice([-3, 0, 2])), mpq(self.rng.choice([-1, 5])))
        color, to, _ = self.body.decide(board.sight(index, robot.color), frame)
        if to is not None or color != robot.color:
            swarm[index] = Real(laws.look(robot), color, to)
        assert moment.crowd.may_look and fits(swarm, moment.crowd, moment.points)
        return moment._replace(swarm=tuple(swarm))

    def stepped(self, moment, index):
        old, points = moment.swarm[index], moment.points
        deed, new = self.real_step(old, moment)
        swarm = (*moment.swarm[:index], new, *moment.swarm[index + 1 :])
        others = {kind_of(real, points) for i, real in enumerate(swarm) if i != index}
        may_look = not self.scheduler.is_lock_step or all(real.is_idle for real in swarm)
        wanted = deed, kind_of(old, points), kind_of(new, points)
        self.deeds.add(deed)
        for step in self.from_crowd(moment.crowd):
            if step[:3] == wanted and others <= step.others and step.after.may_look == may_look:
                for named in self.namings(step, points, swarm):
                    goes = ((slot_of(r.x, points), slot_of(r.x, named)) for r in swarm)
                    if fits(swarm, step.after, named) and all(b in step.goes[a] for a, b in goes):
                        return Moment(swarm, self.state_of(step.after), named)
        raise AssertionError(f"no step leads from {moment} to {swarm}")

    def namings(self, step, points, swarm):
        known = sorted({*points, *landmarks(swarm)})
        return product(
            *(
                [x for x in known if slot in step.goes[slot_of(x, points)]]
                for slot in step.after.row.slots[::2]
            )
        )

    def real_step(self, real, moment):
        rng, (robot, color, to) = self.rng, real
        if robot.step == laws.COMPUTE:
            robot = laws.compute(robot, color, to, self.claim.algorithm.colors)
            if to is None or not (self.scheduler.is_lock_step or color == real.robot.color):
                return Deed.COMPUTE, Real(robot, None, to)
        deeds = [Deed.ARRIVE, *[Deed.STOP] * (not self.claim.is_rigid)]
        deed = rng.choice(deeds + [Deed.PAUSE] * (not self.scheduler.is_lock_step))
        if deed is Deed.ARRIVE:
            return deed, Real(laws.move(robot, to, True, None))
        low, high = sorted((real.x, to.x))
        odd = [x for x in (*moment.points, *landmarks(moment.swarm)) if low < x < high]
        at = Point(rng.choice([*odd, *odd, low + (high - low) * rng.choice(SHARES)]), 0)
        robot = laws.move(robot, at, deed is Deed.STOP, abs(at.x - real.x))
        return deed, Real(robot, None, to if deed is Deed.PAUSE else None)


PAPERS = [("line-gather-3", False), ("line-gather-3", True), ("line-gather-2", False)]


@pytest.mark.parametrize("walks", [300, *in_soak(20_000)])
@pytest.mark.parametrize(("rule", "rigid"), [*PAPERS, *in_soak(("gather-6", False))])
def test_real_runs_of_the_papers_algorithms_are_paths_of_the_proof(rule, rigid, walks):
    """Most walks go on from a real moment in the state that has been met least."""
    claim, rng = claim_of(rule, rigid=rigid), Random(rule)
    with Body(claim.algorithm, reuses=False) as body:
        states = {each.key: each for each in CrowdProver(claim, body, Budget()).proof(999).states}
        walk = Walk(claim, body, rng, lambda crowd: states[crowd.key])
        visits, moments = Counter(), {}
        for number in range(walks):
            first = moments[min(moments, key=visits.get)] if number % 3 else walk.start()
            for moment in (first, *walk.on_from(first, 6 * len(first.swarm))):
                visits[moment.crowd] += 1
                moments[moment.crowd] = moment
    print(f"{rule}: {walks} walks met {len(visits)} of {len(states)} states")
    assert len(visits) > len(states) / 3


MODELS = [{}, {"lights": "external"}, {"lights": "internal"}, {"any_colors": True}]
MODELS += [{"lights": "external", "multiplicity": "none"}, {"needs_rigid": True}]


@pytest.mark.parametrize(("tables", "most_points"), [(6, 3), *in_soak((90, 4))])
@pytest.mark.parametrize("scheduler", ["async", "ssync", "fsync", "central"])
def test_real_runs_of_random_rules_are_paths_of_unmerged_crowds(scheduler, tables, most_points):
    rng, deeds = Random(scheduler), set()
    for seed in range(tables):
        claim = claim_of(random_table(f"{scheduler} {seed}", **MODELS[seed % 6]), scheduler)
        with Body(claim.algorithm, reuses=False) as body:
            walk = Walk(claim, body, rng)
            for _ in range(3):
                for moment in walk.on_from(walk.start(), 20):
                    if len(moment.points) > most_points:
                        break  # such a crowd has very many steps
        deeds |= walk.deeds
    assert deeds >= {Deed.COMPUTE, Deed.STOP, Deed.ARRIVE}
