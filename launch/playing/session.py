"""Answers the page of `lumiswarm play`. Each request makes a new state, so each can be undone."""

import threading
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.analysis.pictures.viewer.batches import Cursor, Json
from lumiswarm.launch.apart.keeper import Keeper
from lumiswarm.launch.commands.check import reopen
from lumiswarm.launch.commands.replay import repeat
from lumiswarm.launch.commands.simulate import simulate_experiment
from lumiswarm.launch.options.experiment import Experiment, prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.playing import placing
from lumiswarm.launch.playing.continuations import SEARCH, handed_over
from lumiswarm.launch.playing.form import Form
from lumiswarm.launch.playing.game import Game
from lumiswarm.launch.playing.game_feed import GameFeed
from lumiswarm.launch.playing.history import History
from lumiswarm.launch.playing.offers import numbered
from lumiswarm.launch.playing.page_state import PageState
from lumiswarm.launch.playing.position import Position, events_of
from lumiswarm.launch.results.result import Result
from lumiswarm.launch.starts import SHAPES
from lumiswarm.launch.swarm.remote import stop
from lumiswarm.launch.swarm.supervisor import Swarm
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.world.adversary.catalog import require_keeping_to
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import IllegalStep, InputError, unknown
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE
from lumiswarm.world.model.outcome import PASSED, CodeLost, exit_code
from lumiswarm.world.plane.notation import read_number

GOOD, BAD = "good", "bad"
# How the page should follow: to the start's tab, to that of the steps, or play the run.
START, STEPS, WATCH = "start", "steps", "watch"
_KEPT_IN_A_REPLAY = ("pace", "timeout", "rule_timeout")


class Reply(NamedTuple):
    text: str = ""
    tone: str = ""
    cue: str = ""


class Session:
    """`log` gets a line for every run that is written."""

    def __init__(self, state: PageState, form: Form, log: Callable[[str], None]) -> None:
        self._history = History(state, PageState.step_back)
        self._form = form
        self._log = log
        self._feed = GameFeed()
        self._game: tuple[Keeper, Game] | None = None
        self._cursor = 0
        """How many of the state's events have happened in the page's picture."""
        self._stored: tuple[Path, Any] | None = None
        """The run that Replay repeats, and its algorithm."""
        self._turn = threading.Lock()
        self._halt = threading.Event()
        self._is_closed = False
        self._progress = ""
        self._remarks: list[str] = []
        """What has come about beside the request in hand."""
        self._settle(state)

    def close(self) -> None:
        """Ends a run that is under way, and waits until it is stored."""
        self._is_closed = True
        self._halt.set()
        with self._turn:
            self._state.keepers.close()

    def act(self, request: Json) -> Json:
        """A request that cannot be carried out changes nothing, and is answered with the reason."""
        op, has = request.get("op"), Cursor.of(request)
        if op == "stop":
            self._halt.set()
        if op in ("stop", "poll"):  # these do not wait for the work that they are about
            is_stale = not self._turn.locked() and (
                has.edition != self._feed.recording.edition or self._state.reads.is_outdated
            )
            return {"progress": self._progress, "isStale": is_stale}
        with self._turn:
            if not self._is_closed:
                self._halt.clear()
            self._progress, self._remarks = "", []
            before, is_current = self._state, has.edition == self._feed.recording.edition
            try:
                reply = self._carry_out(typed(request, "op", str), request, is_current)
            except (ValueError, IllegalStep) as refusal:
                reply = Reply(str(refusal), BAD)
            answer = self._answer(has, reply, self._offers())
            has_moved = self._state is not before or reply.cue or not is_current
            return answer | {"position": self._cursor if has_moved else None}

    @property
    def _state(self) -> PageState:
        return self._history.present

    def _carry_out(self, op: str, request: Json, is_current: bool) -> Reply:
        if op == "open":
            return Reply(cue=STEPS if self._state.length else START)
        if not is_current or self._is_closed:
            raise InputError("The game has changed in another window. This is how it stands now.")
        self._cursor = max(0, min(typed(request, "position", int), self._state.length))
        if op not in ("undo", "redo"):
            self._heed_edits()
        if op in placing.REQUESTS:
            self._push(placing.REQUESTS[op](self._state, request))
            return Reply(cue=START if op in ("shape", "clear") else "")
        requests: dict[str, Callable[[Json], Reply]] = {
            "show": lambda _: Reply(),
            "set": self._set,
            "undo": self._travel,
            "redo": self._travel,
            "step": self._step,
            "pose": self._pose,
            "run": self._run,
            "hand-over": self._hand_over,
            "search": self._search,
            "save": self._save,
            "replay": self._replay,
        }
        if op not in requests:
            raise unknown("request", op, [*requests, *placing.REQUESTS])
        return requests[op](request)

    def _offers(self) -> list[Json]:
        state = self._state
        if state.position is None or self._is_closed:
            return []
        try:
            return [numbered(offer, self._feed.recording) for offer in self._here().offers()]
        except (InputError, IllegalStep) as error:  # to ask again would take as long again
            self._settle(state.broken(str(error)))
            return []

    def _answer(self, has: Cursor, reply: Reply, robots: list[Json]) -> Json:
        state = self._state
        text = "\n".join(filter(None, [reply.text, *self._remarks]))
        return {
            "news": self._feed.news(has),
            "offers": {"position": self._cursor, "robots": robots},
            "form": list(self._form.fields(state)),
            "shapes": list(SHAPES),
            "problem": state.problem,
            "warnings": state.position.experiment.warnings if state.position else (),
            "canUndo": bool(self._history.past or state.length),
            "canRedo": bool(self._history.future),
            "canReplay": self._stored is not None,
            "message": (reply.tone, text) if text else None,
            "cue": reply.cue,
        }

    def _game_at(self, position: Position, keeper: Keeper) -> Game:
        if self._game is None or self._game[0] is not keeper:
            self._game = keeper, keeper.make(Game, position)
        self._game[1].go_to(position)
        return self._game[1]

    def _here(self, length: int | None = None) -> Game:
        """The game at the moment that the page shows, or after so many events."""
        if self._state.position is None:
            raise InputError(self._state.problem)
        return self._game_at(self._state.position.cut(length or self._cursor), self._state.keeper)

    def _push(self, state: PageState) -> None:
        old = self._state.position or self._state.unedited.position
        new = state.position or state.unedited.position
        if old and (not new or new.events[: old.length] != old.events) and old.steps:
            self._remarks.append(f"Undo brings back the earlier {counted(len(old.steps), 'step')}.")
        self._settle(state, self._history.push)

    def _settle(
        self, state: PageState, remember: Callable[[PageState], None] | None = None
    ) -> None:
        """Plays the state to its end, which may write lines of its own, and shows it."""
        standing = None
        if position := state.position:
            state = replace(state, reads=(keeper := state.keeper).reads)
            try:
                game = self._game_at(position, keeper)
                standing = game.standing(quickly=True)
                state = replace(state, position=game.position)
            except CodeLost as lost:
                state, standing = state.broken(str(lost)), None
        if remember:
            remember(state)
        self._history.present = state
        self._cursor = state.length
        self._feed.show(state, standing)

    def _heed_edits(self) -> bool:
        """Whether the user's files have changed. The picture stays after as many steps."""
        if not self._state.reads.is_outdated:
            return False
        shown, cursor = self._state.position, self._cursor
        self._settle(self._state.reloaded())
        old, new = self._state.unedited.position, self._state.position
        if new and shown and cursor < shown.length:
            self._cursor = [*new.steps[len(shown.cut(cursor).steps) :], new.length][0]
        if new and old and old.steps:
            played = f"{len(new.steps):,} of the schedule's {counted(len(old.steps), 'step')}"
            rest = " The rest is kept for the next edit." * (len(new.steps) < len(old.steps))
            self._remarks.append(f"Your code has changed. It has played {played} again.{rest}")
        return True

    def _set(self, request: Json) -> Reply:
        old, cursor = self._state, self._cursor
        name, value = typed(request, "name", str), request.get("value")
        state = self._form.changed(old, name, value, self._remarks.append)
        self._push(state)
        if state.position is old.position:
            self._cursor = cursor
        return Reply()

    def _travel(self, request: Json) -> Reply:
        (self._history.undo if request["op"] == "undo" else self._history.redo)()
        self._cursor = self._state.length
        if not self._heed_edits():
            self._settle(self._state)
        return Reply()

    def _step(self, request: Json) -> Reply:
        game, step = self._here(), typed(request, "step", str)
        robot = placing.robot_in(self._state, request)
        share = request.get("share")
        share = None if share is None else read_number(share, self._state.plan.number_field)
        details: dict[str, Json] = {
            LOOK: {"coins": typed(request, "coins", list, None)},
            COMPUTE: {},
            MOVE: {"to": share},
            "stop": {"at": share},
            CRASH: {},
        }
        if step not in details:
            raise unknown("step", step, details)
        getattr(game, step)(robot, **details[step])
        self._push(self._state.at(game.position))
        return Reply()

    def _pose(self, request: Json) -> Reply:
        game, robot = self._here(), placing.robot_in(self._state, request)
        at = placing.place_in(request, [each.at for each in game.robots])
        game.pose(robot, at, typed(request, "color", str, None))
        self._push(self._state.at(game.position))
        return Reply()

    def _run(self, request: Json) -> Reply:
        on_processes = typed(request, "processes", bool)
        state = self._state.anew()
        if state.position is None:
            raise InputError(state.problem)
        keeper, settings = state.keeper, state.settings.but(out=self._out())
        driver = "run" if on_processes else "simulate"
        experiment = keeper.call(_within, state.scheduler, settings, driver)
        if on_processes:
            require_posix()
            with Swarm(experiment) as swarm:
                result = self._follow(swarm)
        else:
            result = keeper.call(simulate_experiment, experiment, self._note_progress)
        self._stored = result.folder, settings.algorithm
        reply = self._tell_of(result, "Ran")
        start = state.position.continued_by(state.settings.adversary)
        self._push(state.at(start.after(events_of(result.folder))))
        self._cursor = 0
        return reply._replace(cue=WATCH)

    def _hand_over(self, _: Json) -> Reply:
        settings = self._state.settings
        position = self._here().position
        played = self._state.keeper.call(handed_over, position, settings, self._note_progress)
        self._push(self._state.at(played))
        self._cursor = position.length
        return Reply(f"From line {position.length + 2} on, {settings.adversary} plays.", cue=WATCH)

    def _search(self, _: Json) -> Reply:
        game, state = self._here(), self._state
        here = game.position
        found = game.explore(
            out=self._out(), progress=lambda n: self._note_progress({"states": n}, _give_up)
        )
        text = f"Searched from line {here.length + 1:,}: {found.verdict}: {found.reason}"
        text += f" ({counted(found.states, 'state')})"
        if found.folder is None:
            covered = "".join(f"\n· {line}" for line in found.covered)
            return Reply(text + covered, GOOD if found.verdict == PASSED else "")
        self._stored = found.folder, state.settings.algorithm
        self._push(state.at(here.continued_by(SEARCH).like(found.folder)))
        self._cursor = min(self._cursor, here.length)
        return Reply(f"{text}. Stored in {found.folder}", BAD, WATCH)

    def _save(self, _: Json) -> Reply:
        length = self._state.length
        saved = self._cursor or length  # Set up always shows the start
        result = self._here(saved).save(self._out())
        self._stored = result.folder, self._state.settings.algorithm
        part = f" up to line {saved + 1:,} of {length + 1:,}" * (saved < length)
        return self._tell_of(result, f"Saved{part}" if length else "Saved the start alone")

    def _replay(self, _: Json) -> Reply:
        if self._stored is None:
            raise InputError("Save or run something first.")
        require_posix()
        run, algorithm = self._stored
        limits = {key: getattr(self._state.settings, key) for key in _KEPT_IN_A_REPLAY}
        opened = self._state.keepers.of(algorithm).call(
            reopen, run, "replay", algorithm=algorithm, out=self._out(), **limits
        )
        result = repeat(run, *opened, self._follow)
        return self._tell_of(result, "Replayed on real processes")

    def _tell_of(self, result: Result, done: str) -> Reply:
        self._log(f"{result.verdict}: {result.folder}")
        tone = {0: GOOD, 1: BAD}.get(exit_code(result.verdict), "")
        lines = [f"{done}: {result.verdict}, in {result.folder}"]
        lines += [result.reason, *(() if result.ok else result.broken_assumptions.values())]
        return Reply("\n".join(filter(None, lines)), tone)

    def _follow(self, swarm: Swarm) -> Result:
        return swarm.wait(lambda figures: self._note_progress(figures, lambda: stop(swarm.folder)))

    def _note_progress(self, figures: Json, halt: Callable[[], None] | None = None) -> None:
        unit = "states" if "states" in figures else "cycles"
        self._progress = f"{figures.get(unit, 0):,} {unit}…"
        if self._halt.is_set():
            self._halt.clear()
            if halt is None:
                raise KeyboardInterrupt  # which ends a simulation in good order
            halt()

    def _out(self) -> Path | None:
        """--out DIR, then DIR-2, DIR-3 and so on."""
        if (out := self._state.settings.out) is None:
            return None
        names = (Path(f"{out}-{number}") if number > 1 else out for number in count(1))
        return next(name for name in names if not name.is_dir() or not any(name.iterdir()))


def _within(scheduler: str, settings: Settings, driver: str) -> Experiment:
    experiment = prepare(settings, driver)
    require_keeping_to(experiment.adversary, scheduler)
    return experiment


def _give_up() -> None:
    raise OutOfBudget(Cause.STOPPED)
