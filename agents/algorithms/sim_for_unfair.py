"""Algorithm 1, SIM-for-Unfair: runs an unfair-SSYNC algorithm of k colours in ASYNC with 3k.

Each turn of the cycle S(tay) → M(ove) → E(nd) is one round of the simulated algorithm.
"""

from lumiswarm.agents import Action, Algorithm, Lift, View

COLORS = ("S", "M", "E")
RULES = ("execute", "not-enabled", "follow-to-m", "follow-to-e", "follow-to-s")


def sim_for_unfair(simulated: Algorithm) -> Algorithm:
    lights = Lift(simulated, COLORS)

    def rule(view: View) -> Action:
        outer, inner = lights.split(view)
        match outer.colors_seen:
            case ("S",):
                action = simulated(inner_view := inner.view)
                if action.changes_anything(inner_view):
                    color = lights.join("M", action.color or inner.color)
                    return Action(color, action.to, rule=f"execute/{action.rule}")
                return Action(rule=f"not-enabled/{action.rule}")
            case ("S", "M"):
                return Action(lights.join("M", inner.color), rule="follow-to-m")
            case ("M",) | ("M", "E"):
                return Action(lights.join("E", inner.color), rule="follow-to-e")
            case ("E",) | ("S", "E"):
                return Action(lights.join("S", inner.color), rule="follow-to-s")
            case _:
                return Action(rule="no-case-applies")

    return lights.declare(rule, rules=RULES, lemmas=["two-phases-at-most", "rounds-do-not-overlap"])
