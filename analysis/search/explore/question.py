"""What a search is asked."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check.lemmas import LINE_IS_KEPT, TWO_PHASES, applicable
from lumiswarm.analysis.claim.claim import Claim, Coloring, Faulty
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import ASYNC, SCHEDULERS, Scheduler

DEFAULT_MAX_STATES = 3_000_000  # a few minutes, and about a gigabyte


@dataclass(frozen=True)
class Question:
    plan: Plan
    any_colors: bool = False
    divisions: int | None = None
    """Moves are seen and stopped at the multiples of 1/divisions of their length. None is 2, and
    a sample of eighths where moves are not traced."""
    max_states: int = DEFAULT_MAX_STATES
    given_frames: frozenset[int] = frozenset()
    """The robots whose frames the start fixes."""
    stops: int | None = None
    """If given, δ is ignored, and a schedule may stop so many moves anywhere."""
    after: tuple[Turn, ...] = ()
    """The search begins where these end, and a counterexample includes them."""
    samples_more: bool = True
    """Whether a search that has found nothing then samples what it does not cover."""
    claim: Claim | None = None
    """If given, `any_colors` means those that it allows."""
    may_shift: bool = False
    """Whether the start may lie elsewhere, within the claim, if the user's predicates mind that."""
    trusts_rule: bool = False
    """Whether the rule is taken to read no length, and is traced only where it has shown that its
    frame matters. A failure is earned all the same."""

    @property
    def scheduler(self) -> Scheduler:
        return SCHEDULERS[self.plan.scheduler]

    @property
    def takes_either_hand(self) -> bool:
        """Whether all robots might as well have the other handedness."""
        return self.plan.has_chirality and not self.given_frames and self.plan.model.axes != "both"

    def colorings(self, body: Body, budget: Budget) -> Iterable[Coloring]:
        """Those that the search starts from."""
        robots = self.plan.robots
        if not self.any_colors:
            return [tuple(robot.color for robot in robots)]
        if self.claim:
            faulty = Faulty(tuple(self.plan.byzantine), tuple(self.plan.may_crash))
            return self.claim.colorings([robot.at for robot in robots], body, budget, faulty)
        return product(self.plan.colors, repeat=len(robots))

    def lemmas(self, algorithm: Algorithm) -> set[str]:
        """The paper's lemmas that need no history, where their assumptions are met."""
        plan = self.plan
        is_too_wide = not self.scheduler.is_lock_step and algorithm.scheduler != ASYNC
        if self.any_colors or self.after or is_too_wide or plan.may_crash:
            return set()
        return applicable(algorithm, plan)[0] & {TWO_PHASES, LINE_IS_KEPT}
