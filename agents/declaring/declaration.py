"""An algorithm: a rule, together with what it assumes and what it promises."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Never

from lumiswarm.agents.declaring.goals import GATHERED, NAMED, SIMILARITY, UNNAMED, Goal, Predicate
from lumiswarm.agents.declaring.swarm_size import SwarmSize, swarm_size
from lumiswarm.agents.declaring.transitions import Relation, Transition
from lumiswarm.agents.seeing.sorted_set import is_unordered, ordered_colors
from lumiswarm.agents.seeing.view import Action, Rule, SketchedView, View
from lumiswarm.world.model.assumptions import PAPERS, Axes, Lights, Model, Multiplicity
from lumiswarm.world.model.outcome import RESERVED_VERDICTS
from lumiswarm.world.model.schedulers import ASYNC, SCHEDULERS
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

TWO_PHASES = "two-phases-at-most"
ROUNDS = "rounds-do-not-overlap"
LINE_IS_KEPT = "line-is-kept"
SEGMENT_SHRINKS = "segment-shrinks"
LEMMAS = (TWO_PHASES, ROUNDS, LINE_IS_KEPT, SEGMENT_SHRINKS)
"""The paper's lemmas that the checker has ready, since they are more than a transition can say,
or say quickly."""

_TO_MOVE = "to move, write Action(to=point)"


class BadAction(Exception):
    """A rule returned something that no robot can do."""


@dataclass(frozen=True, eq=False)
class Algorithm:
    """Made by the `algorithm` decorator. Calling it runs the rule and checks what comes back."""

    name: str
    rule: Rule
    colors: tuple[str, ...]
    goal: Goal = GATHERED
    invariants: Mapping[str, Predicate] = field(default_factory=dict)
    scheduler: str = ASYNC
    needs_chirality: bool = False
    needs_line: bool = False
    rules: tuple[str, ...] = ()
    """The names of its branches, so that those that never fired can be listed."""
    summary: str = ""
    lemmas: frozenset[str] = frozenset()
    """Which of `LEMMAS` are about it."""
    inner: "Algorithm | None" = None
    """If it is a simulator around another algorithm: that one."""
    inner_color: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    model: Model = PAPERS
    """What its robots see and know."""
    robots: SwarmSize = field(default_factory=SwarmSize)
    needs_distinct: bool = False
    """Whether no two robots may start on one point."""
    needs_rigid: bool = False
    needs_connected: bool = False
    """Whether a chain of robots, each in range of the next, must link any two at the start."""
    starts: Predicate | None = None
    """Which starts it is meant for, if not all."""
    any_colors: bool = False
    """Whether robots may start with any colours, and not only with the first."""
    max_crashes: int = 0
    max_byzantine: int = 0
    """A crash is a mild case of this, so it may take one of these places too."""
    transitions: tuple[Transition, ...] = ()
    usual_start: str | None = None
    """The shape of a run that names no start."""
    patient: bool = False
    """Whether the cycles that it needs may grow with the square of the number of robots."""

    @property
    def starts_name(self) -> str:
        return _name_of(self.starts, "starts") if self.starts else ""

    @property
    def invariant_under(self) -> frozenset[str]:
        """The changes of the plane that are known to matter to neither goal nor invariants."""
        return frozenset() if self.invariants else self.goal.invariant_under

    @property
    def has_own_predicates(self) -> bool:
        """Whether a goal or an invariant sees the world's coordinates, and may care for them."""
        is_plain = self.goal.is_approximate or self.goal.invariant_under == SIMILARITY
        return bool(self.invariants) or not is_plain

    def __call__(self, view: View) -> Action:
        if type(view) is SketchedView:
            view = view.as_declared(self.model, self.colors)
        action = self.rule(view)
        if not isinstance(action, Action):
            hint = _TO_MOVE if isinstance(action, Point) else "Action() does nothing"
            raise BadAction(f"returned {action!r}, not an Action; {hint}")
        if isinstance(action.color, tuple | list):
            raise BadAction(f"gave {action.color!r} as its colour; {_TO_MOVE}")
        if action.color is not None and action.color not in self.colors:
            declared = ", ".join(self.colors)
            raise BadAction(f"returned the undeclared colour {action.color!r} (not in {declared})")
        if action.to is not None and not isinstance(action.to, Point):
            try:
                action = Action(action.color, Point(*action.to), action.rule)
            except TypeError as error:
                raise BadAction(f"returned the destination {action.to!r}: {error}") from None
        if not isinstance(action.rule, str):
            raise BadAction(f"named its branch {action.rule!r}, which is not text")
        return action


def algorithm(
    *forgotten_parentheses: Never,
    colors: Iterable[str] = ("off",),
    goal: Goal | Predicate | str = GATHERED,
    invariants: Iterable[Predicate] = (),
    transitions: Iterable[Relation | Transition] = (),
    lemmas: Iterable[str] = (),
    scheduler: str = ASYNC,
    needs_chirality: bool = False,
    needs_line: bool = False,
    rules: Iterable[str] = (),
    lights: Lights = "full",
    multiplicity: Multiplicity = "local-weak",
    visibility: Number | None = None,
    obstructed: bool = False,
    axes: Axes = "none",
    common_unit: bool = False,
    knows_delta: bool = False,
    randomized: bool = False,
    collision_free: bool = False,
    robots: int | range | str | tuple[int, int | None] | None = None,
    needs_distinct: bool = False,
    needs_rigid: bool = False,
    needs_connected: bool = False,
    starts: Predicate | None = None,
    any_colors: bool = False,
    max_crashes: int = 0,
    max_byzantine: int = 0,
    usual_start: str | None = None,
    patient: bool = False,
) -> Callable[[Rule], Algorithm]:
    """Declares a pure function from `View` to `Action` as an algorithm.

    Robots start with the first of `colors`. `goal` is "gathered", "on-line", "converged",
    "mutually-visible", a `pattern` or a predicate. A goal or an invariant takes a `Configuration`,
    and a transition takes two, before and after. Each is known by its function's name.

    `lights` to `collision_free` are the model, which is the paper's unless they say otherwise.
    `robots` is for how many it is meant: 2, "2-5", range(2, 6) or "3+". It and the keywords
    up to `max_byzantine` bound the claim: a run that goes beyond them is warned.
    """
    if forgotten_parentheses:
        raise TypeError("write @algorithm() or @algorithm(colors=...), with keywords")
    if isinstance(colors, str) and len(colors) > 1:
        raise ValueError(f"colors takes a tuple of names, such as ({colors!r},) with its comma")
    palette = ordered_colors(colors)
    if not palette or not all(color and isinstance(color, str) for color in palette):
        raise ValueError("colors must be one or more names")
    if len(set(palette)) != len(palette):
        raise ValueError("colors must be distinct")
    if scheduler not in tuple(SCHEDULERS):
        raise ValueError(f"scheduler must be one of {', '.join(SCHEDULERS)}")
    _must_be_switches(
        needs_distinct=needs_distinct,
        needs_rigid=needs_rigid,
        needs_connected=needs_connected,
        any_colors=any_colors,
        patient=patient,
    )
    _must_be_counts(max_crashes=max_crashes, max_byzantine=max_byzantine)
    if starts is not None and not callable(starts):
        raise ValueError(f"starts must be a function of the robots, not {starts!r}")
    if usual_start is not None and not isinstance(usual_start, str):
        raise ValueError(f'usual_start must be a shape, such as "grid", not {usual_start!r}')
    model = Model(
        lights=lights,
        multiplicity=multiplicity,
        visibility=visibility,
        obstructed=obstructed,
        axes=axes,
        common_unit=common_unit,
        knows_delta=knows_delta,
        randomized=randomized,
        collision_free=collision_free,
    )
    size = swarm_size(robots)
    branches = tuple(sorted(rules) if is_unordered(rules) else rules)
    if is_unordered(invariants):
        invariants = sorted(invariants, key=_place_in_source)
    named: dict[str, Predicate] = {}
    for number, invariant in enumerate(invariants, 1):
        name = _name_of(invariant, f"invariant-{number}")
        named[f"{name}-{number}" if name in named else name] = invariant

    steps = _as_transitions(transitions, taken=named)
    ready = frozenset([lemmas] if isinstance(lemmas, str) else lemmas)
    if not ready <= set(LEMMAS):
        raise ValueError(f"lemmas takes any of {', '.join(LEMMAS)}")

    def declare(rule: Rule) -> Algorithm:
        return Algorithm(
            name=getattr(rule, "__name__", "rule"),
            rule=rule,
            colors=palette,
            goal=_as_goal(goal),
            invariants=named,
            transitions=steps,
            lemmas=ready,
            scheduler=scheduler,
            needs_chirality=needs_chirality,
            needs_line=needs_line,
            rules=branches,
            model=model,
            robots=size,
            needs_distinct=needs_distinct,
            needs_rigid=needs_rigid,
            needs_connected=needs_connected,
            starts=starts,
            any_colors=any_colors,
            max_crashes=max_crashes,
            max_byzantine=max_byzantine,
            usual_start=usual_start,
            patient=patient,
        )

    return declare


def _as_transitions(
    given: Iterable[Relation | Transition], taken: Iterable[str]
) -> tuple[Transition, ...]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise ValueError("transitions takes a list of functions, as in transitions=[predicate]")
    made, names = [], set(taken)
    listed = sorted(given, key=_place_in_source) if is_unordered(given) else given
    for number, each in enumerate(listed, 1):
        if not isinstance(each, Transition):
            each = Transition(_name_of(each, f"transition-{number}"), each)
        made.append(replace(each, name=f"{each.name}-{number}") if each.name in names else each)
        names.add(each.name)
    return tuple(made)


def _place_in_source(predicate: object) -> tuple[int, str]:
    code = getattr(predicate, "__code__", None)
    return code.co_firstlineno if code else 0, _name_of(predicate, "")


def _must_be_switches(**values: object) -> None:
    for name, value in values.items():
        if type(value) is not bool:
            raise ValueError(f"{name} must be true or false, not {value!r}")


def _must_be_counts(**values: object) -> None:
    for name, value in values.items():
        if type(value) is not int or value < 0:
            raise ValueError(f"{name} must be a whole number from 0, not {value!r}")


def _as_goal(goal: Goal | Predicate | str) -> Goal:
    if isinstance(goal, str):
        if goal in NAMED:
            return NAMED[goal]
        names = ", ".join(f'"{name}"' for name in NAMED)
        raise ValueError(f"goal must be {names} or a function, not {goal!r}")
    if not isinstance(goal, Goal) and not callable(goal):
        raise ValueError(f"goal must be a name, a function or pattern(points), not {goal!r}")
    made = goal if isinstance(goal, Goal) else Goal(_name_of(goal, UNNAMED), goal)
    if made.name in RESERVED_VERDICTS:
        raise ValueError(f"a goal cannot be named {made.name!r}: that is another verdict")
    return made


def _name_of(predicate: object, fallback: str) -> str:
    name: str = getattr(predicate, "__name__", "")
    return name.strip("_").replace("_", "-") if name.isidentifier() else fallback
