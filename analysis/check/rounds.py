"""Finds the SSYNC rounds in a trace, and checks the claims that are about rounds.

A round is the robots that act on one and the same configuration. It is over when they have all
finished moving. Under a simulator no round may begin before that (Lemma 1). A bare SSYNC algorithm
promises nothing once one does, so from there on its claims are dropped.
"""

from collections import defaultdict

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.potentials.measures import Potential, f, first_change, g
from lumiswarm.agents.robot.body import Decision
from lumiswarm.analysis.check.lemmas import F_FALLS, G_FALLS, ROUNDS
from lumiswarm.analysis.check.report import Violation
from lumiswarm.world.model.board import Configuration
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee


class NotSsync(Exception):
    """Two rounds of a bare SSYNC algorithm overlap."""


class Rounds:
    def __init__(
        self,
        algorithm: Algorithm,
        plan: Plan,
        referee: Referee,
        active: set[str],
        checked: defaultdict[str, int],
    ) -> None:
        self._referee = referee
        self._plan = plan
        self._active = active
        self._checked = checked
        # Algorithm 4 simulates only off the line, and there the lights are all the simulator's.
        self._only_off_line = ROUNDS in algorithm.claims and algorithm.inner is None
        self._simulated_color = algorithm.inner_color or {
            color: "" if self._only_off_line else color for color in algorithm.colors
        }
        self._changes = 0
        self._round_began_at = -1
        self._unfinished: set[int] = set()
        self._potential: tuple[str, Potential] | None = None
        self._measured: tuple[str, int, Potential] | None = None

    def looked(self, robot: int, decision: Decision) -> None:
        color, to, _ = decision
        simulated = self._simulated_color
        if to is None and simulated[color] == simulated[self._referee.robots[robot].color]:
            return
        if self._only_off_line and self._referee.board.layout.is_line:
            return
        if ROUNDS in self._active:
            self._checked[ROUNDS] += 1
        if self._changes != self._round_began_at:
            if self._unfinished and ROUNDS not in self._active:
                raise NotSsync
            if self._unfinished:
                late, early = self._plan.label(robot), self._plan.label(min(self._unfinished))
                message = (
                    f"{late} acts on a newer configuration than {early}, in one round (Lemma 1)"
                )
                raise Violation(ROUNDS, message)
            self._round_began_at = self._changes
            self._potential = self._measure()
        self._unfinished.add(robot)

    def changed(self, old_color: str, new_color: str, moved: bool) -> None:
        simulated = self._simulated_color
        self._changes += moved or simulated[old_color] != simulated[new_color]

    def finished(self, robot: int) -> None:
        """The robot's cycle is over, or its Look has been voided."""
        if robot not in self._unfinished:
            return
        self._unfinished.remove(robot)
        if self._unfinished or self._potential is None or self._changes == self._round_began_at:
            return
        claim, before = self._potential
        self._checked[claim] += 1
        component, sign = first_change(before, self._value_of(claim))
        if sign >= 0:
            name = claim[0]
            how = f"{name}{component} rose" if sign else "it stayed the same"
            raise Violation(claim, f"{name} did not fall in the round that ends here: {how}")

    def _measure(self) -> tuple[str, Potential] | None:
        claim = G_FALLS if self._referee.board.layout.is_line else F_FALLS
        return (claim, self._value_of(claim)) if claim in self._active else None

    def _value_of(self, claim: str) -> Potential:
        """One round's end is the next one's beginning, so the last value is kept."""
        if self._measured is None or self._measured[:2] != (claim, self._changes):
            self._measured = claim, self._changes, self._work_out(claim)
        return self._measured[2]

    def _work_out(self, claim: str) -> Potential:
        simulated: Configuration = tuple(
            (robot.at, self._simulated_color[robot.color]) for robot in self._referee.robots
        )
        if claim == G_FALLS:
            return g(simulated)
        return f(simulated, mirrored=self._plan.robots[0].frame.mirrored)
