"""Makes a run's start. One that we draw lies within the algorithm's claim."""

from pathlib import Path

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.assumptions import out_of_reach
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import USUAL_ROBOTS, StartRobot, collected_warnings, make_start
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.plane.geometry import collinear

Start = tuple[StartRobot, ...]

_MOST_DRAWS, _LEAST_DRAWS = 2000, 10
_MOST_PAIRS = 2_000_000  # of robots in all draws, since a test of a start may compare any two
# `starts` may want robots that are near each other, or far apart.
_OTHER_SIZES = (
    "random",
    "random:size=100",
    "random:size=10",
    "random:size=100000",
    "random:size=3",
)


def start_for(
    algorithm: Algorithm, model: Model, settings: Settings, seed: int
) -> tuple[Start, bool]:
    """With whether it is the first that the seed gives. Raises `InputError`."""

    def drawn(number: int) -> Start:
        source = settings.start
        if source == "random":
            source = _OTHER_SIZES[number % len(_OTHER_SIZES)]
        usual, own_seed = algorithm.robots.nearest(USUAL_ROBOTS), seed + (number << 64)
        return make_start(source, settings.robots, own_seed, usual, visibility=model.visibility)

    first = drawn(0)
    if not settings.redraws or not isinstance(settings.start, str | Path):
        return first, True
    with Body(algorithm, settings.rule_timeout) as body, collected_warnings():
        if not (lack := _lack(first, body, model, settings)):
            return first, True
        if set(drawn(1)) == set(first) == set(drawn(2)):
            return first, True  # it is given, and its run says what it lacks
        draws = max(_LEAST_DRAWS, min(_MOST_DRAWS, _MOST_PAIRS // len(first) ** 2))
        for start in map(drawn, range(1, draws)):
            if not _lack(start, body, model, settings):
                return start, False
    raise InputError(
        f"{algorithm.name} {lack[0]}, and none of {draws:,} draws gave that; {lack[1]}"
    )


def _lack(start: Start, body: Body, model: Model, settings: Settings) -> tuple[str, str] | None:
    """What the algorithm needs of it in vain, and what the user can do."""
    algorithm, points = body.algorithm, list({robot.at for robot in start})
    is_distinct = settings.needs_distinct
    if is_distinct is None:
        is_distinct = algorithm.needs_distinct or algorithm.model.collision_free
    if algorithm.needs_line and not collinear(points):
        return "starts from a line", "try --start line"
    if is_distinct and len(points) < len(start):
        return "starts from distinct points", "--no-needs-distinct runs it all the same"
    if algorithm.needs_connected and out_of_reach(points, model.visibility):
        return "needs a connected start", "try --start connected"
    try:
        if not body.is_meant_for(tuple((each.at, color_of(each, algorithm)) for each in start)):
            return f"needs a start for which {algorithm.starts_name} holds", "give one as --start"
    except RuleFailure:  # the run tells of that
        pass
    return None


def color_of(robot: StartRobot, algorithm: Algorithm) -> str:
    if robot.color is None:
        return algorithm.colors[0]
    if robot.color in algorithm.colors:
        return robot.color
    for color, inner in algorithm.inner_color.items():  # in a simulator's first phase
        if inner == robot.color:
            return color
    raise unknown(f"colour of {algorithm.name} in the start:", robot.color, algorithm.colors)
