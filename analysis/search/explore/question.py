"""What a search is asked."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from lumiswarm.agents.declaring.declaration import LINE_IS_KEPT, TWO_PHASES, Algorithm
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim, Coloring, Faulty
from lumiswarm.analysis.claim.transitions import applicable
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import SCHEDULERS, Scheduler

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
        return self._lemmas(algorithm) & {TWO_PHASES, LINE_IS_KEPT}

    def transitions(self, algorithm: Algorithm) -> list[Transition]:
        lemmas = self._lemmas(algorithm)
        return [each for each in algorithm.transitions if each.name in lemmas or not each.is_lemma]

    def _lemmas(self, algorithm: Algorithm) -> set[str]:
        is_too_wide = (
            not self.scheduler.is_lock_step and SCHEDULERS[algorithm.scheduler].is_lock_step
        )
        if (self.any_colors and not algorithm.any_colors) or self.after or is_too_wide:
            return set()
        return applicable(algorithm, self.plan)[0]
