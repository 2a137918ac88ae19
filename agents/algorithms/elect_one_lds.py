"""Algorithm 2, ElectOneLDS: brings robots that agree on clockwise onto one line, without lights."""

from lumiswarm.agents import ORIGIN, Action, View, algorithm, f_falls

RULES = (
    "already-on-line",
    "strays-to-center",
    "vertex-or-center-waits",
    "insiders-to-nearest-vertex",
    "boundary-waits",
    "vertices-to-center",
    "center-waits",
    "contract-minimum-edge",
    "other-edges-wait",
)


@algorithm(
    goal="on-line",
    scheduler="unfair-ssync",
    needs_chirality=True,
    transitions=[f_falls],
    lemmas=["line-is-kept"],
    patient=True,
    rules=RULES,
)
def elect_one_lds(view: View) -> Action:
    if view.is_line:
        return Action(rule="already-on-line")

    hull = view.hull
    match hull.is_contractible, hull.is_symmetric:
        case False, True:
            if ORIGIN not in hull.vertices and hull.center != ORIGIN:
                return Action(to=hull.center, rule="strays-to-center")
            return Action(rule="vertex-or-center-waits")
        case False, False:
            # Line 5 also moves robots on an edge. Its lemma does not, and f only falls that way.
            if not hull.has_on_boundary(ORIGIN):
                return Action(to=hull.nearest_vertex(ORIGIN), rule="insiders-to-nearest-vertex")
            return Action(rule="boundary-waits")
        case True, True:
            if hull.center != ORIGIN:
                return Action(to=hull.center, rule="vertices-to-center")
            return Action(rule="center-waits")
        case _:  # contractible and asymmetric
            for edge in hull.rightmost_minimum_edges:
                if edge.holds(ORIGIN) and edge.rightmost != ORIGIN:
                    return Action(to=edge.rightmost, rule="contract-minimum-edge")
            return Action(rule="other-edges-wait")
