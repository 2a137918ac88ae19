"""Whether the world takes steps. While it does not, its clock stands still too."""

from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.model.outcome import CodeLost
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.standing import Condition, Lineup, lineup


class Pause:
    def __init__(self, live_run: LiveRun) -> None:
        self.is_on = False
        self._live_run = live_run
        self._condition: Condition | None = None
        self._robots: Lineup = ()
        self._began_at = self._seconds_before = 0.0

    def clock(self) -> float:
        return (self._began_at if self.is_on else running_time()) - self._seconds_before

    def begin(self) -> None:
        if not self.is_on:
            self.is_on, self._began_at = True, running_time()

    def begin_when(self, condition: Condition | None) -> None:
        """Once, and in place of any earlier condition. If it raises `CodeLost`, the run ends."""
        self._condition = condition
        self.heed_condition()

    def end(self) -> None:
        if self.is_on:
            self.is_on = False
            self._seconds_before += running_time() - self._began_at
            self.heed_condition()

    def heed_condition(self) -> None:
        """Call it after whatever changes a robot."""
        if self._condition is None or self.is_on or self._live_run.outcome:
            return
        self._robots = lineup(self._live_run.referee.robots, self._robots)
        try:
            if self._condition(self._robots):
                self._condition = None
                self.begin()
        except CodeLost as lost:
            self._live_run.conclude(lost.outcome)
