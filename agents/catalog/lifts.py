"""Turns an SSYNC algorithm into an ASYNC one, through either simulator."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial, wraps

from lumiswarm.agents.algorithms import sim_for_fair, sim_for_unfair
from lumiswarm.agents.composing.product import Product
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.goals import GATHERED, Predicate
from lumiswarm.world.basics.errors import unknown
from lumiswarm.world.model.board import Configuration

_SIMULATORS = {
    "3k": (sim_for_unfair.sim_for_unfair, sim_for_unfair.COLORS, sim_for_unfair.RULES),
    "5k": (sim_for_fair.sim_for_fair, sim_for_fair.COLORS, sim_for_fair.RULES),
}
_CLAIMS = {
    "3k": frozenset({"two-phases-at-most", "rounds-do-not-overlap"}),
    "5k": frozenset({"rounds-do-not-overlap"}),
}


@lru_cache(maxsize=8)  # a game goes on only with the very same algorithm
def lifted(inner: Algorithm, lift: str) -> Algorithm:
    if lift not in _SIMULATORS:
        raise unknown("lift", lift, _SIMULATORS)
    simulator, colors, rules = _SIMULATORS[lift]
    lights = Product(colors, inner.colors)
    project = lights.inner_color
    goal = inner.goal
    if goal != GATHERED:  # which reads no colour, and which `prove` must know again
        goal = replace(goal, holds=partial(_on_inner_colors, goal.holds, project))
    return replace(
        inner,
        rule=simulator(inner, lights),
        colors=lights.colors,
        goal=goal,
        invariants={
            name: partial(_on_inner_colors, holds, project)
            for name, holds in inner.invariants.items()
        },
        starts=inner.starts
        and wraps(inner.starts)(partial(_on_inner_colors, inner.starts, project)),
        scheduler="async",
        # A simulator's phases start alike, and wait for every robot.
        any_colors=False,
        max_crashes=0,
        max_byzantine=0,
        rules=rules + inner.rules,
        claims=_CLAIMS[lift] | (inner.claims if inner.scheduler != "async" else frozenset()),
        inner=inner,
        inner_color=project,
    )


def _on_inner_colors(holds: Predicate, project: Mapping[str, str], robots: Configuration) -> bool:
    return holds(tuple((point, project[color]) for point, color in robots))
