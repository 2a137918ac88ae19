"""Algorithm 2, then 3: gathers with two colours, in unfair SSYNC."""

from lumiswarm.agents.algorithms.elect_one_lds import elect_one_lds
from lumiswarm.agents.algorithms.gather import gather
from lumiswarm.agents.algorithms.lumi_gather import lumi_gather

gather_2 = gather(elect_one_lds, lumi_gather)
