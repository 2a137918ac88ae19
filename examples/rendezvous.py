"""Four classic algorithms for two robots. Only the last one works in ASYNC.

    lumiswarm explore --algorithm examples/rendezvous.py:two_colors --scheduler async --any-colors

The two with lights are Viglietta's.
"""

from lumiswarm.agents import Action, View, algorithm


@algorithm(scheduler="fsync")
def to_midpoint(view: View) -> Action:
    ((other, _),) = view.others
    return Action(to=other / 2, rule="to-midpoint")


@algorithm(scheduler="central")
def to_other(view: View) -> Action:
    ((other, _),) = view.others
    return Action(to=other, rule="to-other")


@algorithm(colors=("A", "B"), scheduler="ssync")
def two_colors(view: View) -> Action:
    ((other, other_color),) = view.others
    match view.color, other_color:
        case "A", "A":
            return Action("B", other / 2, rule="meet-halfway")
        case "A", "B":
            return Action(to=other, rule="chase")
        case "B", "B":
            return Action("A", rule="start-again")
        case _:
            return Action(rule="wait")


@algorithm(colors=("A", "B", "C"))
def three_colors(view: View) -> Action:
    ((other, other_color),) = view.others
    match view.color, other_color:
        case "A", "A":
            return Action("B", other / 2, rule="meet-halfway")
        case ("A", "B") | ("B", "C") | ("C", "A"):
            return Action(to=other, rule="chase")
        case "B", "B":
            return Action("C", rule="both-have-moved")
        case "C", "C":
            return Action("A", rule="start-again")
        case _:
            return Action(rule="wait")
