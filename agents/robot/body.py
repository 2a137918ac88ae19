"""Stands between the world and a rule: turns a sight into a `View`, and the `Action` back."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

from lumiswarm.agents.declaring.declaration import Algorithm, BadAction
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.potentials.roots import TooClose
from lumiswarm.agents.robot.purity import VERY_OFTEN, Examiner, Impure
from lumiswarm.agents.seeing.reading import Reading
from lumiswarm.agents.seeing.tosses import CountedTosses, Unsettled
from lumiswarm.agents.seeing.vantage import Vantages
from lumiswarm.agents.seeing.view import Action, BeyondModel, Rule, View
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import shown
from lumiswarm.world.basics.watchdog import Hung, Watchdog
from lumiswarm.world.model.board import Configuration, Sight
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.laws import MAX_RULE_NAME
from lumiswarm.world.model.outcome import ERROR, Outcome
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.notation import meaning_of_c
from lumiswarm.world.plane.numbers import NO_CONVERSION
from lumiswarm.world.user_code.blame import is_failed_conversion, own_traceback, place_of

T = TypeVar("T")
R = TypeVar("R")

Effect: TypeAlias = tuple[str, Point | None]
"""A new colour and a destination."""
Decision: TypeAlias = tuple[str, Point | None, str]
"""The new colour, the destination in world coordinates (None to stay), and the rule's name."""


class _Asked(NamedTuple):
    sight: Sight
    frame: Frame
    view: View | None
    """If it holds no coins. A copy spares working out its points and its hull again."""


DEFAULT_RULE_TIMEOUT = 5.0
PURITY = "no chance, clock or memory may decide"
MOST_OUTCOMES = 20_000
_MAX_VIEW_TEXT = 1500


class _ByChance(tuple[str, Point | None, str]):
    """A decision that coins had a part in."""

    coins: Coins


def coins_of(decision: Decision) -> Coins:
    return decision.coins if type(decision) is _ByChance else ()


class RuleFailure(Exception):
    """A rule, goal, invariant or transition raised, hung or returned nonsense."""

    cause = Cause.RULE_FAILED

    def __init__(self, message: str, origin: str = "") -> None:
        super().__init__(message)
        self.origin = origin
        """Which function failed, how and where. It is the same whatever the robot saw."""

    def outcome(self, robot: str | None = None) -> Outcome:
        """Of the run that it ends, at the Look of the robot with this name."""
        return Outcome(ERROR, f"robot {robot}: {self}" if robot else str(self), self.cause)


class ImpureRule(RuleFailure):
    """It gave two answers to one question. Unlike other failures, no schedule repeats this."""

    cause = Cause.RULE_IMPURE


class HungRule(RuleFailure):
    """It hung. Each further call would cost as long."""

    cause = Cause.RULE_HUNG


class LeftToChance(RuleFailure):
    """The rule tosses, and the question has no one answer: the sight has no luck, or the outcomes
    are too many to list. It is no fault of the rule, but whatever wanted the answer is unproved."""

    cause = Cause.LEFT_TO_CHANCE


class Body:
    """Runs one algorithm's code, for any robot. Close it when done.

    Unless it `reuses` decisions, it asks the rule at every Look. If it `examines` the rule, it asks
    again now and then, to see that the rule is pure.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        timeout: float = DEFAULT_RULE_TIMEOUT,
        *,
        reuses: bool = True,
        examines: bool = True,
        one_of: int = 1,
    ) -> None:
        """It is `one_of` so many that examine this algorithm, as a swarm's robots do."""
        self.algorithm = algorithm
        self.timeout = timeout
        self._reuses = reuses
        self.examines = examines
        self._watchdog = Watchdog(timeout)
        self.at_a_glance: dict[tuple[str, tuple[str, ...], bool], Decision] = {}
        """By the own colour, the colours seen and `is_line`: what the rule has decided from these
        alone. It is pure, so it will decide the same again."""
        self.has_read_a_length = False
        """Whether the rule has ever asked for the range of sight, or for δ."""
        self.located: set[str] = set()
        """The colours of the robots whose places the rule has read, since this was last emptied."""
        self.has_used_a_frame = False
        """Whether it has read or given any coordinates, since this was last reset."""
        self._view = View
        self._vantages: Vantages | None = None
        """From the first Look that reads all points."""
        self._one_of = one_of
        self._rule_examiner = Examiner(self._deed, one_of)
        self._examines_predicates = True
        self._examiners: dict[str, Examiner[Configuration]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._watchdog.close()

    def seeing(self, view: type[View]) -> "Body":
        """For views of another kind. It remembers nothing of them, and shares the watchdog."""
        other = copy(self)
        other._view, other._vantages, other.at_a_glance = view, None, {}
        other._reuses = other.examines = other._examines_predicates = False
        return other

    def decide(self, sight: Sight, frame: Frame) -> Decision:
        """A rule that tosses needs a sight `with_luck`."""
        snapshot = sight[0]
        decision = self.at_a_glance.get((sight[2], snapshot.palette, snapshot.layout.is_line))
        return decision or self._ask(sight, frame, Reading())

    def outcomes(self, sight: Sight, frame: Frame) -> Iterator[tuple[Coins, Decision]]:
        """All that the rule can decide, whatever the sight's luck: one entry if it tosses nothing.

        Raises `LeftToChance` after `MOST_OUTCOMES`, or if the tosses need not end.
        """
        known = sight[0].known
        if known is None or not known.model.randomized:
            yield (), self.decide(sight, frame)
            return
        given: Coins | None = ()
        for _ in range(MOST_OUTCOMES + 1):
            if given is None:
                return
            reading = Reading()
            reading.tosses = tosses = CountedTosses(given)
            decision = self._ask(sight, frame, reading)
            yield coins_of(decision), decision
            given = tosses.following()
        raise LeftToChance(f"the rule's coins have more than {MOST_OUTCOMES:,} outcomes")

    def decides_just(self, sight: Sight, frame: Frame, *effects: Effect) -> bool:
        """Whether its coins allow all of these, and nothing else. It hashes no point."""
        found = []
        for _, decision in self.outcomes(sight, frame):
            if decision[:2] not in effects:
                return False
            found.append(decision[:2])
        return all(each in found for each in effects)

    def _ask(self, sight: Sight, frame: Frame, reading: Reading) -> Decision:
        snapshot, index, color, _ = sight
        vantage = self._vantages.at(snapshot.layout, index, frame) if self._vantages else None
        view = self._view(sight, frame, reading, vantage)
        action = self._run(self.algorithm, view, "the rule")
        new_color, to = self._plain(action, color)
        is_plain = to is None and reading.is_a_glance
        coins = (
            () if is_plain and not reading.all_points else self._noted(reading, sight, frame, to)
        )
        is_reused = self._reuses and is_plain
        if self.examines and (repeats := self._rule_examiner.due(is_reused)) is not None:
            asked = _Asked(with_luck(sight, coins), frame, None if reading.tosses else view)
            self._insist(asked, (new_color, to, coins), repeats)
        rule = action.rule[:MAX_RULE_NAME].rstrip("/")
        decision = new_color, to and frame.to_world(to, snapshot.layout.points[index]), rule
        if is_reused:
            self.at_a_glance[color, snapshot.palette, snapshot.layout.is_line] = decision
        elif coins:
            by_chance = _ByChance(decision)
            by_chance.coins = coins
            return by_chance
        return decision

    def _noted(self, reading: Reading, sight: Sight, frame: Frame, to: Point | None) -> Coins:
        """Keeps what the rule has read, and gives its coins."""
        if reading.tosses and reading.tosses.unsettled:
            raise LeftToChance(str(reading.tosses.unsettled))
        self.has_read_a_length |= reading.length
        self.has_used_a_frame |= to is not None or reading.shows_the_frame
        self.located.update(sight[0].colors if reading.details else reading.located)
        if reading.all_points:
            self._vantages = self._vantages or Vantages()
            if to is not None:
                self._vantages.drop(frame)
        return tuple(reading.tosses.coins) if reading.tosses else ()

    def cross_examine(self, sight: Sight, frame: Frame) -> None:
        """For a decision that a verdict will rest on. Raises `ImpureRule`."""
        if self.examines:
            asked = _Asked(sight, frame, None)
            self._insist(asked, self._deed(asked), VERY_OFTEN)

    def _insist(self, asked: _Asked, deed: object, repeats: int) -> None:
        try:
            self._rule_examiner.insist(asked, deed, repeats)
        except Impure as found:
            raise _impure_rule(found) from None

    def action_of(self, rule: Rule, view: View) -> Action:
        """For a view that is not made from a sight, and that cannot be printed."""
        return self._run(lambda _: rule(view), ..., "the rule")

    def at_goal(self, configuration: Configuration) -> bool:
        goal = self.algorithm.goal
        return self._holds(goal.holds, configuration, f"the goal {goal.name}")

    def is_meant_for(self, start: Configuration) -> bool:
        starts = self.algorithm.starts
        return starts is None or self._holds(starts, start, self.algorithm.starts_name)

    def broken_invariant(self, configuration: Configuration) -> str | None:
        for name, invariant in self.algorithm.invariants.items():
            if not self._holds(invariant, configuration, f"the invariant {name}"):
                return name
        return None

    def allows(self, transition: Transition, before: Configuration, after: Configuration) -> bool:
        """Robot i of `before` is robot i of `after`."""

        def holds(pairs: tuple[tuple[Any, Any], ...]) -> bool:
            return transition.holds(*zip(*pairs, strict=True))

        pairs = tuple(zip(before, after, strict=True))
        return self._holds(holds, pairs, f"the transition {transition.name}")

    def why_broken(
        self, transition: Transition, before: Configuration, after: Configuration
    ) -> str:
        why, what = transition.why, f"the transition {transition.name}"
        how = why and self._run(lambda both: why(*both), (before, after), what)
        return f"{what} is broken" + (f": {how}" if how else "")

    def _plain(self, action: Action, color: str) -> Effect:
        stays = action.to is None or self._view._is_own_place(action.to)
        return action.color or color, None if stays else action.to

    def _deed(self, asked: _Asked) -> tuple[str, Point | None, Coins]:
        (sight, frame, view), reading = asked, Reading()
        action = self._run(self.algorithm, copy(view) or View(sight, frame, reading), "the rule")
        return *self._plain(action, sight[2]), tuple(reading.tosses.coins) if reading.tosses else ()

    def _holds(self, predicate: Callable[[Any], bool], robots: tuple[Any, ...], what: str) -> bool:
        # Sorted, because robots are anonymous: a search must be free to swap them.
        robots = tuple(sorted(robots))
        ask = partial(self.truth, predicate, what)
        answer = ask(robots)
        if not self._examines_predicates:
            return answer
        examiner = self._examiners.setdefault(what, Examiner(ask, self._one_of))
        if (repeats := examiner.due()) is not None:
            try:
                examiner.insist(robots, answer, repeats)
            except Impure as found:
                cause = f"is not pure: it gave two answers for one configuration; {PURITY}"
                raise ImpureRule(_report(what, cause, found.argument)) from None
        return answer

    def truth(self, predicate: Callable[[Any], bool], what: str, robots: Configuration) -> bool:
        return self._run(lambda robots: _true_or_false(predicate(robots)), robots, what)

    def _run(self, function: Callable[[T], R], argument: T, what: str) -> R:
        try:
            return self._watchdog.call(function, argument)
        except TooClose:
            raise
        except Unsettled as unsettled:
            raise LeftToChance(str(unsettled)) from None
        except (Exception, SystemExit, Hung) as error:
            if isinstance(error, Hung):
                cause = f"did not return within {self.timeout:g} s (--rule-timeout)"
            elif isinstance(error, BadAction | BeyondModel):
                cause = str(error)
            else:
                cause = f"raised {type(error).__name__}: {error}"
                cause += f"; {NO_CONVERSION}" if is_failed_conversion(error) else ""
            report = f"{_report(what, cause, argument)}\n{own_traceback(error)}"
            if isinstance(error, Hung):
                raise HungRule(report.rstrip(), what) from None
            origin = f"{what}: {type(error).__name__} at {place_of(error)}"
            raise RuleFailure(report.rstrip(), origin) from None


def _true_or_false(answer: object) -> bool:
    """Python would take a list of False, or a generator, for true."""
    kind = type(answer)
    if kind is bool or (kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_")):
        return bool(answer)
    hint = "; is all(...) or any(...) missing?" if isinstance(answer, Iterable) else ""
    raise BadAction(f"returned {shown(answer)}, but a predicate must give true or false{hint}")


def _impure_rule(found: Impure) -> ImpureRule:
    actions = " and ".join(map(_in_words, (found.first, found.second)))
    cause = f"is not pure: it gave two actions for one view, {actions}; {PURITY}"
    cause += ". For chance, declare randomized=True and use view.choose"
    return ImpureRule(_report("the rule", cause, View(*found.argument[:2])))


def _in_words(deed: Any) -> str:
    color, to, coins = deed
    tossed = f", after the coins {list(coins)}" if coins else ""
    return f"({color or 'the same colour'}, {'stay' if to is None else f'go to {to}'}{tossed})"


def _report(what: str, cause: str, argument: object) -> str:
    seen = repr(argument)
    if len(seen) > _MAX_VIEW_TEXT:
        seen = seen[:_MAX_VIEW_TEXT] + " …"
    points = argument.points if isinstance(argument, View) else ()
    return f"{what} {cause}\n  It saw: {seen}{meaning_of_c(x for p in points for x in p)}"
