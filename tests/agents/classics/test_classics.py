"""The classics as built-in algorithms, and the manual's table of what each can and cannot do."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from lumiswarm.agents import classics
from lumiswarm.agents.catalog.built_in import BUILT_IN, CLASSICS, IN_THE_PAPER
from lumiswarm.launch import run, simulate
from lumiswarm.launch.sweeps.design import make_design
from support import ROOT, command, in_soak, steps_of

pytestmark = pytest.mark.usefixtures("forked_swarms")

PAGE = (ROOT / "docs" / "classics.md").read_text()
TRIAL = r"`([^`]+)`: ([\w-]+)"
ROWS = re.findall(rf"^\| `([\w-]+)` \| {TRIAL} \| .*? \| {TRIAL} \|$", PAGE, re.M)
COMMANDS = [
    (f"{words} --algorithm {row[0]}", verdict)
    for row in ROWS
    for words, verdict in (row[1:3], row[3:5])
]
QUICK_ON_PROCESSES = ("external-5", "one-crash", "scatter")


def is_failure(verdict):
    return verdict in ("fails", "stuck")


def test_every_file_is_listed():
    files = {file.stem for file in Path(classics.__file__).parent.glob("[!_]*.py")}
    assert files == {name.replace("-", "_") for name in CLASSICS}


def test_the_manual_shows_each_classic_holding_and_failing():
    shown = {name: (is_failure(within), is_failure(beyond)) for name, _, within, _, beyond in ROWS}
    assert shown == dict.fromkeys(CLASSICS, (False, True))


@pytest.mark.parametrize(("line", "verdict"), COMMANDS)
def test_a_command_of_the_manual_gives_its_verdict(line, verdict):
    done = command(*shlex.split(line), "--json")
    found = json.loads(done.stdout)
    assert found["verdict"] == verdict
    # A failure is owed to the assumption that was taken away, and a success needs no excuse.
    assert bool(found.get("broken_assumptions")) == is_failure(verdict)
    assert is_failure(verdict) or "warning" not in done.stderr


@pytest.mark.parametrize("color", "BCD")
def test_external_4_holds_from_equal_colours_that_it_does_not_claim(color):
    start = f"[(0,0,{color}),(8,0,{color})]"
    assert command("explore", "--algorithm", "external-4", "--start", start).returncode == 0


def assert_reached_its_goal(result, name):
    assert (result.verdict, result.check.verdict) == (BUILT_IN[name].goal.name, "holds")
    assert not result.warnings
    fired = {step["rule"] for step in steps_of(result.folder) if "rule" in step}
    assert fired <= set(BUILT_IN[name].rules)
    assert any(step.get("to") for step in steps_of(result.folder))


@pytest.mark.parametrize("name", CLASSICS)
def test_a_classic_needs_no_option_but_its_name(name):
    robots = BUILT_IN[name].robots.nearest(4)
    assert_reached_its_goal(simulate(algorithm=name, robots=robots, seed=1), name)


@pytest.mark.parametrize(
    "name", [*QUICK_ON_PROCESSES, *in_soak(*(n for n in CLASSICS if n not in QUICK_ON_PROCESSES))]
)
def test_a_classic_reaches_its_goal_on_real_processes(name, no_process_left):
    robots = BUILT_IN[name].robots.nearest(4)
    assert_reached_its_goal(run(algorithm=name, robots=robots, seed=1), name)


def test_the_defaults_of_a_classic_give_way_and_are_stored():
    first = simulate(algorithm="go-to-center", robots=3, seed=2)
    assert steps_of(simulate(scenario=first.folder).folder) == steps_of(first.folder)
    other = simulate(
        algorithm="go-to-center", start="polygon", adversary="random", robots=3, seed=2
    )
    assert set(other.broken_assumptions) == {"scheduler", "connected"}
    assert simulate(algorithm="two-colors", lift="5k", seed=1).adversary == "random"


def test_a_sweep_gives_classics_an_adversary_that_keeps_to_all_their_schedulers():
    def adversaries(*names):
        axes = {"algorithm": names, "adversary": None, "robots": 2, "seed": 1}
        return set(make_design(axes, {}, "simulate", {}).manifest.grid.adversaries)

    assert adversaries("two-colors", "external-3") == {"ssync"}
    assert adversaries("two-colors", "two-colors-lc", "gather-3") == {"ssync"}


def test_a_copy_of_a_classic_is_a_users_algorithm():
    Path("mine.py").write_text((Path(classics.__file__).parent / "highest_stack.py").read_text())
    options = {"robots": 4, "seed": 1, "adversary": "ssync"}
    mine, built_in = (simulate(algorithm=each, **options) for each in ("mine.py", "highest-stack"))
    assert steps_of(mine.folder) == steps_of(built_in.folder)
    assert json.loads(command("algorithms", "mine.py", "--json").stdout)[0]["kind"] == "own"


def test_the_list_has_the_classics_apart_with_model_and_claim():
    papers, rest = command("algorithms").stdout.split("The classics")
    assert all(f"\n{name} " in papers and f"\n{name} " not in rest for name in IN_THE_PAPER)
    assert all(rest.count(f"\n{name} ") == 2 for name in CLASSICS)
    assert "Pactole" in command("algorithms", "highest-stack").stdout
    assert "did you mean 'scatter'" in command("algorithms", "scater").stderr

    listed = {each["name"]: each for each in json.loads(command("algorithms", "--json").stdout)}
    assert [name for name in listed if listed[name]["kind"] == "classic"] == list(CLASSICS)
    assert all(listed[name]["claim"] and listed[name]["source"] for name in CLASSICS)
    assert listed["go-to-center"]["model"]["visibility"] == "150"
    assert listed["highest-stack"]["robots"] == {"least": 3, "most": None}


def test_no_classic_is_loaded_until_it_is_named():
    code = (
        "import sys; from lumiswarm.agents.catalog.loading import load_algorithm as load; "
        "load('gather-3'); load('scatter'); print(*(m for m in sys.modules if 'classics.' in m))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["lumiswarm.agents.classics.scatter"]
