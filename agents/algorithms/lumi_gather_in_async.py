"""Algorithm 5, LUMI-Gather-in-ASYNC: gathers from a line with three colours, in ASYNC.

The lights go round SS → all M → EE → SS, and the segment shrinks each time, until exactly one point
shows E among M: everybody gathers there. There is a function for each case of the pseudocode.
"""

from lumiswarm.agents import ORIGIN, Action, View, algorithm, distinct

RULES = (
    "two-points-meet-halfway",
    "inner-to-nearest-endpoint",
    "s-endpoint-waits",
    "only-s-turns-e",
    "s-endpoints-meet-halfway",
    "extra-s-turns-m",
    "m-waits-for-s",
    "two-points-e-turns-s",
    "e-endpoint-turns-s",
    "ses-turns-m",
    "s-e-waits",
    "all-m-turns-e",
    "to-gathering-point",
    "gathering-point-waits",
    "m-turns-e",
    "e-waits-for-m",
    "gathered",
    "ee-turns-s",
    "eee-endpoint-turns-s",
    "eee-midpoint-waits",
    "inner-to-midpoint",
    "e-endpoint-waits",
    "s-beside-e-turns-e",
    "s-endpoint-turns-m",
    "s-m-e-waits",
)


@algorithm(
    colors=("S", "M", "E"),
    needs_line=True,
    lemmas=["line-is-kept", "segment-shrinks"],
    patient=True,
    rules=RULES,
)
def lumi_gather_in_async(view: View) -> Action:
    if not view.is_line:
        return Action(rule="no-case-applies")

    match view.colors_seen:
        case ("S",):
            return _all_s(view)
        case ("S", "M"):
            return _s_and_m(view)
        case ("S", "E"):
            return _s_and_e(view)
        case ("M",):
            return Action("E", rule="all-m-turns-e")
        case ("M", "E"):
            return _m_and_e(view)
        case ("E",):
            return _all_e(view)
        case _:
            return _s_m_and_e(view)


def _all_s(view: View) -> Action:
    line = view.line
    if line.is_two_points:  # SS
        return Action("M", line.midpoint, rule="two-points-meet-halfway")
    if not line.ends_here:  # SS⁺S
        return Action(to=line.nearest_endpoint, rule="inner-to-nearest-endpoint")
    return Action(rule="s-endpoint-waits")


def _s_and_m(view: View) -> Action:
    if view.color != "S":
        return Action(rule="m-waits-for-s")
    if view.count("S") == 1:  # M⁺(S|M)M*, or (S|M)
        return Action("E", rule="only-s-turns-e")
    # (S|M)M*(S|M)
    if view.count("S") == 2 and view.points_with("S") == distinct(view.line.endpoints):
        return Action("M", view.line.midpoint, rule="s-endpoints-meet-halfway")
    return Action("M", rule="extra-s-turns-m")


def _s_and_e(view: View) -> Action:
    line = view.line
    if line.is_two_points and view.color == "E":  # (S|E)(S|E)
        return Action("S", rule="two-points-e-turns-s")
    if view.is_centered({"S", "E"}, {"E"}) and line.ends_here and view.color == "E":  # so #E > 1
        return Action("S", rule="e-endpoint-turns-s")
    if view.is_centered({"S"}, {"E"}) and view.color == "S":  # SES
        return Action("M", rule="ses-turns-m")
    return Action(rule="s-e-waits")


def _m_and_e(view: View) -> Action:
    if view.count("E") == 1 and not view.line.is_point:  # M⁺(E|M)M*
        (gathering_point,) = view.points_with("E")
        if gathering_point != ORIGIN:
            return Action(to=gathering_point, rule="to-gathering-point")
        return Action(rule="gathering-point-waits")
    if view.color == "M":  # #E ≥ 2, or (M|E)
        return Action("E", rule="m-turns-e")
    return Action(rule="e-waits-for-m")


def _all_e(view: View) -> Action:
    line = view.line
    if line.is_point:  # E
        return Action(rule="gathered")
    if line.is_two_points:  # EE
        return Action("S", rule="ee-turns-s")
    if line.has_only_midpoint_inside:  # EEE
        if line.ends_here:
            return Action("S", rule="eee-endpoint-turns-s")
        return Action(rule="eee-midpoint-waits")
    if not line.ends_here:  # EE⁺E
        return Action(to=line.midpoint, rule="inner-to-midpoint")
    return Action(rule="e-endpoint-waits")


def _s_m_and_e(view: View) -> Action:
    if view.color == "S":
        if view.count("S") == 1 and view.points_with("S") == view.points_with("E"):  # M⁺(S|M|E)M*
            return Action("E", rule="s-beside-e-turns-e")
        if view.is_centered({"S", "M"}, {"E"}):  # (S|M)E(S|M)
            return Action("M", rule="s-endpoint-turns-m")
    return Action(rule="s-m-e-waits")
