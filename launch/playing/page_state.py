"""What the page's form holds. It may be on its way to a start, and not yet be one."""

from dataclasses import dataclass, replace
from typing import Any

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch.apart.keeper import Keeper, Keepers
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.playing.continuations import played_again
from lumiswarm.launch.playing.position import BY_HAND, Position, opening
from lumiswarm.launch.starts import StartRobot, make_start
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import CodeLost
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.user_code.reads import ABSENT, Reads, digest_of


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
    keepers: Keepers
    reads: Reads
    """The user's files, as they were when it was played."""
    before_the_edit: "PageState | None" = None
    """The game that new code has played again. A slip there may have cost it steps and lights."""

    @property
    def keeper(self) -> Keeper:
        return self.keepers.of(self.settings.algorithm, self.settings.adversary)

    @property
    def length(self) -> int:
        return self.position.length if self.position else 0

    @property
    def unedited(self) -> "PageState":
        return self.before_the_edit or self

    def at(self, position: Position) -> "PageState":
        plan = position.experiment.plan
        return replace(self, position=position, plan=plan, problem="", before_the_edit=None)

    def step_back(self) -> "PageState | None":
        earlier = self.position.step_back() if self.position else None
        return self.at(earlier) if earlier else None

    def broken(self, problem: str) -> "PageState":
        """Until an edit, or Undo."""
        return replace(self, position=None, problem=problem, before_the_edit=self.unedited)

    def reloaded(self) -> "PageState":
        """The code as it is now goes through the same game, as nearly as it can."""
        old, now = self.unedited, self.settings
        missing = [path for path in old.reads.digests if digest_of(path) == ABSENT]
        settings = old.settings.but(adversary=now.adversary, parameters=now.parameters)
        new = replace(old, settings=settings).with_options(algorithm=now.algorithm)
        for path in () if new.position else missing:  # as while an editor saves by renaming
            new.reads.note(path, ABSENT)
        if old.position and new.position:
            try:
                new = new.at(new.keeper.call(played_again, old.position, new.position))
            except CodeLost as lost:
                new = new.broken(str(lost))
        if old.length and not new.position:
            new = replace(new, problem=f"{new.problem}\nMend the file, and the steps are back.")
        return replace(new, before_the_edit=old)

    def anew(self, scheduler: str | None = None, **changes: Any) -> "PageState":
        settings = self.settings.but(**changes)
        return page_state_for(settings, scheduler or self.scheduler, self.keepers)

    def with_robots(self, robots: list[StartRobot]) -> "PageState":
        return self.anew(start=robots, robots=None)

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
                colors = _colors(settings, self.keepers)
                robots = [r if r.color in colors else replace(r, color=None) for r in robots]
            settings = settings.but(start=robots)
        return page_state_for(settings, self.scheduler, self.keepers)


def page_state_for(settings: Settings, scheduler: str, keepers: Keepers) -> PageState:
    """Raises `InputError` only if the start cannot be made."""
    keeper, position = keepers.of(settings.algorithm, settings.adversary), None
    robots: tuple[StartRobot, ...] = ()
    problem = "Place some robots, or take a shape."
    if settings.start != []:
        try:
            position, problem = keeper.call(opening, settings, scheduler), ""
        except InputError as error:
            problem = str(error)
        robots = position.experiment.start if position else ()
        robots = robots or make_start(settings.start, settings.robots, settings.seed)
    plan = position.experiment.plan if position else _sketch(settings, robots, scheduler, keepers)
    return PageState(settings, scheduler, robots, plan, position, problem, keepers, keeper.reads)


def _colors(settings: Settings, keepers: Keepers) -> tuple[str, ...]:
    keeper = keepers.of(settings.algorithm, settings.adversary)
    try:
        return keeper.call(load_algorithm, settings.algorithm, settings.lift).colors
    except InputError:
        return ()


def _sketch(
    settings: Settings, robots: tuple[StartRobot, ...], scheduler: str, keepers: Keepers
) -> Plan:
    given = [robot.color for robot in robots if robot.color]
    colors = tuple(dict.fromkeys([*_colors(settings, keepers), *given])) or ("?",)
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
