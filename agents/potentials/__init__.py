"""The paper's potential functions, and the transitions which say that they fall."""

from collections.abc import Callable
from functools import partial

from lumiswarm.agents.declaring.goals import MIRROR, SIMILARITY
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.potentials.measures import Potential, f, first_change, g
from lumiswarm.world.model.board import Configuration

_Measure = Callable[[Configuration], Potential]


def _falls(measure: _Measure, before: Configuration, after: Configuration) -> bool:
    return first_change(measure(before), measure(after))[1] < 0


def _what_rose(measure: _Measure, before: Configuration, after: Configuration) -> str:
    component, sign = first_change(measure(before), measure(after))
    return f"{measure.__name__}{component} rose" if sign else f"{measure.__name__} stayed the same"


f_falls = Transition(
    "f-falls",
    partial(_falls, f),
    invariant_under=SIMILARITY - {MIRROR},
    is_lemma=True,
    on_line=False,
    why=partial(_what_rose, f),
)
g_falls = Transition(
    "g-falls",
    partial(_falls, g),
    invariant_under=SIMILARITY,
    is_lemma=True,
    on_line=True,
    why=partial(_what_rose, g),
)
