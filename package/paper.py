"""The paper's algorithms, the means to compose and lift them, and its potentials."""

from lumiswarm.agents.algorithms.gather import gather
from lumiswarm.agents.algorithms.sim_for_fair import sim_for_fair
from lumiswarm.agents.algorithms.sim_for_unfair import sim_for_unfair
from lumiswarm.agents.catalog.built_in import IN_THE_PAPER
from lumiswarm.agents.potentials import f_falls, g_falls
from lumiswarm.agents.potentials.measures import f, first_change, g

elect_one_lds = IN_THE_PAPER["elect-line"]
lumi_gather = IN_THE_PAPER["line-gather-2"]
lumi_gather_in_async = IN_THE_PAPER["line-gather-3"]
gather_2 = IN_THE_PAPER["gather-2"]
gather_3 = IN_THE_PAPER["gather-3"]
gather_6 = IN_THE_PAPER["gather-6"]
gather_10 = IN_THE_PAPER["gather-10"]

__all__ = [
    "elect_one_lds",
    "f",
    "f_falls",
    "first_change",
    "g",
    "g_falls",
    "gather",
    "gather_2",
    "gather_3",
    "gather_6",
    "gather_10",
    "lumi_gather",
    "lumi_gather_in_async",
    "sim_for_fair",
    "sim_for_unfair",
]
