"""Everything that is settled before the first Look. It is the trace's header."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lumiswarm.world.basics.errors import shown
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.assumptions import PAPERS, Model, read_model
from lumiswarm.world.model.board import Board, Configuration
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import ASYNC, require_scheduler
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import Frame, read_frame
from lumiswarm.world.plane.geometry import Point, read_point, write_point
from lumiswarm.world.plane.notation import read_number
from lumiswarm.world.plane.numbers import Number, field_of

FORMAT = "lumiswarm-trace"
VERSION = 2
DEFAULT_MAX_BITS = 4096
MAX_ROBOTS = 10_000
MAX_SEARCHED = 8
"""The most robots that a search or a proof takes."""
GOALS_FOR = ("all", "correct")
_GENERATOR = "2cos(2pi/m)"


@dataclass(frozen=True)
class Member:
    at: Point
    color: str
    frame: Frame
    name: str | None = None


@dataclass(frozen=True)
class Plan:
    algorithm: str
    """A built-in's name, or FILE.py:NAME."""
    colors: tuple[str, ...]
    robots: tuple[Member, ...]
    delta: Number | None
    seed: int = 0
    lift: str | None = None
    goal: str = "gathered"
    driver: str = "simulate"
    adversary: str = "none"
    scheduler: str = ASYNC
    """The narrowest scheduler that the first adversary keeps to."""
    crashes: Mapping[int, int] = field(default_factory=dict)
    """Robot → the number of cycles after which it stops for good."""
    max_bits: int = DEFAULT_MAX_BITS
    max_cycles: int | None = None
    loop_from: int | None = None
    """In a counterexample that repeats for ever: how many steps come before the loop."""
    model: Model = PAPERS
    may_crash: frozenset[int] = frozenset()
    """The robots that the schedule may crash at any moment. None of them is in `crashes`."""
    byzantine: frozenset[int] = frozenset()
    goal_for: str = "all"
    """Or "correct", which leaves the faulty robots out of the goal."""
    epsilon: Number | None = None
    """For the goal "converged": how far apart the robots may be."""

    def is_step(self, kind: str, robot: int) -> bool:
        """Whether an event is the schedule's choice, and so counts for `loop_from`."""
        return kind in (LOOK, COMPUTE, MOVE, POSE) or (kind == CRASH and robot in self.may_crash)

    @property
    def number_field(self) -> int | None:
        """The m of Q(2cos(2π/m)), or None if the start is rational."""
        fields = (field_of(number) for robot in self.robots for number in robot.at)
        return next(filter(None, fields), None)

    @property
    def has_chirality(self) -> bool:
        return len({robot.frame.mirrored for robot in self.robots}) == 1

    def label(self, robot: int) -> str:
        return self.robots[robot].name or f"r{robot}"

    def board(self, configuration: Configuration) -> Board:
        """Answers Looks at any configuration as this run's model would."""
        return board_for(self.model, self.delta, self.colors, configuration)

    def referee(self) -> Referee:
        robots = (Robot(robot.at, robot.color) for robot in self.robots)
        referee = Referee(robots, self.colors, self.delta, self.model)
        referee.keep_to(self.scheduler)
        referee.allow_faults(self.byzantine, self.may_crash)
        return referee

    def header(self, pids: Sequence[int | None] = ()) -> dict[str, Any]:
        robots = [
            _present(
                at=write_point(robot.at),
                color=robot.color,
                pid=pids[index] if pids else None,
                frame=robot.frame.written(),
                name=robot.name,
            )
            for index, robot in enumerate(self.robots)
        ]
        m = self.number_field
        return {
            "format": FORMAT,
            "version": VERSION,
            "algorithm": self.algorithm,
            "seed": self.seed,
            "delta": None if self.delta is None else str(self.delta),
            **_present(
                lift=self.lift,
                model=self.model.written(),
                colors=self.colors,
                goal=self.goal,
                goal_for=None if self.goal_for == "all" else self.goal_for,
                epsilon=None if self.epsilon is None else str(self.epsilon),
                driver=self.driver,
                adversary=self.adversary,
                scheduler=self.scheduler,
                field=m and {"generator": _GENERATOR, "m": m},
                crashes=sorted(self.crashes.items()) or None,
                may_crash=sorted(self.may_crash) or None,
                byzantine=sorted(self.byzantine) or None,
                max_bits=self.max_bits,
                max_cycles=self.max_cycles,
                loop_from=self.loop_from,
            ),
            "robots": robots,
        }


def read_plan(header: Mapping[str, Any]) -> Plan:
    """The inverse of `Plan.header`. Raises ValueError, naming the key at fault."""
    m = None
    if (named := typed(header, "field", dict, None)) is not None:
        if named.get("generator") != _GENERATOR:
            raise ValueError(f"the number field {shown(named.get('generator'))} is unknown")
        m = typed(named, "m", int)
    if len(members := typed(header, "robots", list)) > MAX_ROBOTS:
        raise ValueError(f"there are more than the limit of {MAX_ROBOTS:,} robots")
    robots = tuple(_read_member(written, m) for written in members)
    if not robots:
        raise ValueError("there are no robots")
    if "delta" not in header:
        raise ValueError('"delta" is missing')
    delta = None if header["delta"] is None else read_number(header["delta"])
    if delta is not None and delta <= 0:
        raise ValueError('"delta" must be above zero')
    colors = typed(header, "colors", list, [])
    if not all(isinstance(color, str) for color in colors) or len(set(colors)) != len(colors):
        raise ValueError('"colors" must be distinct names')
    crashes = typed(header, "crashes", list, [])
    if not all(isinstance(pair, list) and list(map(type, pair)) == [int, int] for pair in crashes):
        raise ValueError('"crashes" must be pairs of whole numbers')
    may_crash, byzantine = (_robot_set(header, k, len(robots)) for k in ("may_crash", "byzantine"))
    if may_crash & byzantine or (may_crash | byzantine) & dict(crashes).keys():
        raise ValueError('a robot is in more than one of "crashes", "may_crash" and "byzantine"')
    if (goal_for := typed(header, "goal_for", str, "all")) not in GOALS_FOR:
        raise ValueError('"goal_for" must be "all" or "correct"')
    epsilon = None if header.get("epsilon") is None else read_number(header["epsilon"])
    if epsilon is not None and epsilon <= 0:
        raise ValueError('"epsilon" must be above zero')
    require_scheduler(scheduler := typed(header, "scheduler", str, ASYNC))
    return Plan(
        algorithm=typed(header, "algorithm", str),
        colors=tuple(colors),
        robots=robots,
        delta=delta,
        seed=typed(header, "seed", int, 0),
        lift=typed(header, "lift", str, None),
        goal=typed(header, "goal", str, "gathered"),
        driver=typed(header, "driver", str, "unknown"),
        adversary=typed(header, "adversary", str, "unknown"),
        scheduler=scheduler,
        crashes=dict(crashes),
        max_bits=typed(header, "max_bits", int, DEFAULT_MAX_BITS),
        max_cycles=typed(header, "max_cycles", int, None),
        loop_from=typed(header, "loop_from", int, None),
        model=read_model(typed(header, "model", dict, {})),
        may_crash=may_crash,
        byzantine=byzantine,
        goal_for=goal_for,
        epsilon=epsilon,
    )


def _robot_set(header: Mapping[str, Any], key: str, count: int) -> frozenset[int]:
    robots = typed(header, key, list, [])
    if not all(type(robot) is int and 0 <= robot < count for robot in robots):
        raise ValueError(f'"{key}" must list robots, from 0 to {count - 1}')
    return frozenset(robots)


def _read_member(written: object, m: int | None) -> Member:
    if not isinstance(written, dict):
        raise ValueError("each robot must be a map")
    return Member(
        read_point(written.get("at"), m),
        typed(written, "color", str),
        read_frame(written.get("frame")),
        typed(written, "name", str, None),
    )


def _present(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
