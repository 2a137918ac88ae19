"""The transitions that a search answers for.

They see both configurations in the coordinates of the first, with the robots sorted by both. So
sorting a state's robots is sound, and its symmetries are tested as they are for an invariant.
"""

from collections.abc import Sequence

from lumiswarm.agents.declaring.goals import MIRROR, SCALE, SIMILARITY
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.potentials.roots import TooClose
from lumiswarm.analysis.search.explore.frames.asking import Frames
from lumiswarm.analysis.search.explore.states.predicates import Lineup, Predicates


class Changes:
    def __init__(
        self, frames: Frames, transitions: Sequence[Transition], *, is_reckless: bool
    ) -> None:
        self._inquiry = inquiry = frames.inquiry
        is_lock_step = inquiry.question.scheduler.is_lock_step
        self.of_edges = tuple(t for t in transitions if is_lock_step or t.inner_color is None)
        """Those that are about the scheduler's own rounds or steps."""
        self.of_simulated_rounds = tuple(t for t in transitions if t not in self.of_edges)
        made = SIMILARITY if frames.reductions.forgets_scale else SIMILARITY - {SCALE}
        # A mirror image has robots of the other handedness, and looks the same to such a lemma.
        to_a_lemma = made - {MIRROR} if inquiry.body.algorithm.needs_chirality else made
        is_unknown = any(
            not (to_a_lemma if each.is_lemma else made) <= each.invariant_under
            for each in transitions
        )
        predicates = Predicates(inquiry, frames.reductions, is_unknown=is_unknown)
        self._facts = predicates.facts if is_unknown and not is_reckless else predicates.here

    def is_allowed(self, swarm: Lineup) -> bool:
        """Of one that has its `change`. Raises `UnsoundReduction`."""
        try:
            return not self._facts(swarm)[1]
        except TooClose as close:
            self._inquiry.doubt = str(close)
            return True
