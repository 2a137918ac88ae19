"""Random small algorithms. A table's entry is drawn from the seed when it is first asked for."""

from functools import cache
from random import Random

from lumiswarm.agents import ORIGIN, Action, algorithm, mean, midpoint, squared_distance

PAIR = [(0, 0), (8, 0)]
LINES = [[(0, 0), (3, 0), (8, 0)], [(0, 0), (4, 0), (8, 0)], [(0, 0), (0, 0), (8, 0)]]


def by_distance(view):
    return sorted(view.points, key=lambda point: squared_distance(point, ORIGIN))


MOVES = {
    "stay": lambda view: None,
    "midpoint": lambda view: midpoint(*view.line.endpoints),
    "farthest": lambda view: by_distance(view)[-1],
    "nearest end": lambda view: view.line.nearest_endpoint,
}
# What a table may turn on besides the colours. The last three depend on the frame.
SENSES = {
    "colours": lambda view: None,
    "points": lambda view: len(view.points),
    "midpoint": lambda view: view.line.has_only_midpoint_inside,
    "least": lambda view: min(view.points) == ORIGIN,
    "steep": lambda view: abs(by_distance(view)[-1].x) < abs(by_distance(view)[-1].y),
    "near": lambda view: squared_distance(by_distance(view)[-1], ORIGIN) < 9,
}


def never_all_in_one_color_on_two_points(robots):
    return not ({color for _, color in robots} == {"B"} and len(dict(robots)) == 2)


def never_two_colors_on_a_point(robots):
    return len(set(robots)) == len(dict(robots))


def random_case(seed):
    """An algorithm and a start. Lights only go forwards in half of them, so that many end."""
    rng = Random(seed)
    sense, start = rng.choice(list(SENSES.values())), rng.choice([PAIR] * 3 + LINES)
    colors, goes_forwards = "ABC"[: rng.randint(2, 3)], rng.random() < 0.5
    invariants = rng.choice(
        [[], [], [never_all_in_one_color_on_two_points], [never_two_colors_on_a_point]]
    )
    goal = rng.choice(["gathered", "on-line"] if invariants else ["gathered"])

    @cache
    def entry(own, key):
        drawn = Random(key)
        color = drawn.choice(colors[colors.index(own) :] if goes_forwards else colors)
        return color, drawn.choice(list(MOVES.values()))

    @algorithm(colors=tuple(colors), goal=goal, invariants=invariants)
    def table(view):
        color, move = entry(view.color, f"{seed} {view.color} {view.colors_seen} {sense(view)}")
        return Action(color, move(view))

    return table, start


TRIANGLES = [[(0, 0), (8, 0), (4, 6)], [(0, 0), (8, 0), (1, 3)]]
MOVES_ANYWHERE = [
    lambda view: None,
    lambda view: None,
    lambda view: mean(view.points),
    lambda view: by_distance(view)[-1],
    lambda view: by_distance(view)[:2][-1],
]
# Each with what a table may turn on in it.
MODELS = [
    ({}, lambda view: view.is_line),
    ({}, lambda view: len(view.points)),
    ({"lights": "external"}, lambda view: None),
    ({"lights": "external", "multiplicity": "none"}, lambda view: len(view.points)),
    ({"lights": "internal"}, lambda view: view.is_stacked(ORIGIN)),
    ({"multiplicity": "strong"}, lambda view: sorted(map(view.robots_at, view.points))),
    ({"multiplicity": "local-strong"}, lambda view: view.robots_at(ORIGIN)),
    ({"visibility": 5}, lambda view: len(view.points)),
    ({"visibility": 9}, lambda view: is_near(view, view.squared_range / 9)),
    ({"obstructed": True}, lambda view: len(view.points)),
    ({"common_unit": True}, lambda view: is_near(view, 9)),
    ({"axes": "both"}, lambda view: min(view.points) == ORIGIN),
]


def is_near(view, squared_length):
    return squared_distance(by_distance(view)[-1], ORIGIN) < squared_length


def one_color(robots):
    return len({color for _, color in robots}) == 1


def at_most_two_points(robots):
    return len(dict(robots)) < 3


def random_case_in_a_model(seed):
    """An algorithm and a start. Some toss a coin, and some leave crashed robots out of the goal."""
    rng = Random(f"model {seed}")
    (model, sense), start = rng.choice(MODELS), rng.choice([PAIR] * 4 + LINES + TRIANGLES)
    colors, goes_forwards = "ABC"[: rng.randint(2, 3)], rng.random() < 0.6
    goal = rng.choice(["gathered", one_color, "gathered" if start is PAIR else at_most_two_points])
    invariants = [never_two_colors_on_a_point] * (rng.random() < 0.15)
    has_coins, knows_color = rng.random() < 0.35, model.get("lights") != "external"

    @cache
    def entry(own, key):
        """One colour and move, or two for a coin to choose from."""
        drawn = Random(key)
        options = colors[colors.index(own) :] if goes_forwards else colors
        both = [(drawn.choice(options), drawn.choice(MOVES_ANYWHERE)) for _ in range(2)]
        return both if has_coins and drawn.random() < 0.6 else both[:1]

    @algorithm(
        colors=tuple(colors),
        goal=goal,
        invariants=invariants,
        randomized=has_coins,
        max_crashes=rng.randint(0, 1),
        **model,
    )
    def table(view):
        own = view.color if knows_color else max(view.colors_seen, default="A")
        key = f"{seed} {own} {view.colors_seen} {sense(view)}"
        actions = [Action(color, move(view)) for color, move in entry(own, key)]
        return view.choose(actions) if len(actions) > 1 else actions[0]

    return table, start
