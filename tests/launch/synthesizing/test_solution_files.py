"""A solution's file does what its family did, whatever has become of that."""

import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from lumiswarm.agents import Action, Point, View, algorithm, hole
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.holes.names import Named, name_of_option, value_of
from lumiswarm.launch import simulate, synthesize
from lumiswarm.launch.synthesizing.solution_file import SolutionWriter
from lumiswarm.world import InputError
from lumiswarm.world.user_code.reads import digest

pytestmark = pytest.mark.usefixtures("pure_rules")

FAMILY = """\
from lumiswarm import Action, algorithm, hole
{}

@algorithm(robots=2, scheduler="fsync", needs_rigid=True)
def meet(view):
    {}
    return Action(to=sum(view.points) * hole("go", (0, 1)) / parts, rule="go")
"""
TWO = {"aid.py": "PARTS = 2"}
# What stands above the rule and within it, the other files, and whether it must be pickled.
FAMILIES = {
    "a setting": ("class C: n = 1\nC.n = 2", "parts = C.n", {}, False),
    "a lambda": ("two = lambda: 2", "parts = two()", {}, False),
    "a comprehension": (
        "def n(): return 2",
        "[n for n in 'a']; parts = [n() for _ in 'a'][0]",
        {},
        False,
    ),
    "a late import": ("", "from aid import PARTS as parts", TWO, False),
    "a package": ("", "from .aid import PARTS as parts", {**TWO, "__init__.py": ""}, False),
    "a star": (
        "from p import *",
        "parts = aid.PARTS",
        {"p/__init__.py": "__all__ = ['aid']", "p/aid.py": "PARTS = 2"},
        False,
    ),
    "all quotes": ("a = '''é\\\\'''; b = \"\"\"\r\"\"\"", "parts = len(a) * len(b)", {}, False),
    "data": ("n = int(open('mine/n').read())", "parts = n", {"n": "2"}, True),
    "a lock": ("import threading\nLOCK = threading.Lock()", "parts = LOCK and 2", {}, False),
}


def write_family(above, within, others):
    for name, text in {"family.py": FAMILY.format(above, within), **others}.items():
        Path("mine", name).parent.mkdir(exist_ok=True)
        Path("mine", name).write_bytes(text.encode())
    return "mine/family.py"


@pytest.mark.parametrize("kind", FAMILIES)
def test_a_solution_works_alone(kind):
    *family, is_pickled = FAMILIES[kind]
    (solution,) = synthesize(algorithm=write_family(*family), out="s").solutions
    text = solution.file.read_text()
    assert '    "go": 1,\n' in text and ("pickled=" in text) == is_pickled
    solution.file.rename("moved.py")
    shutil.rmtree("mine")
    shutil.rmtree("s")
    assert simulate(algorithm="moved.py", adversary="fsync", seed=1).verdict == "gathered"


def test_an_edit_of_the_table_counts_and_an_error_shows_the_familys_line():
    file = write_family("", "parts = 2 * hole('sign', (1, 0))", {})
    (solution,) = synthesize(algorithm=file).solutions
    solution.file.write_text(solution.file.read_text().replace('"sign": 1', '"sign": 0'))
    result = simulate(algorithm=solution, adversary="fsync")
    assert result.verdict == "error" and "return Action(to=sum(view.points)" in result.reason


def test_a_solution_declares_what_was_searched_and_keeps_the_rest():
    def few(robots):
        return len(robots) < 3

    @algorithm(colors="A", invariants=[few], starts=few, rules=["go"], multiplicity="strong")
    def meet(view):
        return Action(to=sum(view.points) * hole("go", (0, 1)) / 2, rule="go")

    options = {"robots": 2, "scheduler": "fsync", "rigid": True, "axes": "both"}
    made = load_algorithm(synthesize(algorithm=meet, **options).solutions[0])
    assert (made.name, made.colors, made.rules, made.scheduler) == (
        "meet",
        ("A",),
        ("go",),
        "fsync",
    )
    assert (made.model.axes, made.model.multiplicity, made.needs_rigid) == ("both", "strong", True)
    assert (list(made.invariants), made.starts_name, made.robots.most) == (["few"], "few", 2)


def test_options_without_names_are_told_apart_by_their_place():
    ways = (lambda way: way * 0, lambda way: way / 2, lambda way: way)
    rule = algorithm(robots=2)(lambda view: Action(to=hole(None, ways)(sum(view.points))))
    options = {"algorithm": rule, "scheduler": "fsync", "rigid": True, "out": "s"}
    (solution,) = synthesize(**options).solutions
    assert solution.table == {None: ways[1]}
    assert load_algorithm(solution)(View.of("off", [((8, 0), "off")])).to == Point(4, 0)
    assert synthesize(**options).solutions[0].table == {None: Named("<a lambda>", 1)}


@pytest.mark.parametrize(
    "value",
    [
        -3,
        0.5,
        True,
        None,
        "a\"'\\",
        b"x",
        range(1, 9, 2),
        (Point(Fraction(-1, 3), 2),),
        frozenset(),
    ],
)
def test_a_plain_value_comes_back_from_its_name(value):
    for each in (value, [value], {1: {value}}):
        assert value_of(name_of_option(each)) == each


def test_a_copy_that_fails_refutes_nothing(monkeypatch, files_in_this_process):
    text = SolutionWriter.text
    monkeypatch.setattr(
        SolutionWriter, "text", lambda *given: text(*given).replace("s = 2", "s = 1")
    )
    result = synthesize(algorithm=write_family("", "parts = 2", {}))
    assert (result.verdict, result.solutions) == ("error", []) and "copied" in result.reason


@pytest.mark.parametrize("is_ready", [True, False])
def test_resuming_runs_nothing_from_the_folder(is_ready):
    family = "pair-full-1" if is_ready else write_family("from fractions import *", "parts = 2", {})
    options = {"algorithm": family, "scheduler": "fsync", "rigid": True, "out": "s"}
    (solution,) = synthesize(**options).solutions
    planted, findings = b"open('ran', 'w').close()", Path("s/findings.jsonl")
    old = digest(solution.file.read_bytes())
    findings.write_text(findings.read_text().replace(old, digest(planted)))
    for name in (solution.file.name, "fractions.py", "family.py"):
        Path("s", name).write_bytes(planted)
    assert synthesize(**options).solutions == [solution]
    solution.file.unlink()  # so that it is written and searched again
    assert synthesize(**options).solutions == [solution]
    assert not Path("ran").exists() and Path("s").absolute() not in map(Path, sys.path)
    assert load_algorithm(f"{solution}:meet").name == "meet"


def test_another_python_is_named():
    rule = algorithm(robots=2)(lambda view: Action(to=sum(view.points) * hole(0, (0, 1)) / 2))
    options = {"algorithm": rule, "scheduler": "fsync", "rigid": True, "out": "s"}
    synthesize(**options)
    header, read, *_ = Path("s/findings.jsonl").read_text().splitlines()
    read = json.loads(read) | {"python": "3.9", "code": "of other bytecode"}
    Path("s/findings.jsonl").write_text(f"{header}\n{json.dumps(read)}\n")
    with pytest.raises(InputError, match=r"Python 3\.9 began it, and this is 3\.1"):
        synthesize(**options)
