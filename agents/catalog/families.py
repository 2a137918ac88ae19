"""Ready rules with holes, for `synthesize`. K in a name is the number of colours."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache
from string import ascii_uppercase

from lumiswarm.agents.declaring.declaration import Algorithm, algorithm
from lumiswarm.agents.holes import hole
from lumiswarm.agents.seeing.view import Action, View
from lumiswarm.world.model.assumptions import Lights
from lumiswarm.world.plane.geometry import ORIGIN, dot, midpoint

FAMILIES = {
    "pair-full-K": "Two robots. By both colours: a new colour, and stay, half-way or to the other.",
    "pair-external-K": "The same, by the other's colour alone.",
    "pair-internal-K": "The same, by the own colour alone.",
    "pair-full-K-same-point": "As pair-full-K, and it can tell that both are on one point.",
    "pair-external-K-same-point": "As pair-external-K, with that test.",
    "pair-internal-K-same-point": "As pair-internal-K, with that test.",
    "line-K": "Robots on a line. By the own colour and place, and the colours on each point: "
    "a new colour, and stay, to the midpoint or to an occupied point.",
}
USUAL_NAMES = tuple(name.replace("K", count) for name in FAMILIES for count in "23")
SHARES = {"stay": 0, "half-way": Fraction(1, 2), "to the other": 1}

_LIGHTS: dict[str, Lights] = {"full": "full", "external": "external", "internal": "internal"}
_NAME = re.compile(rf"(?:line|pair-({'|'.join(_LIGHTS)}))-([1-9])(?(1)(-same-point)?)")


@cache
def family(name: str) -> Algorithm | None:
    """Solution files call this, so its place and what each family does with a table stay."""
    if not (found := _NAME.fullmatch(name)):
        return None
    colors = tuple(ascii_uppercase[: int(found[2])])
    made = _pair(_LIGHTS[found[1]], colors, bool(found[3])) if found[1] else _line(colors)
    summary = FAMILIES[name.replace(found[2], "K")]
    return replace(made, name=name, summary=summary)


def treats_colors_alike(candidate: Algorithm) -> bool:
    """Whether renaming the colours in a table's keys and values renames them in its runs."""
    return candidate.name.startswith("pair-") and family(candidate.name) is candidate


def _pair(lights: Lights, colors: tuple[str, ...], tests_same_point: bool) -> Algorithm:
    seen = {"full": _both_colors, "external": _other_color, "internal": _own_color}[lights]

    def meet(view: View) -> Action:
        ((other, _),) = view.others
        if tests_same_point and other == ORIGIN:
            return Action(hole(("color on one point", *seen(view)), colors))
        color = hole(("color", *seen(view)), colors)
        return Action(color, other * SHARES[hole(("move", *seen(view)), tuple(SHARES))])

    return algorithm(colors=colors, lights=lights, robots=2)(meet)


def _both_colors(view: View) -> tuple[str, ...]:
    ((_, color),) = view.others
    return view.color, color


def _other_color(view: View) -> tuple[str, ...]:
    ((_, color),) = view.others
    return (color,)


def _own_color(view: View) -> tuple[str, ...]:
    return (view.color,)


def _line(colors: tuple[str, ...]) -> Algorithm:
    def gather_on_line(view: View) -> Action:
        """A key has the own colour, the own place counted from 0, the colours on each point, and
        whether the midpoint is occupied. A move to a number goes to the point in that place."""
        points = list(view.points)
        here, lights = points.index(ORIGIN), ["".join(view.colors_at(p)) for p in points]
        ahead = dot(points[0], points[0]), here, lights
        back = dot(points[-1], points[-1]), len(points) - 1 - here, lights[::-1]
        # From the nearer end. In the very middle, from the end that gives the lesser key.
        _, place, lights = min(ahead, back)
        points = points if ahead < back else points[::-1]
        middle = midpoint(points[0], points[-1])
        is_middle_taken = len(points) > 2 and middle in points
        key = view.color, place, " ".join(lights), is_middle_taken
        color = hole(("color", *key), colors)
        if ahead == back:  # nothing tells the two directions apart
            return Action(color)
        targets = {"stay": ORIGIN, "midpoint": middle}
        if is_middle_taken and len(points) == 3:
            del targets["midpoint"]
        targets |= {f"to {n}": point for n, point in enumerate(points) if n != place}
        return Action(color, targets[hole(("move", *key), tuple(targets))])

    return algorithm(colors=colors, needs_line=True, robots="2+")(gather_on_line)
