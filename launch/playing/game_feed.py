"""Keeps the recording that the page draws in step with the game."""

from collections.abc import Sequence
from dataclasses import replace

from lumiswarm.analysis.pictures.recording import Recording
from lumiswarm.analysis.pictures.viewer.batches import Cursor, Json, batch, story, verdict_of
from lumiswarm.analysis.schedules.by_hand import VerdictSoFar
from lumiswarm.launch.playing.page_state import PageState
from lumiswarm.world.model.outcome import UNDECIDED, VIOLATED
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.trace.reader import Event

# Telling begins at the start each time, and a step must not wait for it.
_MOST_TOLD_EVENTS = 400
_EMPTY_PLANE = (Point(-4, -6), Point(20, 6))


class GameFeed:
    def __init__(self) -> None:
        self.recording: Recording
        self._plan: Plan | None = None
        self._is_playable = False
        self._events: Sequence[Event] = ()
        self._ending: Json = {}

    def show(self, state: PageState, standing: VerdictSoFar | None) -> None:
        position, known = state.position, len(self._events)
        events = list(position.events if position else ())
        plan = replace(state.plan, adversary=position.played_by) if position else state.plan
        is_same_game = (plan, bool(position)) == (self._plan, self._is_playable)
        if not is_same_game or events[:known] != self._events:
            corners = tuple(Member(at, plan.colors[0], Frame(1, 0)) for at in _EMPTY_PLANE)
            algorithm = position.experiment.algorithm if position else None
            self.recording = Recording(replace(plan, robots=plan.robots or corners), algorithm)
            known = 0
        for event in events[known:]:
            self.recording.add(event)
        self._plan, self._events, self._is_playable = plan, events, bool(position)
        self._ending = self._concluded(standing) if standing else {"verdict": "setting up"}

    def news(self, has: Cursor) -> Json:
        news = batch(self.recording, has)
        if news["header"] and not self._is_playable:
            news["header"]["delta"] = ""  # it is not settled yet
            if self._plan and not self._plan.robots:
                news["header"]["robots"], news["stages"] = [], [("No robots", "")]
        return news | {"state": "complete", "ending": self._ending}

    def _concluded(self, standing: VerdictSoFar) -> Json:
        outcome, line, loop_from = standing
        self.recording.plan = plan = replace(self.recording.plan, loop_from=loop_from)
        is_open = outcome.verdict == UNDECIDED and line is None
        ending: Json = {"verdict": UNDECIDED} if is_open else verdict_of(outcome)
        if outcome.verdict == VIOLATED and line:
            ending["violation"] = {"moment": line - 1, "line": line, "reason": outcome.reason}
        if len(self._events) <= _MOST_TOLD_EVENTS or ending.get("standing") == "failed":
            ending["story"] = story(plan, self._events)
        return ending
