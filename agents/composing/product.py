"""The lights of a simulator: its own colour beside the simulated algorithm's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lumiswarm.agents.seeing.view import View


@dataclass(slots=True)
class Phases:
    """All that a simulator reads of a view: its own colour, and those shown, in declared order."""

    color: str
    colors_seen: tuple[str, ...]

    @property
    def palette(self) -> frozenset[str]:
        return frozenset(self.colors_seen)


@dataclass(slots=True)
class Simulated:
    """The simulated algorithm's own colour, and its whole view if that is asked for."""

    color: str
    _whole: View
    _inner_color: Mapping[str, str]

    @property
    def view(self) -> View:
        return self._whole.recolored(self._inner_color)


class Product:
    """Colours such as `M:A`. Around an algorithm of one colour they are just the simulator's."""

    def __init__(self, outer: Sequence[str], inner: Sequence[str]) -> None:
        self._names = {(o, i): f"{o}:{i}" if len(inner) > 1 else o for o in outer for i in inner}
        self._has_inner_colors = len(inner) > 1
        self.colors = tuple(self._names.values())
        self.outer_color = {name: o for (o, _), name in self._names.items()}
        self.inner_color = {name: i for (_, i), name in self._names.items()}

    def split(self, view: View) -> tuple[Phases, Simulated]:
        """What the simulator sees, and what the simulated algorithm sees."""
        seen = view.colors_seen
        if self._has_inner_colors:
            seen = tuple(dict.fromkeys(map(self.outer_color.__getitem__, seen)))
        inner = Simulated(self.inner_color[view.color], view, self.inner_color)
        return Phases(self.outer_color[view.color], seen), inner

    def join(self, outer: str, inner: str) -> str:
        return self._names[outer, inner]
