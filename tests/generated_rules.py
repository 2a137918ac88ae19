"""Seeded rules for two and three robots that compare coordinates and lengths.

Each follows a method that gathers under some scheduler, and departs from it when a comparison
holds. The numbers in rules, goals and starts come from short lists, so that ties do occur.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from random import Random

from lumiswarm import Action, Goal, algorithm, filled, hole
from lumiswarm.agents import cross, dot, mean, perpendicular, squared_distance

SLOPES = [0, 1, -1, Fraction(3, 4), Fraction(-7, 3)]
LENGTHS = [Fraction(1, 50), 1, 2, 4, 5, 8, 300]
STARTS = {
    2: [[(0, 0), (8, 0)], [(1, 1), (5, 5)], [(0, 0), (4, 3)], [(3, -2), (0, 5)]],
    3: [
        [(0, 0), (8, 0), (4, 3)],
        [(0, 0), (4, 0), (0, 4)],
        [(0, 0), (3, 0), (8, 0)],
        [(0, 0), (0, 0), (4, 3)],
        [(0, 0), (7, 1), (2, 5)],
    ],
}
COLORS = ("A", "B")


def nearest_and_farthest(view):
    """Of the other points. The frame's axes break a tie."""
    others = sorted((dot(point, point), point) for point in view.points if any(point))
    return others[0][1], others[-1][1]


def draw_comparison(rng, robots, may_read_length):
    slope, squared = rng.choice(SLOPES), rng.choice(LENGTHS) ** 2
    of_direction = {
        f"on the slope {slope}": lambda _, far: far.y == slope * far.x,
        f"above the slope {slope}": lambda _, far: far.y > slope * far.x,
        f"near the slope {slope}": lambda _, far: 20 * abs(far.y - slope * far.x) < far.x,
    }
    of_length = {
        f"squared length below {squared}": lambda _, far: dot(far, far) < squared,
        f"squared length of {squared}": lambda _, far: dot(far, far) == squared,
        f"squared length just over {squared}": lambda _, far: 1 < dot(far, far) / squared < 2,
        f"x above {squared}": lambda near, _: near.x > squared,
    }
    of_shape = {
        "equally far": lambda near, far: near != far and dot(near, near) == dot(far, far),
        "thrice as far": lambda near, far: 9 * dot(near, near) < dot(far, far),
        "to the left": lambda near, far: cross(near, far) > 0,
        "no acute angle": lambda near, far: dot(near, far) <= 0,
    }
    kinds = [of_direction, *[of_length] * 2 * may_read_length, *[of_shape] * 2 * (robots > 2)]
    return rng.choice(list(rng.choice(kinds).items()))


MOVES = {
    "stay": lambda view, far: None,
    "middle": lambda view, far: mean(view.points),
    "join": lambda view, far: far,
    "a third": lambda view, far: far / 3,
    "past": lambda view, far: far * 3 / 2,
    "back": lambda view, far: far / -2,
    "aside": lambda view, far: (far + perpendicular(far)) / 2,
    "spiral": lambda view, far: far / 2 - (far + perpendicular(far)) / 4,
    "circle": lambda view, far: (far - perpendicular(far) * 2) / 5,
    "greatest": lambda view, far: max(view.points),
}


def to_the_middle(view):
    return None, "middle"


def to_the_other(view):
    return None, "join"


def take_turns(view):
    """Two robots with two colours, as is right in SSYNC."""
    if len(view.palette) == 1:
        return ("B", "middle") if view.color == "A" else ("A", "stay")
    return None, "join" if view.color == "A" else "stay"


def step_once(view):
    return "B", "a third" if view.color == "A" else "stay"


# Each with the schedulers under which it stands a chance.
METHODS = [
    (to_the_middle, ["fsync"]),
    (to_the_middle, ["fsync"]),
    (to_the_other, ["central"]),
    (take_turns, ["fsync", "central", "ssync", "lc-atomic"]),
    (step_once, ["fsync", "ssync", "cm-atomic", "move-atomic", "async"]),
]


def squared_width(robots):
    return max(squared_distance(p, q) for (p, _), (q, _) in combinations(robots, 2))


def draw_goal(rng, method):
    reach, wall = rng.choice([1, 3, 6, 9]), rng.choice([0, 2, 4, 9])

    def close(robots):
        return squared_width(robots) <= reach**2

    def close_in_the_west(robots):
        return close(robots) and all(point.x <= wall for point, _ in robots)

    def level(robots):
        return all(abs(p.y - q.y) <= reach for (p, _), (q, _) in combinations(robots, 2))

    def all_done(robots):
        return all(color == "B" for _, color in robots) or squared_width(robots) == 0

    rigid_motions = {"shift", "turn", "mirror"}
    done = Goal("all-done", all_done, invariant_under={*rigid_motions, "scale"})
    near = Goal("near", close, invariant_under=rigid_motions)
    flock = Goal("flock", close, invariant_under=rigid_motions, at_rest=False)
    if method is step_once:
        return rng.choice([done, done, done, near, level])
    own = [close, near, close_in_the_west, level, flock]
    return rng.choice([*["gathered"] * 6, "converged", *own])


def draw_invariants(rng):
    reach, wall = rng.choice([8, 9, 12]), rng.choice([-1, 3, Fraction(17, 7)])

    def stay_in_touch(robots):
        return squared_width(robots) <= reach**2

    def keep_off_the_wall(robots):
        return all(point.x != wall or point.y > 2 for point, _ in robots)

    def never_nearly_together(robots):
        return not 4 < squared_width(robots) < 5

    invariant = rng.choice([stay_in_touch, keep_off_the_wall, never_nearly_together])
    return [invariant] * (rng.random() < 0.25)


def draw_starts(rng):
    """Each accepts all of `STARTS`."""

    def within_eight(robots):
        return squared_width(robots) <= 64

    def not_upright(robots):
        return len({point.x for point, _ in robots}) > 1

    return rng.choice([None, None, within_eight, not_upright])


@dataclass(frozen=True)
class Case:
    rule: object
    declared: dict
    start: list
    moves: dict
    """The options that say how moves are stopped."""
    reads_length: bool
    summary: str

    @property
    def scheduler(self):
        return self.declared["scheduler"]

    def algorithm(self, **assumed):
        return algorithm(**self.declared | assumed)(self.rule)

    def options(self, **assumed):
        epsilon = {"epsilon": 1} if self.declared["goal"] == "converged" else {}
        return {"algorithm": self.algorithm(**assumed), "start": self.start} | self.moves | epsilon


def draw_declaration(rng, robots, method, schedulers):
    return {
        "colors": COLORS,
        "robots": robots,
        "scheduler": rng.choice(schedulers),
        "goal": draw_goal(rng, method),
        "invariants": draw_invariants(rng),
        "starts": draw_starts(rng),
    }


def generated_case(seed):
    rng = Random(f"rule {seed}")
    robots, reads_length = rng.choice([2, 2, 3]), rng.random() < 0.4
    method, schedulers = rng.choice(METHODS)
    condition, compare = draw_comparison(rng, robots, reads_length)
    usual_answer = rng.random() < 0.3
    departure = rng.choice([None, "B", "B", "B"]), rng.choice(list(MOVES))
    departing = rng.choice([("A",), ("A",), COLORS])

    def generated(view):
        if len(view.points) == 1:
            return Action()
        near, far = nearest_and_farthest(view)
        departs = view.color in departing and compare(near, far) != usual_answer
        color, move = departure if departs else method(view)
        return Action(color, MOVES[move](view, far))

    declared = draw_declaration(rng, robots, method, schedulers)
    moves = rng.choice([{"rigid": True}, {"rigid": True}, {"delta": 3}, {"delta": 20}])
    when = f"{departing} and {'not ' * usual_answer}{condition}"
    summary = f"seed {seed}: {method.__name__}, but {departure} if {when}"
    return Case(generated, declared, rng.choice(STARTS[robots]), moves, reads_length, summary)


@dataclass(frozen=True)
class Family:
    algorithm: object
    fillings: list
    """Each as an algorithm."""
    summary: str


def generated_family(seed):
    """One hole for each answer to a comparison. Its moves are rigid."""
    rng = Random(f"family {seed}")
    robots, reads_length = rng.choice([2] * 7 + [3]), rng.random() < 0.4
    method, schedulers = rng.choice(METHODS[:3])
    condition, compare = draw_comparison(rng, robots, reads_length)
    _, right_move = method(None)
    options = {}
    for answer in (False, True):
        moves = rng.sample(list(MOVES), 2)
        if right_move not in moves and rng.random() < 0.75:
            moves[rng.randrange(2)] = right_move
        options[answer] = tuple(moves)

    def generated(view):
        if len(view.points) == 1:
            return Action()
        near, far = nearest_and_farthest(view)
        answer = bool(compare(near, far))
        return Action(to=MOVES[hole(answer, options[answer])](view, far))

    declare = algorithm(
        **draw_declaration(rng, robots, method, schedulers),
        needs_rigid=True,
        common_unit=reads_length and rng.random() < 0.5,
    )
    tables = (dict(zip(options, moves, strict=True)) for moves in product(*options.values()))
    fillings = [declare(filled(table)(generated)) for table in tables]
    return Family(declare(generated), fillings, f"seed {seed}: {options} by {condition}")
