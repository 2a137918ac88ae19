"""Algorithm 3, LUMI-Gather: gathers from a line with two colours, in unfair SSYNC."""

from lumiswarm.agents import Action, View, algorithm, g_falls

RULES = (
    "a-gathered",
    "aa-meet-halfway",
    "a-endpoint-waits",
    "a-inner-to-nearest-endpoint",
    "b-endpoint-turns-a",
    "b-waits",
    "only-a-waits",
    "b-to-only-a",
    "aba-meet-halfway",
    "a-waits-for-b",
    "b-to-midpoint",
)


@algorithm(
    colors=("A", "B"),
    scheduler="unfair-ssync",
    needs_line=True,
    transitions=[g_falls],
    lemmas=["line-is-kept"],
    patient=True,
    rules=RULES,
)
def lumi_gather(view: View) -> Action:
    if not view.is_line:
        return Action(rule="no-case-applies")

    line = view.line
    match view.colors_seen:
        case ("A",):
            if line.is_point:
                return Action(rule="a-gathered")
            if line.is_two_points:
                return Action("B", line.midpoint, rule="aa-meet-halfway")
            if line.ends_here:
                return Action(rule="a-endpoint-waits")
            return Action(to=line.nearest_endpoint, rule="a-inner-to-nearest-endpoint")
        case ("B",):
            if not line.is_point and line.ends_here:
                return Action("A", rule="b-endpoint-turns-a")
            return Action(rule="b-waits")
        case _ if view.color == "A":
            if view.count("A") == 1:
                return Action(rule="only-a-waits")
            if view.is_centered({"A"}, {"B"}):
                return Action("B", line.midpoint, rule="aba-meet-halfway")
            return Action(rule="a-waits-for-b")
        case _:
            if view.count("A") == 1:
                (point_with_a,) = view.points_with("A")
                return Action(to=point_with_a, rule="b-to-only-a")
            return Action(to=line.midpoint, rule="b-to-midpoint")
