"""Installs the committed tree as a user would, in a new environment outside the checkout.

`make install-check` runs it, under the Python that PYTHON names.
"""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT

pytestmark = pytest.mark.timeout(900)
PACKAGES = ("world", "agents", "analysis", "launch")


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
        f"lumiswarm/{path}" for path in call("git", "-C", "clone", "ls-files", *PACKAGES).split()
    }
    assert {
        name for name in zipfile.ZipFile(built).namelist() if ".dist-info/" not in name
    } == tracked
    return built


def git_url():
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_runs_the_main_job_and_exports_the_viewer(source):
    call(os.environ.get("PYTHON", sys.executable), "-m", "venv", "env")
    call("env/bin/python", "-m", "pip", "install", "--quiet", source())
    summary = json.loads(call("env/bin/lumiswarm", "run", "--robots", 12, "--out", "r", "--json"))
    assert (summary["verdict"], summary["colors"], summary["check"]["verdict"]) == (
        "gathered",
        ["E"],
        "holds",
    )
    call("env/bin/lumiswarm", "view", "r", "--html", "page.html")
    assert "<canvas" in Path("page.html").read_text()
    plot = subprocess.run(["env/bin/lumiswarm", "plot", "r"], capture_output=True, text=True)
    assert (plot.returncode, "[plot]" in plot.stderr) == (2, True)
