"""Robots without lights that see only so far converge in SSYNC, from any connected start.

Ando, Oasa, Suzuki and Yamashita, "Distributed memoryless point convergence algorithm for mobile
robots with limited visibility". A reconstruction from accounts of it.
"""

from itertools import combinations

from lumiswarm.agents import (
    Action,
    Circle,
    Configuration,
    Transition,
    View,
    algorithm,
    rounded,
    smallest_enclosing_circle,
)

RANGE = 150


def _links_are_kept(before: Configuration, after: Configuration) -> bool:
    """Two robots that see each other both stay within half the range of their midpoint, so they
    still do after any round."""
    ranges = [
        (Circle(old, RANGE**2), Circle(new, RANGE**2))
        for (old, _), (new, _) in zip(before, after, strict=True)
    ]
    return all(
        new.encloses(other_new.center)
        for (old, new), (other_old, other_new) in combinations(ranges, 2)
        if old.encloses(other_old.center)
    )


@algorithm(
    visibility=RANGE,
    scheduler="ssync",
    goal="converged",
    needs_connected=True,
    transitions=[
        Transition(
            "links-are-kept",
            _links_are_kept,
            invariant_under=frozenset({"shift", "turn", "mirror"}),
            is_lemma=True,
        )
    ],
    usual_start="grid",
    patient=True,
    rules=("to-center", "held-back"),
)
def go_to_center(view: View) -> Action:
    circle = smallest_enclosing_circle(view.points)
    step = rounded(circle.center)
    # Every midpoint is within one radius of the centre, so in a small circle no tether is taut.
    if 5 * circle.squared_radius <= view.squared_range:
        return Action(to=step, rule="to-center")
    slack = Circle(step * 2, view.squared_range)  # nobody within it holds the step back
    tethers = (Circle(p / 2, view.squared_range / 4) for p in view.points if not slack.encloses(p))
    share = min((tether.fraction_inside(step) for tether in tethers), default=1)
    return Action(to=step * share, rule="to-center" if share == 1 else "held-back")
