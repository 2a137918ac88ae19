"""A rule that is not pure is an error in every driver, and no verdict leans on a reused
decision."""

import copy
import pickle
from itertools import count, product

import pytest

from lumiswarm.agents import Action, Point, algorithm
from lumiswarm.agents.robot.body import Body, ImpureRule
from lumiswarm.launch import check, explore, run, simulate, verify
from lumiswarm.world.model.board import Board
from lumiswarm.world.plane.frame import Frame
from support import in_soak, own_file

PAIR = [(0, 0), (8, 0)]
KINDS = ["lazy", "coin", "counter", "memory", "clock"]
IMPURE = """
import itertools, random, time
ticks, seen = itertools.count(), set()

def other(view):
    return next(iter(view.others))[0]

def novel(view):
    is_new = view.others not in seen
    seen.add(view.others)
    return is_new

coin = algorithm()(lambda view: Action(to=other(view) if random.random() < 0.5 else None))
lazy = algorithm()(lambda view: Action(to=other(view) if random.random() < 0.05 else None))
counter = algorithm()(lambda view: Action(to=other(view) / (1 + next(ticks) % 2)))
memory = algorithm()(lambda view: Action(to=other(view) if novel(view) else None))
clock = algorithm()(lambda view: Action(to=other(view) / time.perf_counter_ns()))
"""


@pytest.mark.parametrize(
    ("driver", "name"),
    [*product([simulate, explore], KINDS), (run, "lazy"), *in_soak(*product([run], KINDS[1:]))],
)
def test_an_impure_rule_is_an_error(driver, name):
    result = driver(algorithm=f"{own_file(IMPURE)}:{name}", start=PAIR, rigid=True)
    assert result.verdict == "error"
    assert "two actions for one view" in result.reason


@pytest.mark.parametrize("driver", [simulate, explore])
def test_an_impure_goal_is_an_error(driver):
    source = IMPURE + "f = algorithm(goal=lambda _: random.random() < 0.5)(lambda _: Action())"
    result = driver(algorithm=f"{own_file(source)}:f", start=PAIR)
    assert (result.verdict, "is not pure" in result.reason) == ("error", True)


def test_a_rule_that_changes_its_mind_after_the_run_is_an_error():
    def goal(robots):
        over.append(True)
        return True

    over = []
    rule = algorithm(colors=tuple("AB"), goal=goal)(lambda view: Action("A" if over else "B"))
    result = simulate(algorithm=rule, start=PAIR)
    assert (result.verdict, "two actions for one view" in result.reason) == ("error", True)


def test_a_print_shows_once_however_often_the_rule_is_asked(capsys):
    with Body(algorithm()(lambda view: print("looking") or Action())) as body:
        body.decide(Board(("off",), [(Point(0, 0), "off")]).sight(0, "off"), Frame())
    assert capsys.readouterr().out == "looking\n"


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda v: pickle.loads(pickle.dumps(v))]
)
def test_what_is_read_from_a_copy_of_a_view_counts_as_read(twin):
    def rule(view):
        line = twin(view).line
        ends = [end for end in line.endpoints if end != Point(0, 0)]
        return Action(to=ends[0] if line.is_two_points else line.nearest_endpoint)

    options = {"algorithm": algorithm()(rule), "start": [(0, 0), (3, 0), (8, 0)], "rigid": True}
    assert simulate(**options, adversary="round-robin").verdict == "gathered"


def test_the_checker_does_not_trust_a_reused_decision():
    @algorithm()
    def peeks(view):
        if len(view._snapshot.layout.points) == 2:  # behind the back of the view's bookkeeping
            return Action(to=next(p for p in view.points if p != Point(0, 0)))
        return Action(to=None if view._index != 1 else view.line.nearest_endpoint)

    start = [(0, 0), (3, 0), (8, 0)]
    result = simulate(algorithm=peeks, start=start, adversary="round-robin", check=False)
    assert result.verdict == "stuck"
    assert check(result.folder, algorithm=peeks).check == "rule"


@pytest.mark.parametrize("name", KINDS)
def test_searches_that_share_the_work_find_it_too(name):
    source = IMPURE.replace("algorithm()", "algorithm(robots=2, needs_distinct=True)")
    source = source.replace("next(iter(view.others))[0]", "max(view.others)[0]")
    result = verify(algorithm=f"{own_file(source)}:{name}", workers=1)
    assert (result.verdict, "two actions for one view" in result.reason) == ("error", True)


def test_a_rule_that_changes_its_mind_late_is_an_error():
    calls = count()
    rule = algorithm(colors=tuple("AB"))(lambda _: Action("A" if next(calls) < 9000 else "B"))
    sight = Board(("A", "B"), [(Point(0, 0), "A")]).sight(0, "A")
    with Body(rule, reuses=False) as body, pytest.raises(ImpureRule):
        for _ in range(9000):
            body.decide(sight, Frame())
