"""A copy of a built-in is the built-in, and an edit in it takes effect."""

import json
import shutil
from pathlib import Path

import pytest

from lumiswarm import check, explore, simulate
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.launch.commands.copy import copy_algorithm
from support import ROOT, command, in_soak, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

QUICK = ["gather-3", "two-colors-lc"]


def behaviour(name, algorithm):
    declared = BUILT_IN[name]
    options = {"algorithm": algorithm, "seed": 1}
    run = simulate(robots=declared.robots.nearest(5), **options)
    most = 30 if declared.goal.is_approximate else 400  # rounded numbers make states slow
    search = explore(robots=declared.robots.nearest(3), max_states=most, **options)
    return {
        "run": (run.verdict, trace_of(run.folder)[1]),
        "checks": (run.check.verdict, run.check.checked, run.check.skipped),
        "search": (search.verdict, search.states, search.covered),
    }


@pytest.mark.parametrize("name", [*QUICK, *in_soak(*(n for n in BUILT_IN if n not in QUICK))])
def test_a_copy_has_the_same_events_verdicts_and_states(name):
    reference, _ = copy_algorithm(name, Path("mine"))
    assert behaviour(name, reference) == behaviour(name, name)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("two-colors", "classics/two_colors.py"),
        ("go-to-center", "classics/go_to_center.py"),
        ("line-gather-3", "algorithms/lumi_gather_in_async.py"),
        ("elect-line", "algorithms/elect_one_lds.py"),
    ],
)
def test_so_has_a_plain_copy_of_one_file(name, file):
    shutil.copy(ROOT / "agents" / file, "mine.py")
    assert behaviour(name, "mine.py") == behaviour(name, name)


def test_line_5_as_printed_makes_f_rise():
    told = json.loads(command("algorithms", "gather-3", "--copy", "mine", "--json").stdout)
    stems = {Path(file).stem for file in told["files"]}
    assert stems == {
        "gather_3",
        "gather",
        "sim_for_unfair",
        "elect_one_lds",
        "lumi_gather_in_async",
    }
    file = Path("mine/elect_one_lds.py")
    text = file.read_text("utf-8")
    as_printed = text.replace("not hull.has_on_boundary(ORIGIN)", "ORIGIN not in hull.vertices")
    file.write_text(as_printed, "utf-8")
    options = {"start": [(0, 0), (12, 0), (4, 4), (3, 3), (5, 2)], "rigid": True}
    found = explore(algorithm=told["algorithm"], **options)
    assert found.verdict == "fails" and "f4 rose" in found.reason
    assert check(found.folder, algorithm=told["algorithm"]).check == "f-falls"


def test_it_replaces_no_file_and_then_writes_none():
    Path("gather.py").write_text("mine")
    done = command("algorithms", "gather-3", "--copy", ".")
    assert done.returncode == 2 and "gather.py is there already" in done.stderr
    assert [path.name for path in Path().glob("*.py")] == ["gather.py"]
    assert Path("gather.py").read_text() == "mine"


def test_two_copies_may_share_their_unchanged_files():
    _, first = copy_algorithm("gather-2", Path("mine"))
    _, second = copy_algorithm("gather-6", Path("mine"))
    assert set(first) < set(second) == set(Path("mine").iterdir())


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["--copy", "mine"], "needs a name"),
        (["gather-4", "--copy", "mine"], "unknown algorithm to copy"),
        (["gather-3", "--copy", "file"], "cannot copy gather-3 to file"),
    ],
)
def test_bad_input_is_named(words, told):
    Path("file").touch()
    done = command("algorithms", *words)
    assert done.returncode == 2 and told in done.stderr
