"""Stops of several robots in one round that break an invariant, where no single stop does."""

from collections.abc import Hashable, Iterator, Mapping
from typing import TypeAlias

from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.states.predicates import Lineup
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.plane.geometry import Point, along
from lumiswarm.world.plane.numbers import ONE, Number

Shares: TypeAlias = Mapping[int, Number]
"""Of their ways, for the robots that are stopped. The others arrive."""


def suspicious_stops(inquiry: Inquiry, swarm: Lineup) -> Iterator[Shares]:
    """Of a swarm that is about to move: all are stopped after the same share of their ways."""
    paths = {i: (robot.at, robot.target) for i, robot in enumerate(swarm.robots) if robot.target}
    if len(paths) > 1 and inquiry.for_moves.affords(len(paths)):
        for share in _equal_shares(inquiry, swarm, paths):
            yield dict.fromkeys(paths, share)


def stopped(swarm: Lineup, shares: Shares) -> Lineup:
    """When the round is over."""
    robots = [
        Robot(along(r.at, r.target, shares.get(i, ONE)) if r.target else r.at, r.color)
        for i, r in enumerate(swarm.robots)
    ]
    return swarm._replace(robots=robots)


def _equal_shares(
    inquiry: Inquiry, swarm: Lineup, paths: Mapping[int, tuple[Point, Point]]
) -> Iterator[Number]:
    from lumiswarm.analysis.tracing.looks import answer_of, like

    def ask(share: Number) -> Hashable:
        robots = stopped(swarm, dict.fromkeys(paths, share)).robots
        traced = [robot._replace(at=like(share, robot.at)) for robot in robots]
        return answer_of(inquiry.body, share, swarm._replace(robots=traced).facts)

    if swept := inquiry.for_moves.along_a_move(swarm.judge, ask):
        yield from (case.witness[0] for case in swept.cases if case.witness)
