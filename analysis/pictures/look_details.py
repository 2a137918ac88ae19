"""What the positions and lights do not tell outside the paper's model: what each Look saw, and how
the coins fell. It is read from the very view that the rule gets, so a page works nothing out."""

from collections.abc import Callable
from typing import Any

from lumiswarm.agents.seeing.view import View
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.laws import LOOK
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.trace.reader import Event

_MOST_SEEN_POINTS = 500_000  # over all Looks, so that a page stays one that a browser can load
_WORLDS_AXES = Frame()


class LookDetails:
    def __init__(self, number_of: Callable[[Point], int]) -> None:
        self.notes: list[tuple[int, dict[str, Any]]] = []
        """Each with the number of its moment."""
        self._number_of = number_of
        self._room = _MOST_SEEN_POINTS

    def note(self, moment: int, event: Event, referee: Referee) -> None:
        """For an event that the referee has just taken."""
        if event.coins:
            self.notes.append((moment, {"coins": event.coins}))
        elif event.kind == LOOK and not referee.model.has_papers_look and self._room > 0:
            self.notes.append((moment, self._seen(referee.sights[event.robot])))

    def _seen(self, sight: Sight) -> dict[str, Any]:
        snapshot, index, _, _ = sight
        points, known = snapshot.layout.points, snapshot.known
        assert known is not None
        self._room -= len(points)
        here, more = points[index], "" if known.model.counts_robots else "+"
        counts = dict(zip(points, known.counts, strict=False))
        lights: dict[Point, set[str]] = {point: set() for point in points if point != here}
        for vector, color in View(sight, _WORLDS_AXES).others:
            lights.setdefault(here + vector, set()).add(color)
        return {
            "points": list(map(self._number_of, points)),
            "others": [
                {
                    "at": self._number_of(point),
                    "colors": [k for k, color in enumerate(snapshot.colors) if color in shown],
                    "count": f"{counts[point]}{more}" if counts.get(point, 0) > 1 else "",
                }
                for point, shown in lights.items()
            ],
            "ownCount": f"{known.own_count}{more}" if known.own_count > 1 else "",
            "seesItself": known.model.lights != "external",
        }
