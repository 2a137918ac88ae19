"""The model of one experiment: what the algorithm declares, unless an option says otherwise."""

from collections.abc import Sequence
from dataclasses import replace

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.kinds import UNLIMITED
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import StartRobot
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.assumptions import MODEL_KEYS, Model
from lumiswarm.world.model.frames import fitted, misfit
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame, draw_frames


def model_in_force(algorithm: Algorithm, settings: Settings) -> Model:
    given = {key: value for key in MODEL_KEYS if (value := getattr(settings, key)) is not None}
    if given.get("visibility") == UNLIMITED:
        given["visibility"] = None
    return replace(algorithm.model, **given)


def usual_chirality(algorithm: Algorithm, model: Model) -> str:
    """One axis and a shared handedness would give the other axis too."""
    return "mixed" if model.axes == "one" and not algorithm.needs_chirality else "shared"


def frames_for(start: Sequence[StartRobot], model: Model, seed: int, chirality: str) -> list[Frame]:
    """Those that the start gives, and drawn ones for the rest."""
    shared = chirality == "shared"
    if model.axes == "both" and not shared:
        raise InputError("robots that share both axes cannot have mixed chirality; try --axes one")
    frames = draw_frames(len(start), stream(seed, "frames"), shared_chirality=shared)
    given = {robot.frame.mirrored for robot in start if robot.frame}
    if shared and len(given) == 1:  # frames that are drawn follow those that the start gives
        frames = [replace(frame, mirrored=min(given)) for frame in frames]
    return [robot.frame or fitted(model, frame) for robot, frame in zip(start, frames, strict=True)]


def refuse_the_impossible(algorithm: Algorithm, settings: Settings, plan: Plan) -> None:
    model = plan.model
    for index, robot in enumerate(plan.robots):
        if need := misfit(model, robot.frame):
            raise InputError(f"the start gives {plan.label(index)} a frame, but {need}")
    if model.knows_delta and plan.delta is None:
        raise InputError("rigid moves have no δ to know; give --delta, or --no-knows-delta")
    if plan.lift and not model.shares_palette:
        raise InputError(f"--lift needs every robot to see every light, and the model has {model}")
    if plan.lift and model.randomized and algorithm.model.randomized:
        raise InputError(
            "--lift cannot keep a claim about coins: "
            "the adversary would see one robot's toss before it settles who else is in the round"
        )
    is_needed = settings.needs_distinct
    if is_needed is None:
        is_needed = algorithm.needs_distinct
    if is_needed and len({robot.at for robot in plan.robots}) < len(plan.robots):
        raise InputError(
            f"{algorithm.name} starts from distinct points, and this start has a stack; "
            "--no-needs-distinct runs it all the same"
        )
