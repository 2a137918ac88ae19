"""What a simulator keeps of the algorithm that it runs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial, wraps

from lumiswarm.agents.composing.product import Product
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.goals import GATHERED, Predicate
from lumiswarm.agents.seeing.view import Rule
from lumiswarm.world.model.board import Configuration
from lumiswarm.world.model.schedulers import ASYNC


class Lift(Product):
    """A simulator's colours around an SSYNC algorithm. `declare` makes the ASYNC algorithm."""

    def __init__(self, simulated: Algorithm, colors: tuple[str, ...]) -> None:
        super().__init__(colors, simulated.colors)
        self._simulated = simulated

    def declare(self, rule: Rule, *, rules: Iterable[str], lemmas: Iterable[str]) -> Algorithm:
        """`rules` and `lemmas` are the simulator's own."""
        inner, project = self._simulated, self.inner_color
        goal = inner.goal
        if goal != GATHERED:  # which reads no colour, and which `prove` must know again
            goal = replace(goal, holds=partial(_on_inner_colors, goal.holds, project))
        return replace(
            inner,
            rule=rule,
            colors=self.colors,
            goal=goal,
            invariants={
                name: partial(_on_inner_colors, holds, project)
                for name, holds in inner.invariants.items()
            },
            # The rounds of a lift within this one are not told apart.
            transitions=tuple(
                replace(each, inner_color=project)
                for each in inner.transitions
                if each.inner_color is None
            ),
            starts=inner.starts
            and wraps(inner.starts)(partial(_on_inner_colors, inner.starts, project)),
            scheduler=ASYNC,
            # A simulator's phases start alike, and wait for every robot.
            any_colors=False,
            max_crashes=0,
            max_byzantine=0,
            rules=(*rules, *inner.rules),
            lemmas=frozenset(lemmas).union(inner.lemmas if inner.scheduler != ASYNC else ()),
            inner=inner,
            inner_color=project,
        )


def _on_inner_colors(holds: Predicate, project: Mapping[str, str], robots: Configuration) -> bool:
    return holds(tuple((point, project[color]) for point, color in robots))
