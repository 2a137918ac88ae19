"""Robots without lights that count stacks converge in ASYNC.

A reconstruction after Cohen and Peleg.
"""

from lumiswarm.agents import Action, View, algorithm, mean, rounded


@algorithm(multiplicity="strong", goal="converged", patient=True, rules=("to-center",))
def center_of_gravity(view: View) -> Action:
    robots = [point for point in view.points for _ in range(view.robots_at(point))]
    return Action(to=rounded(mean(robots)), rule="to-center")
