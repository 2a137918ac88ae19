"""The result that the paper improves on: gathers with ten colours, in ASYNC."""

from lumiswarm.agents.algorithms.gather_2 import gather_2
from lumiswarm.agents.algorithms.sim_for_fair import sim_for_fair

gather_10 = sim_for_fair(gather_2)
