"""A row is that of one version of the user's code, run afresh."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import simulate, sweep
from lumiswarm.launch.sweeps.design import make_design

NOTEBOOK = """
import enum, functools
from lumiswarm.agents import Action, algorithm
STEP = 2
NAMES = {"a", "b", "c", "d"}
class Kind(enum.Enum):
    NEAR = 10
class Table:
    @property
    def size(self): return 3
@functools.cache
def helper(n, extra=4): return n and helper(n - 1) + 5
def make(closed):
    @algorithm(colors=("A", "B"), goal=lambda robots: len(robots) == 6)
    def meet(view):
        return STEP, NAMES, Kind.NEAR, Table().size, helper(1), closed
    return meet
meet = make(7)
"""


def manifest_of(source):
    axes = {"algorithm": [source], "adversary": None, "robots": 2, "seed": 1}
    return make_design(axes, {}, "simulate", {}).manifest_so_far()


def from_notebook(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return manifest_of(names["meet"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("= 2", "= 1"), ('"d"', '"e"'), ("= 10", "= 11"), ("return 3", "return 0")),
        *(("=4", "=0"), ("+ 5", "- 5"), ("== 6", "== 0"), ("(7)", "(0)"), ('"B"', '"C"')),
    ],
)
def test_whatever_a_function_uses_is_part_of_the_sweep(old, new):
    stored = from_notebook(NOTEBOOK)
    assert from_notebook(f"\n\nsize = 1\n{NOTEBOOK}").difference(stored) is None
    changed = from_notebook(NOTEBOOK.replace(old, new))
    assert changed.difference(stored) == "the code or data used by meet has changed"


def test_a_fingerprint_is_the_same_in_every_process():
    code = f"{NOTEBOOK}from lumiswarm.launch.functions.fingerprints import Survey\n"
    code += "print(Survey(meet).fingerprint)"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second


def test_editing_what_a_function_imports_stops_the_sweep():
    helper = Path("late_helper.py")
    helper.write_text("")
    sys.path.append(str(Path.cwd()))

    @algorithm()
    def late(view):
        import late_helper

        return late_helper and Action()

    result = sweep(
        algorithms=late,
        sizes=1,
        seeds="1-9",
        progress=lambda done, *_: done and helper.write_text("#"),
    )
    assert "late_helper.py changed" in result.reason


def test_no_run_sees_what_an_earlier_one_left_behind():
    Path("tally.py").write_text("RUNS = []")
    Path("once.py").write_text(
        "from lumiswarm.world.adversary import Adversary\n"
        "class Once(Adversary):\n"
        "    users = []\n"
        "    def delay(self, robot, step, direction):\n"
        "        self.users.append(self)\n"
        "        assert self.users[0] is self\n"
        "        return 0.001\n"
        "class Lazy(Adversary):\n"
        "    def delay(self, robot, step, direction):\n"
        "        from tally import RUNS\n"
        "        RUNS.append(self)\n"
        "        assert RUNS[0] is self\n"
        "        return 0.001\n"
    )
    assert sweep(adversaries="once.py:Once,once.py:Lazy", sizes=2, seeds="1-2", workers=1).ok
    assert [simulate(adversary="once.py:Once", robots=2).ok for _ in "12"] == [True, True]
