"""Divides any run into rounds, for finding one's way in it.

A round is the robots that act on one and the same configuration. The next begins with the first
Compute that acts on a newer one after they have all finished. Under SSYNC and under a lift
these are the paper's rounds. Unlike `check.rounds` this needs no rule, and puts up with overlap.
"""

from lumiswarm.agents.declaring.declaration import ROUNDS, Algorithm
from lumiswarm.world.model.laws import Robot


class RoundStarts:
    def __init__(self, algorithm: Algorithm | None) -> None:
        self._simulated_color = algorithm.inner_color if algorithm else {}
        # Algorithm 4 simulates only off the line, and there the lights are all the lift's.
        self._unlit_off_line = bool(
            algorithm and ROUNDS in algorithm.lemmas and not algorithm.inner
        )
        self._changes = 0
        self._seen: dict[int, int] = {}
        self._began_at = -1
        self._unfinished: set[int] = set()

    def looked(self, robot: int) -> None:
        self._seen[robot] = self._changes

    def computed(self, robot: int, before: Robot, after: Robot, on_line: bool) -> bool:
        """Whether this Compute begins a round."""
        recolors = (on_line or not self._unlit_off_line) and self._differ(before.color, after.color)
        if not recolors and after.target is None:
            return False
        self._changes += recolors
        begins = self._seen[robot] > self._began_at and not self._unfinished
        if begins:
            self._began_at = self._seen[robot]
        if after.target is not None and self._seen[robot] == self._began_at:
            self._unfinished.add(robot)
        return begins

    def moved(self, robot: int, before: Robot, after: Robot) -> None:
        self._changes += after.at != before.at
        if after.target is None:
            self._unfinished.discard(robot)

    def _differ(self, one: str, other: str) -> bool:
        return self._simulated_color.get(one, one) != self._simulated_color.get(other, other)
