"""Settings turned into a plan: the start made, the frames drawn, and the assumptions looked at."""

import secrets
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from lumiswarm.agents.catalog.loading import load_algorithm, reference_to
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.purity import MANY
from lumiswarm.analysis.claim.assumptions import COLORS, SCHEDULER, START, broken_assumptions
from lumiswarm.launch.options.drawing import color_of, start_for
from lumiswarm.launch.options.faults_and_goal import doubts_about_faults, with_faults_and_goal
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.model import (
    frames_for,
    model_in_force,
    refuse_the_impossible,
    usual_chirality,
)
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import (
    StartRobot,
    collected_warnings,
    inline_start,
    is_shape,
)
from lumiswarm.world.adversary.catalog import NamedAdversary, named_adversary, usual_adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.model.schedulers import narrowest
from lumiswarm.world.plane.geometry import collinear, extent
from lumiswarm.world.plane.numbers import MPQ, ONE, Number, bounds
from lumiswarm.world.user_code.references import is_file_reference

_DELTAS_ACROSS_START = 20


@dataclass(frozen=True)
class Experiment:
    settings: Settings
    plan: Plan
    algorithm: Algorithm
    adversary: NamedAdversary
    warnings: tuple[str, ...] = ()
    start: tuple[StartRobot, ...] = ()
    """Empty for a run that no scenario can repeat, such as a replay."""
    given_frames: frozenset[int] = frozenset()
    """The robots whose frames the start fixes."""
    misfit: str | None = None
    """If the algorithm's `starts` refuses this one: a sentence that says so."""
    has_steady_adversary: bool = False
    has_external_robots: bool = False
    is_one_of_many: bool = False
    """As in a sweep, whose other runs keep the other cores busy."""

    @property
    def one_of(self) -> int:
        """So many runs share the work of seeing that the algorithm is pure."""
        return MANY if self.is_one_of_many else 1

    def scenario(self) -> dict[str, Any]:
        """The options that repeat it, whatever becomes of the start's file."""
        plan, start = self.plan, self.settings.start
        settled = self.settings.but(
            algorithm=plan.algorithm,
            lift=plan.lift,
            robots=len(plan.robots),
            start=start if is_shape(start) else inline_start(self.start),
            seed=plan.seed,
            rigid=plan.delta is None,
            delta=plan.delta,
            epsilon=plan.epsilon,
            adversary=self.adversary.name,
            parameters={name: str(value) for name, value in self.adversary.values.items()},
            max_cycles=plan.max_cycles,
            max_bits=plan.max_bits,
        )
        return settled.stored()


def prepare(settings: Settings, driver: str, awaits_proxy: bool = False) -> Experiment:
    """Raises `InputError`. Nothing is started or written."""
    seed = secrets.randbelow(2**32) if settings.seed is None else settings.seed
    algorithm = load_algorithm(settings.algorithm, settings.lift)
    named = named_adversary(settings.adversary, settings.parameters)
    adversary = named.make()
    model = model_in_force(algorithm, settings)
    with collected_warnings() as doubts:
        start, is_first = start_for(algorithm, model, settings, seed)
    if not is_first:  # so that its scenario holds the points
        settings = settings.but(start=list(start))
    for robot in [*settings.crash, *(cut.robot for cut in settings.cut)]:
        existing_robot(robot, len(start))
    points = list({robot.at for robot in start})
    if algorithm.needs_line and not collinear(points):
        raise InputError(f"{algorithm.name} starts from a line, and this is none; try --start line")

    settings = settings.but(chirality=settings.chirality or usual_chirality(algorithm, model))
    if is_file_reference(settings.algorithm):  # so that no other process needs the file to name it
        settings = settings.but(algorithm=reference_to(settings.algorithm))
    frames = frames_for(start, model, seed, settings.chirality)
    members = tuple(
        Member(robot.at, color_of(robot, algorithm), frame, robot.name)
        for robot, frame in zip(start, frames, strict=True)
    )
    size = _rational(extent(points))
    usual_delta = size / _DELTAS_ACROSS_START if size else ONE
    is_rigid = settings.rigid or (algorithm.needs_rigid and settings.delta is None)
    plan = Plan(
        algorithm=reference_to(settings.algorithm),
        colors=algorithm.colors,
        robots=members,
        delta=None if is_rigid else settings.delta or usual_delta,
        seed=seed,
        lift=settings.lift,
        goal=algorithm.goal.name,
        driver=driver,
        adversary=str(named.name),
        scheduler=narrowest(adversary.schedulers),
        crashes=settings.crash,
        max_bits=settings.max_bits,
        max_cycles=settings.max_cycles,
        model=model,
    )
    plan = with_faults_and_goal(plan, algorithm, settings, size)
    refuse_the_impossible(algorithm, settings, plan)

    broken = broken_assumptions(algorithm, plan, (), settings.adversary, settings.rule_timeout)
    if awaits_proxy or driver in ("explore", "play"):  # this adversary will not make the schedule
        broken.pop(SCHEDULER, None)
    elif SCHEDULER in broken:
        broken[SCHEDULER] += f"; to keep to it, use {_flag_for_scheduler(algorithm, settings)}"
    # Colours in a start are plainly meant, so only a failure mentions them.
    warnings = [sentence for name, sentence in broken.items() if name != COLORS]
    if algorithm.needs_chirality and settings.chirality == "mixed" and plan.has_chirality:
        warnings.append(f"{algorithm.name} assumes shared chirality, and has it only by chance")
    if algorithm.model.collision_free and not model.collision_free:
        warnings.append(
            f"{algorithm.name} is declared collision_free, which this run does not check"
        )
    warnings += doubts_about_faults(plan, settings, None if awaits_proxy else adversary)
    if driver == "simulate" and settings.faults:
        warnings.append("a simulation has no links, so --drop, --duplicate and --cut do nothing")
    fixed = frozenset(index for index, robot in enumerate(start) if robot.frame)
    if plan.number_field and not is_shape(settings.start):
        start = ()  # irrational points passed from Python have no written form in a scenario
    said = (*settings.warnings, *doubts, *warnings)
    misfit, is_steady = broken.get(START), adversary.is_steady(on_virtual_time=driver != "run")
    return Experiment(settings, plan, algorithm, named, said, start, fixed, misfit, is_steady)


def _flag_for_scheduler(algorithm: Algorithm, settings: Settings) -> str:
    """An adversary that was named must be replaced, since --scheduler would refuse it."""
    if settings.scheduler and settings.adversary == usual_adversary(settings.scheduler):
        return f"--scheduler {algorithm.scheduler}"
    return f"--adversary {usual_adversary(algorithm.scheduler)}"


def _rational(size: Number) -> Number:
    if type(size) is not MPQ:  # δ and ε are rational, so it is rounded to three digits
        size, _ = bounds(size, 128)
        unit = mpq(10) ** (len(str(size.numerator)) - len(str(size.denominator)) - 3)
        size = round(size / unit) * unit
    return size


def with_notice(experiment: Experiment, notice: str) -> Experiment:
    """For a warning that arises while a run goes on. Says it now, and keeps it for the result."""
    log_warnings(notice)
    return replace(experiment, warnings=(*experiment.warnings, notice))
