"""Algorithm 1 around gather-2: gathers with six colours, in ASYNC."""

from lumiswarm.agents.algorithms.gather_2 import gather_2
from lumiswarm.agents.algorithms.sim_for_unfair import sim_for_unfair

gather_6 = sim_for_unfair(gather_2)
