"""Finds the SSYNC rounds in a run, and checks what is claimed of them.

A round is the robots that act on one and the same configuration. It is over when they have all
finished moving. Under a simulator no round may begin before that (Lemma 1). A bare SSYNC algorithm
promises nothing once one does, so from there on its lemmas are dropped.
"""

from collections import defaultdict
from collections.abc import Sequence

from lumiswarm.agents.declaring.declaration import ROUNDS
from lumiswarm.agents.robot.body import Body, Decision
from lumiswarm.analysis.check.report import Violation
from lumiswarm.analysis.claim.transitions import Change, applicable, transitions_of
from lumiswarm.world.model.laws import LOOK, Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee


def require_allowed(change: Change, body: Body, checked: defaultdict[str, int]) -> None:
    for name, fault in change.judged(body):
        checked[name] += 1
        if fault:
            raise Violation(name, fault)


class Rounds:
    def __init__(
        self, plan: Plan, body: Body, referee: Referee, checked: defaultdict[str, int]
    ) -> None:
        algorithm = body.algorithm
        self.transitions = transitions_of(algorithm, plan, of_rounds=True)
        self._must_not_overlap = ROUNDS in applicable(algorithm, plan)[0]
        self.is_watching = self._must_not_overlap or bool(self.transitions)
        """False from when two rounds overlap, where that is allowed."""
        self._referee = referee
        self._plan = plan
        self._body = body
        self._checked = checked
        # Algorithm 4 simulates only off the line, and there the lights are all the simulator's.
        self._only_off_line = ROUNDS in algorithm.lemmas and algorithm.inner is None
        self._simulated_color = algorithm.inner_color or {
            color: "" if self._only_off_line else color for color in algorithm.colors
        }
        self._changes = 0
        self._round_began_at = -1
        self._unfinished: set[int] = set()
        self._before: Sequence[Robot] = ()

    def looked(self, robot: int, decision: Decision) -> None:
        """Raises `Violation`."""
        color, to, _ = decision
        simulated = self._simulated_color
        if to is None and simulated[color] == simulated[self._referee.robots[robot].color]:
            return
        if self._only_off_line and self._referee.board.layout.is_line:
            return
        if self._must_not_overlap:
            self._checked[ROUNDS] += 1
        if self._changes != self._round_began_at:
            if self._unfinished and self._must_not_overlap:
                late, early = self._plan.label(robot), self._plan.label(min(self._unfinished))
                message = (
                    f"{late} acts on a newer configuration than {early}, in one round (Lemma 1)"
                )
                raise Violation(ROUNDS, message)
            self.is_watching = not self._unfinished
            self._round_began_at = self._changes
            self._before = tuple(self._referee.robots)
        self._unfinished.add(robot)

    def stepped(self, robot: int, before: Robot) -> Change | None:
        """After anything but a Look. Gives the round that this ends, once it is found to keep its
        transitions. Raises `Violation`, `RuleFailure` and `TooClose`."""
        now, simulated = self._referee.robots[robot], self._simulated_color
        self._changes += now.at != before.at or simulated[now.color] != simulated[before.color]
        if now.step != LOOK or robot not in self._unfinished:
            return None
        self._unfinished.remove(robot)
        if self._unfinished:
            return None
        change = Change(self._plan, self.transitions, self._before, tuple(self._referee.robots))
        require_allowed(change, self._body, self._checked)
        return change
