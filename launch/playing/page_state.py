"""What the page's form holds. It may be on its way to a start, and not yet be one."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.playing.position import BY_HAND, Position, opening
from lumiswarm.launch.starts import StartRobot, make_start
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.user_code import is_file_reference, split_reference
from lumiswarm.world.user_code.snapshot import take_snapshot


@dataclass(frozen=True)
class PageState:
    settings: Settings
    scheduler: str
    robots: tuple[StartRobot, ...]
    plan: Plan
    """If there is no position, just enough of one to draw the robots."""
    position: Position | None
    problem: str
    """Why there is no position."""
    sources: dict[Path, bytes]
    """The algorithm's files, as they were when it was loaded."""

    def at(self, position: Position) -> "PageState":
        return replace(self, position=position, plan=position.experiment.plan, problem="")

    def with_robots(self, robots: list[StartRobot]) -> "PageState":
        return page_state_for(self.settings.but(start=robots, robots=None), self.scheduler)

    def with_options(self, **changes: Any) -> "PageState":
        """Frames and colours that the start fixes give way, where the change is about them."""
        settings = self.settings.but(**changes)
        if settings.algorithm != self.settings.algorithm:  # another goal may have no use for it
            settings = settings.but(epsilon=None)
        if isinstance(settings.start, list) and "start" not in changes:
            robots = list(self.robots)
            if changes.keys() & {"seed", "chirality", "axes", "common_unit"}:
                robots = [replace(robot, frame=None) for robot in robots]
            if changes.keys() & {"algorithm", "lift"}:
                colors = _colors(settings)
                robots = [r if r.color in colors else replace(r, color=None) for r in robots]
            settings = settings.but(start=robots)
        return page_state_for(settings, self.scheduler)


def page_state_for(settings: Settings, scheduler: str) -> PageState:
    """Raises `InputError` only if the start cannot be made."""
    sources, position = sources_of(settings.algorithm), None
    robots: tuple[StartRobot, ...] = ()
    problem = "Place some robots, or take a shape."
    if settings.start != []:
        try:
            position, problem = opening(settings, scheduler), ""
        except InputError as error:
            problem = str(error)
        count = len(position.experiment.plan.robots) if position else settings.robots
        robots = make_start(settings.start, count, settings.seed)
    plan = position.experiment.plan if position else _sketch(settings, robots, scheduler)
    return PageState(settings, scheduler, robots, plan, position, problem, sources)


def sources_of(algorithm: object) -> dict[Path, bytes]:
    with suppress(InputError):  # loading it will say so
        if isinstance(algorithm, str) and is_file_reference(algorithm):
            return take_snapshot(split_reference(algorithm)[0]).files
    return {}


def _colors(settings: Settings) -> tuple[str, ...]:
    try:
        return load_algorithm(settings.algorithm, settings.lift).colors
    except InputError:
        return ()


def _sketch(settings: Settings, robots: tuple[StartRobot, ...], scheduler: str) -> Plan:
    given = [robot.color for robot in robots if robot.color]
    colors = tuple(dict.fromkeys([*_colors(settings), *given])) or ("?",)
    members = (Member(r.at, r.color or colors[0], Frame(1, 0), r.name) for r in robots)
    return Plan(
        str(settings.algorithm),
        colors,
        tuple(members),
        settings.delta,
        seed=settings.seed,
        lift=settings.lift,
        adversary=BY_HAND,
        scheduler=scheduler,
    )
