"""Robots without lights that see only so far converge in SSYNC, from any connected start.

Ando, Oasa, Suzuki and Yamashita, "Distributed memoryless point convergence algorithm for mobile
robots with limited visibility". A reconstruction from accounts of it.

Two robots that see each other both stay within half the range of their midpoint, so they still do
after any round.
"""

from lumiswarm.agents import Action, Circle, View, algorithm, rounded, smallest_enclosing_circle


@algorithm(
    visibility=150,
    scheduler="ssync",
    goal="converged",
    needs_connected=True,
    usual_start="grid",
    patient=True,
    rules=("to-center", "held-back"),
)
def go_to_center(view: View) -> Action:
    step = rounded(smallest_enclosing_circle(view.points).center)
    tethers = (Circle(point / 2, view.squared_range / 4) for point in view.points)
    share = min(tether.fraction_inside(step) for tether in tethers)
    return Action(to=step * share, rule="to-center" if share == 1 else "held-back")
