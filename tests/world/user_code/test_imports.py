"""A user's file gets the modules that Python would give it, in one version throughout."""

import importlib
import os
import sys
from pathlib import Path

import pytest

import lumiswarm
from lumiswarm.agents import Point, View
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch import run, simulate, sweep, synthesize, verify
from lumiswarm.launch.options.shipping import ship
from lumiswarm.launch.verifying import runner
from lumiswarm.world import InputError
from lumiswarm.world.user_code.modules import own_modules

PAIR = {"start": [(0, 0), (8, 0)], "adversary": "fsync", "max_cycles": 40}
HALF = "def share(way):\n    return way / 2\n"
STAY = "def share(way):\n    return way * 0\n"
MEET = """\
from lumiswarm import Action, algorithm, hole
{above}

@algorithm(robots=2, scheduler="fsync", needs_rigid=True)
def meet(view):
    {within}
    return Action(to=share(sum(view.points)){times})
"""


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    monkeypatch.setitem(sys.modules, "lumiswarm.launch.sweeps.plot", None)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def meet(statement, is_lazy=False, times=""):
    above, within = ("", statement) if is_lazy else (statement, "")
    return MEET.format(above=above, within=within, times=times)


def step_of(algorithm):
    return algorithm(View.of("off", [((8, 0), "off")])).to


lazy_or_not = pytest.mark.parametrize("is_lazy", [False, True])

# The algorithm's file, its import, and the other files.
LAYOUTS = {
    "standard": ("meet.py", "from statistics import share", {"statistics.py": HALF}),
    "built in": ("meet.py", "import time; share = time.share", {"time.py": HALF}),
    "installed": (
        "meet.py",
        "from zmq.mine import share",
        {"zmq/__init__.py": "", "zmq/mine.py": HALF},
    ),
    "imported already": ("meet.py", "from support import share", {"support.py": HALF}),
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
    "no init": ("v1.2/meet.py", "from . import aid; share = aid.share", {"v1.2/aid.py": HALF}),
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
        "p/q/meet.py",
        "import p.aid as aid; share = aid.share",
        {"p/__init__.py": "", "p/aid.py": HALF},
    ),
    "star": (
        "meet.py",
        "from aid import share",
        {
            "aid.py": "from p import *\nshare = half.share",
            "p/__init__.py": "__all__ = ['half']",
            "p/half.py": HALF,
        },
    ),
}


@lazy_or_not
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_gets_its_own_modules_and_python_keeps_its_own(layout, is_lazy):
    file, statement, others = LAYOUTS[layout]
    write({file: meet(statement, is_lazy), **others})
    before = dict(sys.modules)
    assert step_of(load_algorithm(file)) == Point(4, 0)
    assert all(sys.modules[name] is module for name, module in before.items())


@lazy_or_not
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_module_of_a_file_is_read_later_or_left_for_another_folder(layout, is_lazy):
    file, statement, others = LAYOUTS[layout]
    write({file: meet(statement, is_lazy), **others})
    algorithm = load_algorithm(file)
    write(dict.fromkeys(others, "1 / 0"))
    assert step_of(algorithm) == Point(4, 0)
    left = {Path(getattr(module, "__file__", "")) for module in own_modules().values()}
    assert left.isdisjoint(Path(name).absolute() for name in others)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_folder_that_was_loaded_from_earlier_changes_nothing(layout):
    file, statement, others = LAYOUTS[layout]
    write({f"earlier/{name}": "1 / 0" for name in [file, *others]})
    write({"earlier/other.py": meet(STAY), file: meet(statement), **others})
    assert step_of(load_algorithm("earlier/other.py")) == Point(0, 0)
    assert step_of(load_algorithm(file)) == Point(4, 0)


def test_a_folder_that_the_program_adds_after_a_load_stays_where_it_was_put():
    write({"lib/other.py": meet(STAY), "lib/far_helper.py": HALF})
    write({"meet.py": meet("from far_helper import share")})
    load_algorithm("lib/other.py")
    assert os.path.abspath("lib") not in sys.path  # which a careful program asks first
    sys.path.insert(0, os.path.abspath("lib"))
    assert run(algorithm="meet.py", **PAIR).verdict == "gathered"
    assert sys.path[0] == os.path.abspath("lib")


@lazy_or_not
def test_two_folders_each_have_their_package_of_the_files_name(is_lazy):
    rule = meet("from meet import share", is_lazy)
    write({"a/meet.py": rule, "a/meet/__init__.py": HALF})
    write({"b/meet.py": rule, "b/meet/__init__.py": STAY})
    verdicts = [simulate(algorithm=f"{folder}/meet.py", **PAIR).verdict for folder in "ab"]
    assert verdicts == ["gathered", "stuck"]


@pytest.mark.parametrize("layout", ["standard", "deep"])
def test_every_process_gets_them(layout):
    file, statement, others = LAYOUTS[layout]
    write({file: meet(statement, is_lazy=True), **others})
    assert run(algorithm=file, **PAIR).verdict == "gathered"
    assert sweep(algorithm=file, seeds=1, **PAIR).rows[0].ok


def test_a_package_is_found_from_inside(monkeypatch):
    file, statement, others = LAYOUTS["deep"]
    write({file: meet(statement), **others, "p/q/r/s/empty": ""})
    monkeypatch.chdir("p/q/r/s")
    assert step_of(load_algorithm("../meet.py")) == Point(4, 0)


@lazy_or_not
def test_a_neighbour_comes_before_the_search_path_and_before_another_folders(is_lazy):
    rule = meet("from aid import share", is_lazy)
    write(
        {"bin/aid.py": "1 / 0", "a/aid.py": HALF, "b/aid.py": STAY, "a/m.py": rule, "b/m.py": rule}
    )
    sys.path.insert(0, os.path.abspath("bin"))
    first, second = load_algorithm("a/m.py"), load_algorithm("b/m.py")
    assert (step_of(first), step_of(second)) == (Point(4, 0), Point(0, 0))


# The statement, and the package that holds the algorithm's file and its helper.
ON_THE_PATH = {
    "its folder": ("sys.path.insert(0, here); from aid import share", "."),
    "its folder, last": ("sys.path.append(here); share = by_call('aid').share", "."),
    "its package's": ("sys.path.insert(0, above); from p.aid import share", "p"),
}


@pytest.mark.parametrize("what", ON_THE_PATH)
def test_a_file_that_puts_itself_on_the_search_path_misleads_no_later_load(what):
    statement, package = ON_THE_PATH[what]
    file, helper = f"{package}/meet.py", f"{package}/aid.py"
    opening = (
        "import os, sys; from importlib import import_module as by_call\n"
        "here = os.path.dirname(__file__); above = os.path.dirname(here)\n"
    )
    for folder, share in {"a": HALF, "b": STAY}.items():
        files = {file: meet(opening + statement), helper: share, "p/__init__.py": ""}
        write({f"{folder}/{name}": text for name, text in files.items()})
    write({"c/meet.py": meet(opening + "share = by_call('aid').share")})
    write({"c/aid.py": "share = lambda way: way"})
    steps = [step_of(load_algorithm(each)) for each in (f"a/{file}", f"b/{file}", "c/meet.py")]
    assert steps == [Point(4, 0), Point(0, 0), Point(8, 0)]
    write({f"a/{helper}": STAY})
    assert step_of(load_algorithm(f"a/{file}")) == Point(0, 0)


def test_a_module_that_another_folders_file_has_borrowed_is_still_read_afresh():
    rule = meet("from aid import share")
    write({"a/meet.py": rule, "a/aid.py": HALF, "b/meet.py": rule})
    for share, step in (HALF, Point(4, 0)), (STAY, Point(0, 0)):
        write({"a/aid.py": share})
        assert [step_of(load_algorithm(f"{each}/meet.py")) for each in "ab"] == [step, step]


@lazy_or_not
@pytest.mark.parametrize(
    ("module", "file"), [("lib.aid", "lib/aid.py"), ("meet", "meet/__init__.py")]
)
def test_a_package_that_the_program_has_imported_is_shared(module, file, is_lazy, monkeypatch):
    write({"meet.py": meet(f"import {module}; share = {module}.share", is_lazy), file: STAY})
    monkeypatch.syspath_prepend(Path.cwd())
    importlib.import_module(module).share = lambda way: way / 2
    assert step_of(load_algorithm("meet.py")) == Point(4, 0)


def test_a_neighbour_that_the_program_has_imported_is_shared(monkeypatch):
    rule = meet("from far_helper import share", times=" * hole(0, (0, 1))")
    write(
        {"family.py": rule, "meet.py": meet("from far_helper import share"), "far_helper.py": STAY}
    )
    monkeypatch.syspath_prepend(Path.cwd())
    importlib.import_module("far_helper").share = lambda way: way / 2
    assert step_of(load_algorithm("meet.py")) == Point(4, 0)
    (solution,) = synthesize(algorithm="family.py").solutions
    del sys.modules["far_helper"]
    assert step_of(load_algorithm(solution)) == Point(4, 0)


def test_a_clone_of_lumiswarm_beside_the_file_is_no_helper(monkeypatch):
    write({"meet.py": meet("from lumiswarm.late import share"), "lumiswarm/late.py": HALF})
    monkeypatch.setattr(lumiswarm, "__path__", [*lumiswarm.__path__, os.path.abspath("lumiswarm")])
    assert step_of(load_algorithm("meet.py")) == Point(4, 0)
    assert sys.modules.pop("lumiswarm.late", None) is vars(lumiswarm).pop("late")


def test_a_missing_module_of_a_package_is_named():
    write({"p/meet.py": meet("from .aid import share")})
    with pytest.raises(InputError, match=r"meet\.py, line 2: ModuleNotFoundError.*'p\.aid'"):
        load_algorithm("p/meet.py")


def test_a_function_that_is_sent_takes_its_late_imports_along():
    write({"meet.py": meet("share = lambda way: __import__('aid').share(way); import aid", True)})
    write({"aid.py": HALF})
    parcel = ship(load_algorithm("meet.py"), None)
    Path("aid.py").unlink()
    assert step_of(parcel.open()) == Point(4, 0)


@pytest.mark.parametrize(
    ("edited", "is_lazy", "workers"),
    [("meet.py", False, 1), ("aid.py", False, 1), ("aid.py", True, 2)],
)
def test_verify_keeps_to_the_version_it_began_with(edited, is_lazy, workers, monkeypatch):
    monkeypatch.setattr(runner, "_SECONDS_ALONE", 0)
    write({"meet.py": meet("from aid import share", is_lazy), "aid.py": HALF})
    result = verify(algorithm="meet.py", workers=workers, progress=lambda _: write({edited: "1/0"}))
    assert result.verdict == "holds" and Path(edited).read_text() == "1/0"


def test_verify_says_so_if_a_module_from_elsewhere_has_changed():
    write({"meet.py": meet("from far_helper import share"), "lib/far_helper.py": HALF})
    sys.path.append(os.path.abspath("lib"))
    edit = {"lib/far_helper.py": STAY}
    during = verify(algorithm="meet.py", workers=1, progress=lambda _: write(edit))
    after = verify(algorithm="meet.py", workers=1)  # this process still has the old one
    for result in (during, after):
        assert result.verdict == "undecided" and "far_helper.py changed" in result.reason


def test_a_run_keeps_to_the_version_it_began_with(launch_swarm):
    write({"meet.py": meet("from aid import share", is_lazy=True), "aid.py": HALF})
    swarm = launch_swarm(algorithm="meet.py", wait_for_proxy=True, **PAIR | {"adversary": "none"})
    write({"aid.py": STAY})
    swarm.attach("fsync")
    assert swarm.wait().verdict == "gathered"
    assert simulate(algorithm="meet.py", **PAIR).verdict == "stuck"


def test_a_sweep_stops_at_an_edit_within_its_package():
    file, statement, others = LAYOUTS["deep"]
    write({file: meet(statement), **others})
    edit = {"p/__init__.py": "PARTS = 3"}
    result = sweep(algorithm=file, seeds="1-40", workers=1, progress=lambda *_: write(edit), **PAIR)
    assert "__init__.py changed during the sweep" in result.reason
    assert all(row.ok for row in result.rows)


def test_a_synthesis_keeps_to_the_version_it_began_with(monkeypatch):
    monkeypatch.setattr("lumiswarm.world.basics.budget._TICK_SECONDS", 0)
    write({"meet.py": meet("from aid import share", True, " * hole(0, (0, 1))"), "aid.py": HALF})
    result = synthesize(algorithm="meet.py", progress=lambda _: write({"aid.py": STAY}))
    assert Path("aid.py").read_text() == STAY
    assert simulate(algorithm=result.solutions[0], **PAIR).verdict == "gathered"
