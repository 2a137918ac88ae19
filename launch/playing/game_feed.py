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
        self.edition = 0
        """Rises whenever the recording is no longer the last one with more at its end."""
        self.recording: Recording
        self._plan: Plan | None = None
        self._events: Sequence[Event] = ()
        self._is_playable = False
        self._ending: Json = {}
        self._loop_start: int | None = None

    def show(self, state: PageState, standing: VerdictSoFar | None) -> None:
        plan, events = state.plan, list(state.position.events if state.position else ())
        known = len(self._events)
        plan = replace(plan, adversary=state.position.played_by) if state.position else plan
        is_same_game = (plan, standing is not None) == (self._plan, self._is_playable)
        if not is_same_game or events[:known] != self._events:
            corners = tuple(Member(at, plan.colors[0], Frame(1, 0)) for at in _EMPTY_PLANE)
            algorithm = state.position.experiment.algorithm if state.position else None
            self.recording = Recording(replace(plan, robots=plan.robots or corners), algorithm)
            self.edition, known = self.edition + 1, 0
        for event in events[known:]:
            self.recording.add(event)
        self._plan, self._events, self._is_playable = plan, events, standing is not None
        self._ending, self._loop_start = {"verdict": "setting up"}, None
        if standing is not None:
            self._conclude(plan, standing)

    def news(self, has: Cursor) -> Json:
        news = batch(self.recording, has)
        if news["header"] and self._plan and not self._plan.robots:
            news["header"]["robots"], news["stages"] = [], [("No robots", "")]
        if news["header"] and not self._is_playable:
            news["header"]["delta"] = ""  # it is not settled yet
        return news | {"state": "complete", "ending": self._ending, "loopStart": self._loop_start}

    def _conclude(self, plan: Plan, standing: VerdictSoFar) -> None:
        outcome, line, loop_from = standing
        is_open = outcome.verdict == UNDECIDED and line is None
        self._ending = {"verdict": UNDECIDED} if is_open else verdict_of(outcome)
        if outcome.verdict == VIOLATED and line:
            self._ending["violation"] = {"moment": line - 1, "line": line, "reason": outcome.reason}
        if len(self._events) <= _MOST_TOLD_EVENTS or self._ending.get("standing") == "failed":
            self._ending["story"] = story(replace(plan, loop_from=loop_from), self._events)
        if loop_from is not None:
            steps = [k for k, e in enumerate(self._events, 1) if plan.is_step(e.kind, e.robot)]
            self._loop_start = [0, *steps][loop_from]
