"""What the commands that search share: the question that options ask, and the limits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.search.boundaries.slides import Slides
from lumiswarm.analysis.search.explore import Question
from lumiswarm.analysis.search.explore.question import DEFAULT_MAX_STATES
from lumiswarm.launch.options.experiment import Experiment, prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import is_shape
from lumiswarm.launch.system.interrupts import deferred_interrupts
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.plan import MAX_SEARCHED, Plan
from lumiswarm.world.model.schedulers import require_scheduler
from lumiswarm.world.plane.numbers import ONE

MAX_DIVISIONS = 16
MAX_STOPS = 1000
MOST_STATES = 10**12  # more than any memory holds


def prepare_search(
    settings: Settings,
    scheduler: str | None,
    *,
    any_colors: bool = False,
    divisions: int | None = None,
    stops: int | None = None,
    max_states: int = DEFAULT_MAX_STATES,
) -> tuple[Experiment, Question]:
    """Raises `InputError`. Nothing is started or written."""
    require_scheduler(scheduler)
    require_whole("--stops", stops, 0, MAX_STOPS)
    if stops is not None and (settings.rigid or settings.delta is not None):
        raise InputError("--stops speaks for every small δ, so it excludes --delta and --rigid")

    algorithm = load_algorithm(settings.algorithm, settings.lift)
    robots = settings.robots or (algorithm.robots.nearest(2) if is_shape(settings.start) else None)
    settings = settings.but(seed=settings.seed or 0, robots=robots, max_cycles=None)
    settings = settings.but(redraws=settings.redraws and not (any_colors and algorithm.starts))
    experiment = prepare(settings, "explore")
    plan = experiment.plan
    require_searchable(plan, divisions, max_states)
    if stops is not None and plan.model.knows_delta:
        raise InputError("--stops cannot speak for every δ when robots know δ; give --delta")
    if experiment.settings.chirality == "mixed":
        plan = _with_both_hands(experiment)
    plan = replace(plan, delta=plan.delta or (ONE if stops else None))
    plan = _for_a_search(plan, scheduler or algorithm.scheduler)
    question = Question(plan, any_colors, divisions, max_states, experiment.given_frames, stops)
    return replace(experiment, plan=plan), question


def prepare_slides(settings: Settings, claim: Claim) -> tuple[Experiment, Slides]:
    """Of the start in the settings, only the number of robots counts."""
    experiment = prepare(settings.but(max_cycles=None), "explore")
    like = _for_a_search(experiment.plan, claim.scheduler)
    return experiment, Slides(like, claim, settings.epsilon, stream(like.seed, "slides"))


def _for_a_search(plan: Plan, scheduler: str) -> Plan:
    crashing = frozenset(plan.crashes)
    return replace(plan, scheduler=scheduler, adversary="explore", crashes={}, may_crash=crashing)


def require_searchable(plan: Plan, divisions: int | None, max_states: int) -> None:
    require_whole("--divisions", divisions, 1, MAX_DIVISIONS)
    if max_states < 1:
        raise InputError(f"--max-states: needs a whole number above 0, not {max_states}")
    if len(plan.robots) > MAX_SEARCHED:
        raise InputError(f"explore takes at most {MAX_SEARCHED} robots, and 2 to 5 are practical")


@contextmanager
def time_limit(timeout: float, on_tick: Callable[[], None] | None = None) -> Iterator[Budget]:
    """The budget of a whole command. It runs out at the timeout, or after Ctrl-C."""
    with deferred_interrupts() as ctrl_c:
        yield Budget(seconds=timeout, is_interrupted=ctrl_c.is_set, on_tick=on_tick)


def require_whole(flag: str, value: int | None, least: int, most: int) -> None:
    if value is not None and (isinstance(value, bool) or value not in range(least, most + 1)):
        raise InputError(f"{flag}: needs a whole number from {least} to {most}, not {value}")


def _with_both_hands(experiment: Experiment) -> Plan:
    """A search that was asked for mixed handedness must see it."""
    plan = experiment.plan
    free = set(range(len(plan.robots))) - experiment.given_frames
    if not plan.has_chirality or not free:
        return plan
    members = list(plan.robots)
    last = members[max(free)]
    members[max(free)] = replace(last, frame=last.frame.other_handed)
    return replace(plan, robots=tuple(members))
