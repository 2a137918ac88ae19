"""Rules that keep to the paper's vocabulary: one-line changes of its own, and random tables."""

import ast
import inspect
from contextlib import suppress
from dataclasses import replace
from functools import cache
from random import Random

from lumiswarm.agents import Action, algorithm
from lumiswarm.agents.algorithms import lumi_gather, lumi_gather_in_async
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.proving.crowds.prover import CrowdProver
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.world.basics.budget import Budget

DESTINATIONS = ("None", "view.line.midpoint", "view.line.nearest_endpoint")


def claim_of(rule, scheduler=None, robots="2+", **options):
    return claim_for("prove", {"algorithm": rule, **options}, robots, scheduler)[0]


def is_proved_for_any(rule, scheduler=None, **options):
    claim = claim_of(rule, scheduler, **options)
    with Body(claim.algorithm, reuses=False) as body, suppress(Unproved):
        return bool(CrowdProver(claim, body, Budget()).proof(max_states=2000))
    return False


@cache
def one_line_changes(module):
    """Each is (line, what stands there, what takes its place)."""
    colors, changes = original(module).colors, []
    tree = ast.parse(inspect.getsource(module))
    functions = (each for each in tree.body if isinstance(each, ast.FunctionDef))
    for node in (node for each in functions for line in each.body for node in ast.walk(line)):
        if isinstance(node, ast.Return) and ast.unparse(node).startswith("return Action("):
            given = dict(zip(("color", "to"), node.value.args, strict=False))
            given |= {each.arg: each.value for each in node.value.keywords}
            color, to = (ast.unparse(given.get(key, ast.Constant(None))) for key in ("color", "to"))
            others = [(repr(each), to) for each in (None, *colors) if repr(each) != color]
            others += [(color, each) for each in DESTINATIONS if not each.endswith(to)]
            changes += [(node.value, f"Action({color}, {to})") for color, to in others]
        elif isinstance(node, ast.If):
            parts = node.test.values if isinstance(node.test, ast.BoolOp) else [node.test]
            changes += [(part, truth) for part in parts for truth in ("True", "False")]
        elif isinstance(node, ast.Compare) and ".count(" in (text := ast.unparse(node)):
            count, _, number = text.split()
            tests = (f">= {number}", f"<= {number}", f"== {int(number) + 1}")
            changes += [(node, f"{count} {test}") for test in tests]
    source = inspect.getsource(module)
    return [(node.lineno, ast.get_source_segment(source, node), new) for node, new in changes]


def original(module):
    return getattr(module, module.__name__.rpartition(".")[2])


def changed(module, line, old, new):
    """It claims gathering alone."""
    lines = inspect.getsource(module).splitlines()
    assert old in lines[line - 1]
    lines[line - 1] = lines[line - 1].replace(old, new)
    names = {"__name__": "changed"}
    exec("\n".join(lines), names)
    rule = names[original(module).rule.__name__]
    return replace(rule, transitions=(), lemmas=frozenset(), rules=())


ALL_CHANGES = [
    (module, *change)
    for module in (lumi_gather, lumi_gather_in_async)
    for change in one_line_changes(module)
]


def random_table(seed, colors=("A", "B"), **declared):
    """It asks all that a row can answer, as far as the model gives that."""
    lights = declared.get("lights", "full")

    def questions(view, color):
        line = view.line
        yield lambda: line.ends_here
        yield lambda: line.is_two_points
        yield lambda: line.has_only_midpoint_inside
        yield lambda: line.endpoints[0] == line.nearest_endpoint
        yield lambda: line.midpoint < (0, 0)
        if declared.get("multiplicity") != "none":
            yield lambda: view.is_stacked((0, 0))
        if lights != "internal":
            yield lambda: view.count(color) == 1
            yield lambda: view.count(color) >= 3
            yield lambda: view.count(color) < 6
            yield lambda: color in view.colors_at((0, 0))
            yield lambda: line.endpoints[1] in view.points_with(color)
            yield lambda: view.is_centered({color}, set(colors))

    @algorithm(colors=colors, needs_line=True, **declared)
    def table(view):
        seen = [seed, view.colors_seen, lights == "external" or view.color]
        rng = Random(repr(seen))
        color = rng.choice(colors)
        rng = Random(repr([*seen, rng.choice(list(questions(view, color)))()]))
        line, new_color, aim = view.line, rng.choice(colors), rng.randrange(6)
        if aim == 0 and lights != "internal" and 0 < view.count(color) <= 2:
            return Action(new_color, max(view.points_with(color)))
        if aim == 1:
            return Action(new_color, line.midpoint)
        if aim == 2:
            return Action(new_color, rng.choice([line.nearest_endpoint, *line.endpoints]))
        return Action(new_color)

    return table
