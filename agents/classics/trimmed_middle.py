"""Of three or more robots without lights, the correct ones converge in FSYNC, if at most one is
Byzantine.

A reconstruction after Bouzid, Potop-Butucaru and Tixeuil, "Optimal Byzantine-resilient convergence
in oblivious robot networks".

Their robots live on a line. A Byzantine robot here can leave it, so the rule is applied along each
of two shared axes. It does not need to know which way they point.
"""

from lumiswarm.agents import Action, Point, View, algorithm, midpoint

BYZANTINE = 1


@algorithm(
    multiplicity="strong",
    axes="one",
    scheduler="fsync",
    goal="converged",
    robots=f"{2 * BYZANTINE + 1}+",
    max_byzantine=BYZANTINE,
    patient=True,
    rules=("to-middle",),
)
def trimmed_middle(view: View) -> Action:
    robots = [point for point in view.points for _ in range(view.robots_at(point))]
    xs, ys = sorted(x for x, _ in robots), sorted(y for _, y in robots)
    # Drops the lowest and the highest, but never the own position, which is 0.
    low = Point(min(xs[BYZANTINE], 0), min(ys[BYZANTINE], 0))
    high = Point(max(xs[-1 - BYZANTINE], 0), max(ys[-1 - BYZANTINE], 0))
    return Action(to=midpoint(low, high), rule="to-middle")
