"""`gather-3` as a user might begin it: by reading the colours on every point."""

from lumiswarm.agents import Action, View, algorithm
from lumiswarm.agents.catalog.built_in import GATHER_3


@algorithm(colors=GATHER_3.colors, needs_chirality=True)
def users_rule(view: View) -> Action:
    lights = {point: view.colors_at(point) for point in view.points}
    assert lights
    return GATHER_3.rule(view)
