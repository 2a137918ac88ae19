"""The strategy of a run without an adversary."""

from lumiswarm.world.adversary.strategy import Adversary


class Harmless(Adversary):
    def is_steady(self, *, on_virtual_time: bool) -> bool:
        return on_virtual_time
