"""Each name here is a promise to every later release. Add to it on purpose; never take away."""

import importlib
import inspect
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import lumiswarm
from support import ROOT

PUBLIC = {
    "world": "IllegalStep InputError ORIGIN Point mean midpoint squared_distance",
    "world.adversary": "Adversary Pose Request Stride parameter",
    "agents": "Action Algorithm CONVERGED Circle Configuration GATHERED Goal Lift MUTUALLY_VISIBLE "
    "ON_LINE ORIGIN Point Transition View algorithm angular_order cross distinct dot exact_root "
    "f_falls filled g_falls hole in_sequence mean midpoint pattern perpendicular root_above "
    "root_below rounded rounded_down shortened smallest_enclosing_circle squared_distance",
    "launch": "Attachment CheckResult ExploreResult Game ProveResult Result Solution Spread Swarm "
    "SweepGroup SweepResult SweepRow SynthesisResult VerifyResult attach check explore play plot "
    "prove read_sweep replay run shrink simulate start status stop sweep synthesize verify view",
}


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names(package):
    module = importlib.import_module(f"lumiswarm.{package}")
    assert sorted(module.__all__) == PUBLIC[package].split()
    assert all(type(getattr(module, name)) is not type(module) for name in module.__all__)


def test_type_checkers_see_the_names_that_python_loads():
    source = (ROOT / "launch" / "__init__.py").read_text("utf-8")
    typed = re.findall(r"from lumiswarm\.(\S+) import (\w+) as \2", source)
    assert {name: home for home, name in typed} == lumiswarm.launch._HOME_OF


def test_the_names_of_the_paper():
    names = (
        "elect_one_lds f f_falls first_change g g_falls gather gather_10 gather_2 gather_3 "
        "gather_6 lumi_gather lumi_gather_in_async sim_for_fair sim_for_unfair"
    )
    assert sorted(lumiswarm.paper.__all__) == names.split()
    assert all(hasattr(lumiswarm.paper, name) for name in names.split())


def test_the_top_package_offers_them_all():
    starred = {}
    exec("from lumiswarm import *", starred)
    assert starred.keys() - {"__builtins__"} == set(" ".join(PUBLIC.values()).split())
    for package, names in PUBLIC.items():
        home = importlib.import_module(f"lumiswarm.{package}")
        for name in names.split():
            assert starred[name] is getattr(home, name) and name in dir(lumiswarm)
    assert not hasattr(lumiswarm, "Referee")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert lumiswarm.__version__ == project["version"]


def test_the_top_package_loads_nothing_until_it_is_asked():
    code = "import sys, lumiswarm; print(*sys.modules); lumiswarm.simulate; print(*sys.modules)"
    bare, used = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert [name for name in bare.split() if name.startswith("lumiswarm")] == ["lumiswarm"]
    assert not {"zmq", "typer", "numpy", "lumiswarm.launch.sweeps"} & set(used.split())


def test_the_names_load_when_pytest_rewrites_the_package():
    """It does that to every plugin that was installed from a wheel."""
    Path("conftest.py").write_text("import pytest\npytest.register_assert_rewrite('lumiswarm')")
    Path("test_user.py").write_text(
        "from lumiswarm import View, launch, verify\n"
        "def test_it(): assert type(launch.__loader__).__name__ == 'AssertionRewritingHook'"
    )
    as_installed = {"PYTHONPATH": str(ROOT / ".typing"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    line = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ | as_installed)
    assert "1 passed" in done.stdout, done.stdout


def test_a_search_and_a_check_are_ok_only_if_they_hold():
    from lumiswarm import check, explore, simulate

    failure = explore(algorithm="gather-2", scheduler="async", rigid=True)
    assert explore(algorithm="two-colors").ok and not failure.ok
    assert not explore(algorithm="two-colors", max_states=1).ok
    assert check(simulate(robots=2, seed=1).folder).ok and not check(failure.folder).ok


FAILURES = ("stuck", "violated", "fails", "undecided", "error")
GOOD_AND_BAD = {
    "Result": ("gathered", FAILURES),
    "SweepRow": ("none", FAILURES),  # a user's goal may have that name
    "SweepResult": ("gathered", FAILURES),
    "CheckResult": ("holds", FAILURES),
    "ExploreResult": ("passed", FAILURES),
    "VerifyResult": ("passed", FAILURES),
    "ProveResult": ("proved", FAILURES),
    "SynthesisResult": ("found", ("none", *FAILURES)),
}


def result_with(verdict, kind):
    if kind is lumiswarm.SweepResult:
        return kind(folder=Path(), planned=1, rows=(result_with(verdict, lumiswarm.SweepRow),))
    return kind(
        **dict.fromkeys(inspect.signature(kind).parameters) | {"verdict": verdict, "reason": ""}
    )


@pytest.mark.parametrize(
    "name", [name for name in PUBLIC["launch"].split() if name.endswith(("Result", "Row"))]
)
def test_a_result_is_true_only_if_it_is_ok(name):
    kind, (good, bad) = getattr(lumiswarm, name), GOOD_AND_BAD[name]
    for verdict in (good, *bad):
        result = result_with(verdict, kind)
        assert bool(result) is result.ok is (verdict == good)
