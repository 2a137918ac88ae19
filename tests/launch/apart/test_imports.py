"""A user's file gets the modules that Python would give it, and never another project's."""

import importlib
import os
import py_compile
import sys
from pathlib import Path

import pytest
from projects import HALF, HOLE, PAIR, SAME_SIZE, meet, write

import lumiswarm
from lumiswarm import InputError, explore, play, prove, run, simulate, sweep
from lumiswarm.launch.playing.first_page import first_page
from support import command, in_soak


def step_of(file):
    return play(algorithm=file, start=PAIR["start"]).would(0)[1]


# The algorithm's file, its import, and the other files.
LAYOUTS = {
    "standard": ("meet.py", "from statistics import share", {"statistics.py": HALF}),
    "built in": ("meet.py", "import time; share = time.share", {"time.py": HALF}),
    "installed": (
        "meet.py",
        "from zmq.mine import share",
        {"zmq/__init__.py": "", "zmq/mine.py": HALF},
    ),
    "imported by the caller": ("meet.py", "from support import share", {"support.py": HALF}),
    "wrapping its namesake": (
        "meet.py",
        "from operator import share",
        {"operator.py": "from operator import truediv\nshare = lambda way: truediv(way, 2)"},
    ),
    "named as Python's": (
        "fractions.py",
        "from aid import share",
        {"aid.py": "from fractions import Fraction\nshare = lambda way: way * Fraction(1, 2)"},
    ),
    "named as its package": ("meet.py", "from meet import share", {"meet/__init__.py": HALF}),
    "package": ("p/meet.py", "from .aid import share", {"p/__init__.py": "", "p/aid.py": HALF}),
    "package with a taken name": (
        "json/meet.py",
        "from .aid import share",
        {"json/__init__.py": "", "json/aid.py": HALF},
    ),
    "deep": (
        "p/q/r/meet.py",
        "from ..aid import share",
        {
            "p/__init__.py": "PARTS = 2",
            "p/q/__init__.py": "from .r.meet import meet",
            "p/q/r/__init__.py": "",
            "p/q/aid.py": "import math, p\nshare = lambda way: way / math.floor(p.PARTS)",
            "p/q/math.py": "raise SystemExit",
        },
    ),
    "by its package's name": (
        "p/meet.py",
        "import p.aid as aid; share = aid.share",
        {"p/__init__.py": "", "p/aid.py": HALF},
    ),
}


@pytest.mark.parametrize("is_lazy", [True, *in_soak(False)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_gets_its_own_modules(layout, is_lazy):
    file, statement, others = LAYOUTS[layout]
    write({file: meet(statement, is_lazy), **others})
    assert step_of(file) == (4, 0)
    assert not list(Path().rglob("__pycache__"))


def test_every_process_gets_them_and_no_neighbour_reaches_our_own_imports():
    file, statement, others = LAYOUTS["standard"]
    strays = (
        "random",
        "queue",
        "secrets",
        "numpy",
        "flint",
        "highspy",
        "zmq",
        "csv",
        "cloudpickle",
    )
    write({file: meet(statement, is_lazy=True), **others, **{f"{s}.py": "1 / 0" for s in strays}})
    assert run(algorithm=file, **PAIR).verdict == "gathered"
    assert sweep(algorithm=file, seeds=1, **PAIR).rows[0].ok
    assert prove(algorithm=file).verdict == "proved"


FROM_AFAR = (
    "import sys, pathlib; sys.path.insert(0, str(pathlib.Path(__file__).parent / '../lib'))\n"
)
WAYS_TO_A_HELPER = {
    "beside it": ("from aid import share", "rules"),
    "on a path of its own": (f"{FROM_AFAR}from aid import share", "lib"),
    "by a call": (
        "import importlib; share = lambda w: importlib.import_module('aid').share(w)",
        "rules",
    ),
}


def two_projects(way):
    statement, place = WAYS_TO_A_HELPER[way]
    for project, share in {"good": HALF, "bad": SAME_SIZE}.items():
        write({f"{project}/rules/meet.py": meet(statement), f"{project}/{place}/aid.py": share})
    return "good/rules/meet.py", "bad/rules/meet.py"


@pytest.mark.parametrize("way", WAYS_TO_A_HELPER)
def test_no_verdict_rests_on_another_projects_helper(way):
    files = two_projects(way)
    assert [prove(algorithm=file).verdict for file in files] == ["proved", "fails"]
    rows = sweep(algorithms=files, seeds="1-2", workers=1, **PAIR).rows
    assert [row.ok for row in rows] == [True, True, False, False]


def test_two_games_at_once_each_have_their_own():
    games = [play(algorithm=file, start=PAIR["start"]) for file in two_projects("by a call")]
    assert [game.would(0)[1] for game in games] == [(4, 0), (8, 0)]
    assert isinstance(games[0], lumiswarm.Game) and "2 robots" in repr(games[0])


ADVERSARY = """\
from lumiswarm.world.adversary.strategies.lock_step import Fsync
{above}
class Mine(Fsync):
    def delay(self, *step):
        {within}
        return DELAY
"""
# What comes before the import, the import, and the helper's file.
IMPORTS = {
    "beside it": ("", "from aid import NAME", "rules/aid.py"),
    "in a plain folder": ("", "from lib.aid import NAME", "rules/lib/aid.py"),
    "on a path of its own": (FROM_AFAR, "from aid import NAME", "lib/aid.py"),
    "with a taken name": ("", "from random import NAME", "rules/random.py"),
    "by a call": (
        "from importlib import import_module\n",
        "NAME = import_module('aid').NAME",
        "rules/aid.py",
    ),
}


@pytest.mark.parametrize("is_lazy", [True, *in_soak(False)])
@pytest.mark.parametrize("way", IMPORTS)
def test_an_adversary_and_an_algorithm_each_have_their_own(way, is_lazy):
    first, statement, helper = IMPORTS[way]
    own = statement.replace("NAME", "DELAY")
    above, within = (first, own) if is_lazy else (first + own, "")
    write({"a/rules/meet.py": first + meet(statement.replace("NAME", "share"), is_lazy)})
    write({"b/rules/mine.py": ADVERSARY.format(above=above, within=within)})
    write({f"a/{helper}": HALF, f"b/{helper}": "DELAY = 0"})
    options = PAIR | {"algorithm": "a/rules/meet.py", "adversary": "b/rules/mine.py"}
    assert simulate(**options).verdict == "gathered"


def test_also_in_each_run_of_a_sweep_and_beside_a_function(monkeypatch):
    adversary = ADVERSARY.format(above="", within="from aid import DELAY")
    write({"a/rules.py": meet("from aid import share", is_lazy=True), "a/aid.py": HALF})
    write({"b/mine.py": adversary, "b/aid.py": "DELAY = 0"})
    monkeypatch.syspath_prepend("a")
    options = PAIR | {"algorithm": importlib.import_module("rules").meet, "adversary": "b/mine.py"}
    assert simulate(**options).verdict == "gathered"
    assert [row.ok for row in sweep(seeds="1-2", workers=1, **options).rows] == [True, True]


def test_a_link_gets_the_helper_beside_its_target():
    write({"real/meet.py": meet("from aid import share"), "real/aid.py": HALF, "aid.py": SAME_SIZE})
    Path("link.py").symlink_to("real/meet.py")
    assert step_of("link.py") == (4, 0)


def test_a_file_may_change_directory_as_it_loads():
    reading = "import os; os.chdir(os.path.dirname(__file__)); exec(open('share.txt').read())"
    write({"mine/meet.py": meet(reading), "mine/share.txt": HALF})
    assert simulate(algorithm="mine/meet.py", out="r", **PAIR).ok and Path("r").is_dir()


def test_an_edit_is_seen_even_if_python_would_trust_its_compiled_code():
    good, _ = two_projects("on a path of its own")
    helper, options = Path("good/lib/aid.py"), {"algorithm": good, "scheduler": "fsync"}
    os.utime(helper, (1, 1))
    py_compile.compile(str(helper))
    assert explore(**options).ok
    helper.write_text(SAME_SIZE)
    os.utime(helper, (1, 1))
    assert explore(**options).verdict == "fails"


def test_the_callers_search_path_counts_but_not_what_it_has_in_memory(monkeypatch):
    write({"meet.py": meet("from far_helper import share"), "lib/far_helper.py": HALF})
    monkeypatch.syspath_prepend("lib")
    importlib.import_module("far_helper").share = None
    assert step_of("meet.py") == (4, 0)


def test_a_missing_module_of_a_package_is_named():
    write({"p/meet.py": meet("from .aid import share"), "p/__init__.py": ""})
    with pytest.raises(InputError, match=r"meet\.py, line 2: ModuleNotFoundError.*'p\.aid'"):
        step_of("p/meet.py")


def test_no_command_runs_a_file_in_the_callers_process():
    noting = "import os; print(os.getpid(), file=open('pids', 'a'), flush=True)\n"
    write({"meet.py": meet(noting + HALF), "family.py": meet(noting + HALF, times=HOLE)})
    write({"mine.py": f"{noting}from lumiswarm import Adversary\nclass Mine(Adversary): pass"})
    Path("s.toml").write_text('algorithm = "meet.py"\nadversary = "fsync"')
    before = list(sys.path)
    for words in [
        "simulate --scenario s.toml --out r",
        "run --scenario s.toml",
        "run --robots 2 --adversary mine.py",
        "sweep --scenario s.toml --seeds 1",
        "check r --algorithm meet.py",
        "replay r --algorithm meet.py",
        "view r --algorithm meet.py --html page.html",
        "explore --algorithm meet.py --scheduler fsync",
        "synthesize --algorithm family.py",
        "algorithms meet.py",
        "adversaries mine.py",
    ]:
        done = command(*words.split())
        assert done.returncode == 0, (words, done)
    first_page(None, None, {"scenario": "s.toml"})[0].keepers.close()
    assert str(os.getpid()) not in Path("pids").read_text().split() and sys.path == before


def test_a_built_in_and_a_function_need_no_process(monkeypatch):
    monkeypatch.setattr("subprocess.Popen", None)
    names = {}
    exec(meet(HALF), names)
    for algorithm in ("two-colors", names["meet"]):
        assert simulate(algorithm=algorithm, rigid=True, check=False, **PAIR).ok
        assert prove(algorithm=algorithm).ok and play(algorithm=algorithm).would(0)
