"""The simulator that the paper improves on: an SSYNC algorithm of k colours in ASYNC with 5k.

The paper only cites it (Das, Flocchini, Prencipe, Santoro and Yamashita, 2016). These rules are a
reconstruction, and have not been checked against that text.
"""

from lumiswarm.agents import Action, Algorithm, Lift, View

COLORS = ("T", "M", "S", "F", "W")
RULES = ("execute", "too-late", "moved", "try-again", "finished", "next-cycle", "keep-turn")


def sim_for_fair(simulated: Algorithm) -> Algorithm:
    lights = Lift(simulated, COLORS)

    def rule(view: View) -> Action:
        outer, inner = lights.split(view)
        seen = outer.palette
        match outer.color:
            case "T" if seen <= {"T", "S"}:
                action = simulated(inner.view)
                color = lights.join("M", action.color or inner.color)
                return Action(color, action.to, rule=f"execute/{action.rule}")
            case "T" if "M" in seen:
                return Action(lights.join("W", inner.color), rule="too-late")
            case "M" if seen <= {"M", "W", "S"}:
                return Action(lights.join("S", inner.color), rule="moved")
            case "W" if "M" not in seen:
                return Action(lights.join("T", inner.color), rule="try-again")
            case "S" if seen <= {"S", "F"}:
                return Action(lights.join("F", inner.color), rule="finished")
            case "F" if seen <= {"F", "T"}:
                return Action(lights.join("T", inner.color), rule="next-cycle")
            case _:
                return Action(rule="keep-turn")

    return lights.declare(rule, rules=RULES, lemmas=["rounds-do-not-overlap"])
