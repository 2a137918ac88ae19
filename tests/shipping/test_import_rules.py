"""The import contracts refuse what they are meant to refuse."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
from collections import defaultdict
from pathlib import Path

from support import ROOT

WRONG_IMPORTS = {
    "world.basics.seeds": "lumiswarm.agents.seeing.view",
    "world.plane.hull": "lumiswarm.world.model.laws",
    "world.plane.numbers": "lumiswarm.world.plane.field",
    "analysis.ending.judge": "lumiswarm.analysis.schedules.story",
    "launch.starts.limits": "lumiswarm.launch.options.experiment",
    "analysis.search.engine.graph": "lumiswarm.world.model.laws",
    "analysis.search.shrinker": "lumiswarm.analysis.pictures.glyphs",
    "analysis.proving.loops": "highspy",
    "agents.algorithms.gather": "lumiswarm.world.model.referee",
    "agents.algorithms.lumi_gather": "random",
    "agents.classics.scatter": "lumiswarm.agents.robot.body",
    "agents.robot.link": "numpy",
}


def test_each_wrong_import_is_named():
    shutil.copytree(ROOT / ".typing/lumiswarm", "lumiswarm", ignore=shutil.ignore_patterns("*.pyc"))
    for module, imported in WRONG_IMPORTS.items():
        with Path("lumiswarm", *module.split(".")).with_suffix(".py").open("a") as file:
            file.write(f"import {imported}\n")
    command = [Path(sys.executable).with_name("lint-imports"), "--config", ROOT / "pyproject.toml"]
    said = " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())
    assert "Contracts: 0 kept" in said
    assert ".numbers -> .field" in said or ".field -> .numbers" in said
    for module, imported in WRONG_IMPORTS.items():
        assert f"lumiswarm.{module} -> {imported}" in said or module == "world.plane.numbers"


def test_the_architecture_page_has_the_rooms_in_their_order():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    floors = [each for each in project["tool"]["importlinter"]["contracts"] if "containers" in each]
    assert len(floors) == 4
    for contract in floors:
        floor = contract["containers"][0].removeprefix("lumiswarm.")
        section = page.partition(f"### `{floor}`")[2].partition("\n#")[0]
        rows = re.findall(r"^\| `(.*?)` \|", section, re.MULTILINE)
        rooms = [layer for layer in contract["layers"] if "__main__" not in layer]
        assert [row.replace("`, `", " | ") for row in rows] == rooms


def test_no_class_name_has_two_homes():
    homes = defaultdict(list)
    for floor in ("agents", "analysis", "launch", "world", "package"):
        for path in (ROOT / floor).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.ClassDef):
                    homes[node.name].append(str(path.relative_to(ROOT)))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
