"""Algorithm 4: gathers with three colours, in ASYNC."""

from lumiswarm.agents.algorithms.elect_one_lds import elect_one_lds
from lumiswarm.agents.algorithms.gather import gather
from lumiswarm.agents.algorithms.lumi_gather_in_async import lumi_gather_in_async
from lumiswarm.agents.algorithms.sim_for_unfair import sim_for_unfair

gather_3 = gather(sim_for_unfair(elect_one_lds), lumi_gather_in_async)
