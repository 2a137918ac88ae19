"""A copy of the product gets one more declaration, and the option then works everywhere."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT

DECLARATION = """
    tinted: Annotated[bool | None, Option(kinds.SWITCH, MODEL, "Robots wear tinted glasses.")]
# fmt: on
"""
# Stands for the code that gives the option its meaning.
USE = """
_prepare = prepare
def prepare(settings, driver, *more):
    with open("seen", "a") as seen:
        print(driver, settings.tinted, file=seen)
    return _prepare(settings, driver, *more)
"""
USER = """
import json, sys
from pathlib import Path
from lumiswarm.launch import simulate
from lumiswarm.launch.cli import run_command

sys.modules["lumiswarm.launch.sweeps.plot"] = None
found = {}
for line in sys.argv[1:]:
    Path("seen").write_text("")
    code = run_command(line.split()) if line != "python" else simulate(robots=1, tinted=True).ok - 1
    found[line] = [code, sorted(set(Path("seen").read_text().splitlines()))]
Path("found.json").write_text(json.dumps(found))
"""
SWEEP = "sweep --robots 1 --seeds 1 --workers 1"
EXPECTED = {
    "simulate --help-all": [0, []],
    "simulate --robots 1 --out unset": [0, ["simulate None"]],
    "simulate --robots 1 --no-tinted --out off": [0, ["simulate False"]],
    "simulate --scenario off": [0, ["simulate False"]],
    "simulate --scenario off --tinted": [0, ["simulate True"]],
    "simulate --scenario bad.toml": [2, []],
    "python": [0, ["simulate True"]],
    "run --robots 1 --adversary none --tinted": [0, ["run True"]],
    "explore --robots 1 --tinted": [0, ["explore True"]],
    f"{SWEEP} --tinted --out fixed": [0, ["simulate True"]],
    f"{SWEEP} --out fixed": [2, ["simulate None"]],
    f"{SWEEP} --vary tinted=true,false --out varied": [0, ["simulate False", "simulate True"]],
}


def test_a_new_option_takes_one_declaration():
    launch = Path(shutil.copytree(ROOT / "launch", "copy/lumiswarm/launch"))
    launch.with_name("__init__.py").touch()
    for floor in ("world", "agents", "analysis"):
        launch.with_name(floor).symlink_to(ROOT / floor)
    declared, experiment = launch / "options/declared.py", launch / "options/experiment.py"
    declared.write_text(declared.read_text("utf-8").replace("# fmt: on\n", DECLARATION), "utf-8")
    experiment.write_text(experiment.read_text("utf-8") + USE, "utf-8")
    Path("bad.toml").write_text("tinted = 7")

    done = subprocess.run(
        [sys.executable, "-c", USER, *EXPECTED],
        env=os.environ | {"PYTHONPATH": os.path.abspath("copy")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(Path("found.json").read_text()) == EXPECTED
    assert "--tinted / --no-tinted Robots wear tinted glasses." in " ".join(done.stdout.split())
    assert "tinted: needs true or false, not 7" in done.stderr
    assert "tinted" not in Path("unset/scenario.toml").read_text()
    assert json.loads(Path("fixed/sweep.json").read_text())["settings"] == {"tinted": "True"}
    assert "gather-3 tinted=false" in Path("varied/results.csv").read_text()
