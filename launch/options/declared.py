"""Every option of an experiment, declared once.

An entry of `Options` is the Python keyword with its type. Its flag, help, default, scenario key,
check and attribute of `Settings` all follow from the `Option` beside the type.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import DEFAULT_RULE_TIMEOUT
from lumiswarm.launch.options import kinds
from lumiswarm.world.adversary import Adversary
from lumiswarm.world.model.assumptions import CHOICES
from lumiswarm.world.model.plan import DEFAULT_MAX_BITS, GOALS_FOR
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.numbers import Number

# The headings in --help.
EXPERIMENT = "The experiment"
MODEL = "The model"
ADVERSARY = "The adversary and faults"
LIMITS = "Limits"
GENERAL = "Options"

_DECLARED = "as the algorithm declares"


@dataclass(frozen=True)
class Option:
    kind: kinds.Kind
    panel: str
    help: str
    _: KW_ONLY
    default: Any = None
    """As `Settings` holds it. A switch whose default is None has both --NAME and --no-NAME."""
    shown_default: str | None = None
    """For the help, where the default is worked out later."""
    flag: str | None = None
    """If it is not the option's name."""
    stored: Literal["always", "if changed", "never"] = "if changed"
    """When a run's scenario holds it. An older release refuses a key that it does not know."""
    in_search: bool = True
    """Whether commands that try every schedule have the flag."""


# fmt: off
class Options(TypedDict, total=False):
    """The keyword arguments of `run`, `simulate` and their like. None means the default."""

    scenario: Annotated[str | Path | None, Option(
        kinds.FILE, EXPERIMENT,
        "A TOML file of these options, or a run's folder. Flags override it.",
    )]
    algorithm: Annotated[str | Algorithm | None, Option(
        kinds.ALGORITHM, EXPERIMENT, "Your own file, or one of `lumiswarm algorithms`.",
        default="gather-3", stored="always",
    )]
    lift: Annotated[str | None, Option(
        kinds.one_of("3k", "5k"), EXPERIMENT,
        "Run an SSYNC algorithm in ASYNC, with 3 or 5 times its colours.",
    )]
    robots: Annotated[int | None, Option(
        kinds.ROBOT_COUNT, EXPERIMENT, "How many robots.",
        shown_default="as many as the start has, or 12 if the algorithm allows",
    )]
    start: Annotated[str | Path | Iterable[object] | None, Option(
        kinds.START, EXPERIMENT,
        'A file, a region, points such as "[(0,0),(8,0)]", or a shape: '
        "random, line, grid, circle, clusters, stacks, connected, polygon.",
        default="random", shown_default="random, or what the algorithm needs", stored="always",
    )]
    epsilon: Annotated[Number | None, Option(
        kinds.length("E"), EXPERIMENT, "How close all robots must be, for the goal converged.",
        shown_default="the start's width or height, whichever is more, over 1000",
    )]
    seed: Annotated[int | None, Option(
        kinds.whole(0, 2**63 - 1, "S"), EXPERIMENT, "Of the start, the frames and the adversary.",
        shown_default="a fresh one",
    )]

    delta: Annotated[Number | None, Option(
        kinds.length("D"), MODEL, "δ: how far a robot gets before it can be stopped.",
        shown_default="the start's width or height, whichever is more, over 20",
    )]
    rigid: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "Moves always arrive.", default=False,
    )]
    chirality: Annotated[str | None, Option(
        kinds.one_of("shared", "mixed"), MODEL, "Whether robots agree on clockwise.",
        shown_default="shared; mixed with one shared axis", stored="always",
    )]
    lights: Annotated[str | None, Option(
        kinds.one_of(*CHOICES["lights"]), MODEL,
        "Whose lights a robot sees: all, only the others', or only its own.",
        shown_default=_DECLARED,
    )]
    multiplicity: Annotated[str | None, Option(
        replace(kinds.one_of(*CHOICES["multiplicity"]), metavar="LEVEL"), MODEL,
        "What a robot can tell of several on one point: "
        "none, local-weak, local-strong, weak or strong.",
        shown_default=_DECLARED,
    )]
    visibility: Annotated[Number | None, Option(
        kinds.RADIUS, MODEL, "How far a robot sees.", shown_default=_DECLARED,
    )]
    obstructed: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "A robot hides those behind it.", shown_default=_DECLARED,
    )]
    axes: Annotated[str | None, Option(
        kinds.one_of(*CHOICES["axes"]), MODEL, "How many axes the robots agree on.",
        shown_default=_DECLARED,
    )]
    common_unit: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "Robots agree on the unit of length.", shown_default=_DECLARED,
    )]
    knows_delta: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "Robots know δ.", shown_default=_DECLARED,
    )]
    randomized: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "Robots can toss coins.", shown_default=_DECLARED,
    )]
    needs_distinct: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "Refuse a start with two robots on one point.",
        shown_default=_DECLARED,
    )]
    collision_free: Annotated[bool | None, Option(
        kinds.SWITCH, MODEL, "A collision is a failure.", shown_default=_DECLARED,
    )]

    # Not stored, since the adversary that it picked is. Each search has a flag of its own.
    scheduler: Annotated[str | None, Option(
        replace(kinds.one_of(*SCHEDULERS), metavar="NAME"), ADVERSARY,
        "Which schedules are allowed, such as ssync. It picks the adversary, if none is given.",
        stored="never", in_search=False,
    )]
    adversary: Annotated[str | type[Adversary] | Adversary | None, Option(
        kinds.ADVERSARY, ADVERSARY,
        "What makes the schedule: one of `lumiswarm adversaries`, or your own file.",
        default="random", shown_default="one that keeps to the declared scheduler",
        stored="always", in_search=False,
    )]
    parameters: Annotated[Mapping[str, object] | None, Option(
        kinds.PARAMETERS, ADVERSARY, "A parameter of the adversary. May be repeated.",
        default={}, flag="set", in_search=False,
    )]
    drop: Annotated[float | None, Option(
        kinds.real(0.9, "P", zero=True), ADVERSARY, "The chance that the proxy loses a message.",
        default=0.0, in_search=False,
    )]
    duplicate: Annotated[float | None, Option(
        kinds.real(1, "P", zero=True), ADVERSARY,
        "The chance that the proxy delivers a message twice.",
        default=0.0, in_search=False,
    )]
    cut: Annotated[Sequence[str] | None, Option(
        kinds.CUTS, ADVERSARY, "The proxy cuts a robot off for a while.",
        default=(), in_search=False,
    )]
    crash: Annotated[Sequence[str | int] | None, Option(
        kinds.CRASHES, ADVERSARY, "Stop a robot for good: at once, or after some cycles.",
        default={},
    )]
    byzantine: Annotated[Sequence[str | int] | str | None, Option(
        kinds.ROBOTS, ADVERSARY, "Robots that the adversary moves and lights, such as 0-2,7.",
        default=(),
    )]
    goal_for: Annotated[str | None, Option(
        kinds.one_of(*GOALS_FOR), ADVERSARY,
        "Whether crashed and Byzantine robots count for the goal.",
        shown_default="all, unless the algorithm tolerates faults",
    )]

    pace: Annotated[float | None, Option(
        kinds.real(3600, "SECONDS", zero=True), LIMITS,
        "Each robot waits this long before each step.",
        default=0.0, in_search=False,
    )]
    timeout: Annotated[float | None, Option(
        kinds.real(1e9, "SECONDS", zero=False), LIMITS, "End as undecided after this long.",
        default=600.0, stored="always",
    )]
    rule_timeout: Annotated[float | None, Option(
        kinds.real(1e9, "SECONDS", zero=False), LIMITS,
        "End as an error if one call of the rule takes longer.",
        default=DEFAULT_RULE_TIMEOUT, stored="always",
    )]
    max_cycles: Annotated[int | None, Option(
        kinds.whole(1, 2**63 - 1), LIMITS, "End as undecided after this many cycles.",
        in_search=False,
    )]
    max_bits: Annotated[int | None, Option(
        kinds.whole(8, 2**20), LIMITS, "End as undecided when a coordinate needs more bits.",
        default=DEFAULT_MAX_BITS, stored="always",
    )]

    check: Annotated[bool | None, Option(
        kinds.SWITCH, GENERAL, "Do not check the trace afterwards.",
        default=True, stored="never", in_search=False,
    )]
    out: Annotated[str | Path | None, Option(
        kinds.FOLDER, GENERAL, "The run's folder.",
        shown_default="a new one under runs/", stored="never",
    )]
# fmt: on


OPTIONS: dict[str, Option] = {
    name: annotation.__metadata__[0] for name, annotation in Options.__annotations__.items()
}

PROXY_OPTIONS = ("scheduler", "adversary", "parameters", "drop", "duplicate", "cut")
"""Those that mean nothing to a swarm without a proxy of its own."""


def flag_of(name: str) -> str:
    return f"--{OPTIONS[name].flag or name.replace('_', '-')}"
