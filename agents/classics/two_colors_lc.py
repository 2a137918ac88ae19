"""The rule of two-colors also works in ASYNC if Look and Compute are one step, from any colours.

Okumura, Wada and Katayama, "Optimal asynchronous rendezvous for mobile robots with lights". The
rule as spin-light has it.
"""

from lumiswarm.agents import Action, View, algorithm
from lumiswarm.agents.classics.two_colors import two_colors


@algorithm(
    colors=("A", "B"),
    scheduler="lc-atomic",
    robots=2,
    any_colors=True,
    rules=two_colors.rules,
)
def two_colors_lc(view: View) -> Action:
    return two_colors(view)
