"""Installs the committed tree as a user would, in a new environment outside the checkout.

`make install-check` runs it, under the Python that PYTHON names.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from itertools import chain
from pathlib import Path

import pytest
from manual.terminals import Reader
from packaging.requirements import Requirement

from support import ROOT

pytestmark = pytest.mark.timeout(900)
PYTHON = os.environ.get("PYTHON", sys.executable)
OLDEST_PYTHON = "python3.11"  # the lowest versions have no wheels for later ones
PACKAGES = ("package", "world", "agents", "analysis", "launch")
SWEEP_ON_A_CLUSTER = """
from distributed import LocalCluster
from lumiswarm.launch import sweep
local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=1, processes=False, **local) as cluster:
    rows = sweep(sizes=3, seeds="1-2", dask=cluster.scheduler_address).rows
assert [row.verdict for row in rows] == ["gathered"] * 2, rows
"""
A_USERS_TEST = """
from lumiswarm import verify

def test_it(launch_swarm):
    assert verify(algorithm="two-colors", scheduler="async").verdict == "fails"
    assert launch_swarm(robots=2).wait().ok
"""
A_SCRIPTS_OWN_RULE = """
from dataclasses import dataclass
from functools import cache
from lumiswarm import Action, algorithm, explore, run, sweep

@dataclass
class Ruler:
    parts: int
@cache
def share(point):
    return point / Ruler(2).parts
@algorithm(scheduler="fsync")
def meet(view):
    return Action(to=share(min(view.others)[0]))

pair = {"algorithm": meet, "robots": 2, "rigid": True}
assert run(adversary="fsync", **pair).verdict == "gathered"
assert explore(scheduler="ssync", **pair).verdict == "fails"
swept = sweep(adversary="fsync", seeds=1, **pair)
assert swept.ok and swept.plot.exists(), swept
"""


def call(*words):
    return subprocess.run(
        list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def wheel():
    call("git", "clone", "--quiet", ROOT, "clone")
    call(
        sys.executable, "-m", "build", "--outdir", "dist", "clone"
    )  # the wheel, by way of the sdist
    (built,) = Path("dist").glob("*.whl")
    tracked = {
        f"lumiswarm/{path.removeprefix('package/')}"
        for path in call("git", "-C", "clone", "ls-files", *PACKAGES).split()
    }
    assert {
        name for name in zipfile.ZipFile(built).namelist() if ".dist-info/" not in name
    } == tracked
    return built


def git_url():
    return f"git+{ROOT.as_uri()}"


def lowest_versions():
    """A pin to its lower bound for each package that a user may install."""
    project = tomllib.loads(call("git", "-C", ROOT, "show", "HEAD:pyproject.toml"))["project"]
    extras = [group for name, group in project["optional-dependencies"].items() if name != "dev"]
    for requirement in map(Requirement, chain(project["dependencies"], *extras)):
        (lowest,) = (bound.version for bound in requirement.specifier if bound.operator == ">=")
        yield f"{requirement.name}=={lowest}"


def install(python, *words):
    call(python, "-m", "venv", "env")
    call("env/bin/python", "-m", "pip", "install", "--quiet", "--no-compile", *words)


def try_the_main_job_and_a_usage_error():
    misuse = subprocess.run(["env/bin/lumiswarm", "run", "--robts"], capture_output=True, text=True)
    assert (misuse.returncode, misuse.stderr[:7], misuse.stderr.count("\n")) == (2, "error: ", 1)
    summary = json.loads(call("env/bin/lumiswarm", "run", "--robots", 12, "--out", "r", "--json"))
    assert (summary["verdict"], summary["colors"], summary["check"]["verdict"]) == (
        "gathered",
        ["E"],
        "holds",
    )
    call("env/bin/lumiswarm", "view", "r", "--html", "page.html")
    assert "<canvas" in Path("page.html").read_text()


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_runs_the_main_job_and_exports_the_viewer(source):
    install(PYTHON, source(), "pytest")
    try_the_main_job_and_a_usage_error()
    code = "import lumiswarm as ls; print('lumiswarm', ls.__version__, ls.simulate(robots=2).ok)"
    version = call("env/bin/lumiswarm", "--version").strip()
    assert call("env/bin/python", "-c", code) == f"{version} True\n"
    plot = subprocess.run(["env/bin/lumiswarm", "plot", "r"], capture_output=True, text=True)
    assert (plot.returncode, "[plot]" in plot.stderr) == (2, True)
    Path("test_user.py").write_text(A_USERS_TEST)
    assert "1 passed" in call("env/bin/pytest", "-q", "test_user.py")
    with Reader(Path("env/bin").absolute()) as reader:
        assert [code for _, code in reader.follow("README.md")] == [0, 0, 0, 0, 1]


def test_the_lowest_declared_versions_work():
    python = sys.executable if sys.version_info[:2] == (3, 11) else shutil.which(OLDEST_PYTHON)
    if python is None:
        pytest.skip(f"needs {OLDEST_PYTHON}")
    install(python, "--only-binary", ":all:", wheel(), *lowest_versions())
    try_the_main_job_and_a_usage_error()
    Path("room.wkt").write_text("POLYGON ((0 0, 900 0, 0 900, 0 0))")
    for start in ("polygon", "room.wkt"):  # python-flint, and shapely with numpy
        assert "gathered" in call("env/bin/lumiswarm", "simulate", "--robots", 5, "--start", start)
    call("env/bin/lumiswarm", "plot", "r", "--format", "svg,pdf,tikz,png,gif", "--frames", 3)
    assert Path("r/figures/animation.gif").read_bytes().startswith(b"GIF")
    call("env/bin/python", "-c", A_SCRIPTS_OWN_RULE)  # cloudpickle
    call("env/bin/python", "-c", SWEEP_ON_A_CLUSTER)
    assert "found" in call("env/bin/lumiswarm", "synthesize", "--algorithm", "pair-full-3")
