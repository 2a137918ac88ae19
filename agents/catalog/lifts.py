"""Turns an SSYNC algorithm into an ASYNC one, through either simulator."""

from functools import lru_cache

from lumiswarm.agents.algorithms.sim_for_fair import sim_for_fair
from lumiswarm.agents.algorithms.sim_for_unfair import sim_for_unfair
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.world.basics.errors import unknown

_SIMULATORS = {"3k": sim_for_unfair, "5k": sim_for_fair}


@lru_cache(maxsize=8)  # a game goes on only with the very same algorithm
def lifted(inner: Algorithm, lift: str) -> Algorithm:
    if lift not in _SIMULATORS:
        raise unknown("lift", lift, _SIMULATORS)
    return _SIMULATORS[lift](inner)
