"""`play`: a run in which the caller is the adversary."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from numbers import Rational
from pathlib import Path
from typing import Any, Unpack, cast

from lumiswarm.agents.robot.body import Body, Decision, RuleFailure
from lumiswarm.analysis.schedules.by_hand import HandPlay, VerdictSoFar
from lumiswarm.analysis.schedules.story import tell
from lumiswarm.analysis.search.explore.question import DEFAULT_MAX_STATES
from lumiswarm.launch.apart.commands import keeper_for
from lumiswarm.launch.apart.keeper import Remote
from lumiswarm.launch.commands.check import keep, story_of
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Options, checked
from lumiswarm.launch.playing import offers
from lumiswarm.launch.playing.continuations import handed_over, searched
from lumiswarm.launch.playing.history import History
from lumiswarm.launch.playing.position import BY_HAND, Position, opening, stored
from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.results.explore_result import ExploreResult
from lumiswarm.launch.results.result import Result, save_summary
from lumiswarm.world.adversary.catalog import Strategy
from lumiswarm.world.basics.errors import IllegalStep, InputError, shown, unknown
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.model.coins import Coins, read_coins
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.outcome import CodeLost
from lumiswarm.world.model.schedulers import require_scheduler
from lumiswarm.world.plane.geometry import Point, along
from lumiswarm.world.plane.numbers import Irrational, Number
from lumiswarm.world.trace.reader import Event


def play(  # type: ignore[misc]  # it has its own use for `scheduler`
    run: str | Path | None = None,
    *,
    line: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> "Game":
    """A game from the start that the options give, or from a stored run after its `line`.

    The seed is 0 and the scheduler is the declared one, or the stored run's, unless they are given.
    """
    keeper, sent = keeper_for(options)
    if not keeper.is_apart:
        return _game(run, line, scheduler, sent)
    with ExitStack() as unless_made:
        unless_made.enter_context(keeper).make(_game, run, line, scheduler, sent)
        unless_made.pop_all()
    return cast(Game, _GameApart(keeper, Game))


class _GameApart(Remote):
    """If its rule hangs or ends the process, the game ends `error`, and can only tell that."""

    def __getattr__(self, name: str) -> Any:
        if (lost := self._keeper.lost) and name in ("verdict", "reason"):
            return getattr(lost, name)
        return super().__getattr__(name)

    def _use(self, name: str, /, *arguments: object, **keywords: object) -> Any:
        was_lost = self._keeper.lost
        try:
            return super()._use(name, *arguments, **keywords)
        except CodeLost as lost:
            if was_lost or name not in ("look", "compute", "move", "stop", "hand_over", "verdict"):
                raise
            return getattr(lost.outcome, name, None)


def _game(
    run: str | Path | None, line: int | None, scheduler: str | None, options: Mapping[str, Any]
) -> "Game":
    require_scheduler(scheduler or None)
    if run is None and line is not None:
        raise InputError("a line needs a run to be a line of")
    position = opening(resolve(options), None) if run is None else stored(run, options, line)
    scheduler = scheduler or position.experiment.settings.scheduler  # a scenario's
    log_warnings(*position.experiment.warnings)
    return Game(position.with_plan(scheduler=scheduler or position.experiment.plan.scheduler))


class Game:
    """Made by `play`. A step that is refused raises `IllegalStep`, and changes nothing.

    A robot is given by its number or its name.
    """

    _hand: HandPlay

    def __init__(self, position: Position) -> None:
        self._history = History(position, Position.step_back)
        self._start_again(position)
        try:
            self.go_to(position)
        except IllegalStep as error:
            raise InputError(f"the run cannot be played so: {error}") from None

    def __repr__(self) -> str:
        robots, lines = len(self.robots), self.position.length + 1
        return f"<Game of {robots} robots at line {lines}: {self.verdict}>"

    @property
    def robots(self) -> tuple[Robot, ...]:
        """Each has `at`, `color`, its next `step`, and the `origin` and `target` of its move."""
        return tuple(self._hand.referee.robots)

    @property
    def verdict(self) -> str:
        """What the run has earned so far. `violated` also when it has closed a fair loop."""
        return self.standing().outcome.verdict

    @property
    def reason(self) -> str:
        return self.standing().outcome.reason

    @property
    def story(self) -> tuple[str, ...]:
        plan = replace(self._hand.plan, loop_from=self.standing().loop_from)
        return tuple(tell(plan, self._hand.events))

    def would(self, robot: int | str) -> Decision | None:
        """The colour, the destination or None, and the rule's name: what the robot has decided
        at its Look, or would decide now. None for one that is moving, or takes no more steps."""
        number = self._number(robot)
        with self._watched() as hand:
            try:
                return hand.would(number)
            except RuleFailure as failure:
                raise InputError(failure.outcome(hand.plan.label(number)).reason) from None

    def look(self, *robots: int | str, coins: Iterable[int] | None = None) -> None:
        """`coins` says which option each toss gives, from 0. By default the seed does."""
        luck = None if coins is None else self._coins(coins)
        self._take([Event(0, LOOK, 0.0, self._number(robot), luck=luck) for robot in robots])

    def compute(self, *robots: int | str) -> None:
        self._take([Event(0, COMPUTE, 0.0, self._number(robot)) for robot in robots])

    def move(self, robot: int | str, to: object = None) -> None:
        """To its target, where the move ends. Or to a point, or a fraction of its whole segment,
        where it is seen on its way."""
        number = self._number(robot)
        target = self.robots[number].target
        point = target if to is None else self._on_way(number, to)
        self._take([Event(0, MOVE, 0.0, number, point=point, done=point == target)])

    def stop(self, robot: int | str, at: object = None) -> None:
        """Ends its move where it is, or at a point or a fraction of its whole segment."""
        number = self._number(robot)
        point = self.robots[number].at if at is None else self._on_way(number, at)
        self._take([Event(0, MOVE, 0.0, number, point=point, done=True)])

    def crash(self, robot: int | str) -> None:
        """It stays where it is, with its light on, for good."""
        event = Event(0, CRASH, 0.0, self._number(robot))
        if refusal := self._hand.refusal(event):
            raise IllegalStep(refusal)
        self._take([event], self.position.letting_crash(event.robot))

    def pose(self, robot: int | str, at: object = None, color: str | None = None) -> None:
        """Puts a Byzantine robot on any point, in any colour. What is left out stays."""
        number = self._number(robot)
        state = self.robots[number]
        point = state.at if at is None else point_from(at)
        self._take([Event(0, POSE, 0.0, number, color or state.color, point)])

    def undo(self) -> None:
        """Takes back the last call. In a stored run it goes on back, a step at a time."""
        self._history.undo()
        self.go_to(self.position)

    def redo(self) -> None:
        self._history.redo()
        self.go_to(self.position)

    def hand_over(
        self,
        adversary: str | Strategy | None = None,
        parameters: Mapping[str, object] | None = None,
    ) -> None:
        """A strategy goes on from here, in a simulation, until a verdict or a limit."""
        settings = self.position.experiment.settings
        if adversary is not None:
            settings = settings.but(adversary=checked("adversary", adversary), parameters={})
        if parameters is not None:
            settings = settings.but(parameters=checked("parameters", parameters))
        with self._undoable():
            self.go_to(handed_over(self.position, settings, None))

    def explore(
        self,
        *,
        divisions: int | None = None,
        max_states: int = DEFAULT_MAX_STATES,
        out: str | Path | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> ExploreResult:
        """Tries every schedule that goes on from here. A counterexample includes the steps so far,
        and is stored as a run. The game stays where it is."""
        return searched(self._saving_to(out), divisions, max_states, progress)

    def save(self, out: str | Path | None = None) -> Result:
        """Stores and checks the run so far. The game can go on."""
        position = self._saving_to(out)
        with self._watched():
            plan = replace(position.experiment.plan, adversary=position.played_by)
            plan = replace(plan, loop_from=self.standing().loop_from)
            whole = HandPlay(plan, self._hand.body)
            whole.follow(position.events)
            whole.judged()
        result = keep(whole, position.experiment)
        return save_summary(replace(result, story=story_of(result.folder, position.experiment)))

    # The rest is for the page, and no public promise.

    @property
    def position(self) -> Position:
        return self._history.present

    @contextmanager
    def _watched(self) -> Iterator[HandPlay]:
        """Rules are watched for hanging only within this block, so a game needs no closing."""
        try:
            with self._hand.body:
                yield self._hand
        except BaseException as error:
            if not isinstance(error, IllegalStep | InputError):  # such as Ctrl-C within a step
                self._is_torn = True
            raise

    def standing(self, *, quickly: bool = False) -> VerdictSoFar:
        with self._watched() as hand:
            return hand.standing(quickly=quickly)

    def offers(self) -> list[dict[str, Any]]:
        with self._watched() as hand:
            return offers.offers(hand)

    def go_to(self, position: Position) -> None:
        """Plays only what is new, if the position lies ahead."""
        known, experiment = self._hand.events, position.experiment
        is_ahead = (
            experiment.plan == self._hand.plan
            and experiment.algorithm is self._hand.body.algorithm
            and len(known) <= position.length
            and (known is position.shared_events or known == position.events[: len(known)])
        )
        if not is_ahead or self._is_torn:
            self._start_again(position)
        with self._watched() as hand:
            hand.follow(position.shared_events[len(hand.events) : position.length])
        self._history.present = position.after(hand.events)

    def _start_again(self, position: Position) -> None:
        experiment = position.experiment
        self._is_torn = False
        with Body(experiment.algorithm, experiment.settings.rule_timeout) as body:
            self._hand = HandPlay(experiment.plan, body)

    @contextmanager
    def _undoable(self) -> Iterator[None]:
        """All that the block plays, or none of it."""
        old = self.position
        try:
            yield
        except BaseException:
            self.go_to(old)
            raise
        new, self._history.present = self.position, old
        self._history.push(new)

    def _take(self, events: list[Event], before: Position | None = None) -> None:
        if not events:
            raise InputError("name a robot")
        with self._undoable():
            self.go_to((before or self.position).continued_by(BY_HAND))
            with self._watched() as hand:
                for event in events:
                    hand.step(event)
            self._history.present = self.position.after(hand.events)

    def _coins(self, given: Iterable[int]) -> Coins:
        if not self._hand.plan.model.randomized:
            raise InputError("this model has no coins")
        try:
            return read_coins(list(given))
        except (TypeError, ValueError):
            raise InputError(f"coins are whole numbers from 0, not {shown(given)}") from None

    def _saving_to(self, out: str | Path | None) -> Position:
        experiment = self.position.experiment
        if out is not None:
            settings = experiment.settings.but(out=checked("out", out))
            experiment = replace(experiment, settings=settings)
        return replace(self.position, experiment=experiment)

    def _number(self, robot: object) -> int:
        plan = self._hand.plan
        if isinstance(robot, str):
            names = [plan.label(number) for number in range(len(plan.robots))]
            if robot not in names:
                raise unknown("robot", robot, names)
            return names.index(robot)
        if type(robot) is bool or not hasattr(robot, "__index__"):
            raise InputError(f"a robot is a number or a name, not {shown(robot)}")
        return existing_robot(robot.__index__(), len(plan.robots))

    def _on_way(self, robot: int, place: object) -> Point:
        if isinstance(place, tuple | list):
            return point_from(place)
        state = self.robots[robot]
        return along(state.origin or state.at, state.target or state.at, _exact(place))


def point_from(pair: object) -> Point:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"a point is a pair (x, y), not {shown(pair)}")
    return Point(*map(_exact, pair))


def _exact(value: object) -> Number:
    """A float is taken as it prints, which is what was typed."""
    if isinstance(value, Rational | Irrational) and not isinstance(value, bool):
        return value
    return parse_number(str(value))
