"""The paper's potential functions, and the transitions which say that they fall."""

from collections.abc import Callable, Hashable
from functools import partial

from lumiswarm.agents.declaring.goals import MIRROR, SIMILARITY
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.potentials.measures import Potential, f, first_change, g
from lumiswarm.world.model.board import Configuration

_Measure = Callable[[Configuration], Potential]


_latest: dict[Hashable, Potential] = {}
"""A round begins where the last has ended, and a test of purity asks about earlier ones."""
_MOST_KEPT = 8


def _change(measure: _Measure, before: Configuration, after: Configuration) -> tuple[int, int]:
    keys = [(measure, tuple(sorted(each))) for each in (before, after)]
    # Taken out while in use: a potential is worked out lazily, and is spoilt if that is cut off.
    both = [_latest.pop(key, ()) or measure(key[1]) for key in keys]
    change = first_change(*both)
    _latest.update(zip(keys, both, strict=True))
    for key in list(_latest)[:-_MOST_KEPT]:
        _latest.pop(key, None)
    return change


def _falls(measure: _Measure, before: Configuration, after: Configuration) -> bool:
    return _change(measure, before, after)[1] < 0


def _what_rose(measure: _Measure, before: Configuration, after: Configuration) -> str:
    component, sign = _change(measure, before, after)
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
