"""When a strategy steers the Byzantine robots: just before Looks, since only a Look can tell.

Once the correct robots have long taken no notice, it is not asked any more. The Byzantine robots
then keep still, so that the run can end as any other does.
"""

from collections.abc import Sequence

from lumiswarm.world.adversary.strategy import Adversary, Pose
from lumiswarm.world.model import laws
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import SCHEDULERS, narrowest
from lumiswarm.world.plane.geometry import Point

_PATIENCE = 50  # cycles for each correct robot


class Steering:
    def __init__(self, swarm: Referee) -> None:
        swarm.expect_poses()
        self._swarm = swarm
        self._relocations = swarm.relocations
        self._quiet_since = swarm.cycles

    def poses(self, adversary: Adversary, admitted: Sequence[int]) -> list[tuple[int, Pose]]:
        """Each Byzantine robot's new pose, to be taken ahead of the admitted steps."""
        swarm = self._swarm
        lookers = [robot for robot in admitted if swarm.robots[robot].step == laws.LOOK]
        if not lookers or self._is_ignored() or self._would_split_an_instant(adversary):
            return []
        poses = []
        for robot in sorted(swarm.byzantine):
            if (wish := adversary.steer(robot, lookers)) is not None:
                at, color = wish
                state = laws.pose(Point(*at), color, swarm.colors)
                if state != swarm.robots[robot]:
                    poses.append((robot, Pose(state.at, color)))
        return poses

    def _is_ignored(self) -> bool:
        """Whether the correct robots have long stood still, or moved only as one."""
        swarm = self._swarm
        if swarm.relocations != self._relocations:
            self._relocations = swarm.relocations
            if len({r.at for i, r in enumerate(swarm.robots) if i not in swarm.faulty}) > 1:
                self._quiet_since = swarm.cycles
        correct = len(swarm.robots) - len(swarm.faulty)
        return swarm.cycles - self._quiet_since >= _PATIENCE * correct

    def _would_split_an_instant(self, adversary: Adversary) -> bool:
        scheduler = SCHEDULERS[narrowest(adversary.schedulers)]
        return scheduler.has_instants and bool(scheduler.holding_up_looks(self._swarm.robots))
