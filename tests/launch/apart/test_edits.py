"""No result rests on two versions of a file, within a command or from one sitting to the next."""

import json
import os
import py_compile
import shutil
import sys
from pathlib import Path

import pytest
from projects import HALF, HOLE, PAIR, SAME_SIZE, STAY, meet, write

from lumiswarm import InputError, run, simulate, sweep, synthesize, verify

DATA = "import json, pathlib; parts = json.load(pathlib.Path(__file__).with_name('p.json').open())"
# What the rule's file says, whether within the rule, and the other file before and after its edit.
INPUTS = {
    "data": (f"{DATA}; share = lambda way: way / parts", False, "p.json", "2", "1"),
    "data, late": (f"{DATA}; share = lambda way: way / parts", True, "p.json", "2", "1"),
    "a module, by a call": (
        "share = __import__('ai' + 'd').share",
        True,
        "aid.py",
        HALF,
        SAME_SIZE,
    ),
}


def project(kind, times=""):
    statement, is_lazy, other, before, after = INPUTS[kind]
    write({"mine/meet.py": meet(statement, is_lazy, times), f"mine/{other}": before})
    return other, lambda: write({f"mine/{other}": after})


@pytest.mark.parametrize("kind", INPUTS)
def test_a_sweep_resumes_only_with_the_files_that_it_read(kind):
    other, edit = project(kind)
    options = {"algorithm": "mine/meet.py", "seeds": "1-2", "workers": 1, "out": "s", **PAIR}
    first = sweep(**options)
    assert first.ok and sweep(**options).rows == first.rows
    edit()
    with pytest.raises(InputError, match=f"{other} has changed"):
        sweep(**options)


@pytest.mark.parametrize("kind", INPUTS)
def test_so_does_a_synthesis(kind):
    other, edit = project(kind, HOLE)
    assert synthesize(algorithm="mine/meet.py", out="s").ok
    assert synthesize(algorithm="mine/meet.py", out="s").states == 0
    edit()
    with pytest.raises(InputError, match=f"{other} has changed"):
        synthesize(algorithm="mine/meet.py", out="s")


@pytest.mark.parametrize("command", [sweep, synthesize])
def test_so_does_a_function_that_reads_data(command):
    names, is_family = {}, command is synthesize
    exec(meet("share = lambda way: way / int(open('parts').read())", True, HOLE * is_family), names)
    options = {"algorithm": names["meet"], "out": "s"} | ({} if is_family else {"seeds": 1, **PAIR})
    write({"parts": "2"})
    assert command(**options).ok and command(**options).ok
    write({"parts": "1"})
    with pytest.raises(InputError, match="parts has changed"):
        command(**options)


def test_a_file_that_was_missed_counts_and_a_log_does_not():
    trying = "print(1, file=open('log', 'a'))\ntry: open('override')\nexcept OSError: pass\n"
    write({"meet.py": meet(trying + HALF)})
    options = {"algorithm": "meet.py", "seeds": 1, "out": "s", **PAIR}
    assert sweep(**options).ok and sweep(**options).ok
    write({"override": ""})
    with pytest.raises(InputError, match="override has changed"):
        sweep(**options)


def test_so_does_one_that_was_only_asked_for():
    write({"meet.py": meet("import os; os.path.exists('p'); share = lambda w: w / 2", True)})
    options = {"algorithm": "meet.py", "seeds": 1, "out": "s", **PAIR}
    assert sweep(**options).ok and sweep(**options).ok
    write({"p": ""})
    with pytest.raises(InputError, match="/p has changed"):
        sweep(**options)


@pytest.mark.parametrize(
    "output",
    [
        "print(1, file=open('log', 'a+'))",
        "import os; print(1, file=open(t := f'{os.getpid()}', 'w')); os.replace(t, 'c'); open('c')",
    ],
)
def test_a_rules_own_output_is_no_edit(output):
    write({"meet.py": meet(f"{output}; share = lambda way: way / 2")})
    assert run(algorithm="meet.py", **PAIR).verdict == "gathered"


@pytest.mark.parametrize("is_lazy", [False, True])
def test_a_relative_path_is_another_file_from_another_directory(is_lazy, tmp_path, monkeypatch):
    reading = "parts = int(open('parts').read()); share = lambda way: way / parts"
    write({"meet.py": meet(reading, is_lazy), "x/parts": "2", "y/parts": "1"})
    options = {"algorithm": tmp_path / "meet.py", "seeds": 1, "out": tmp_path / "s", **PAIR}
    monkeypatch.chdir("x")
    assert sweep(**options).ok and sweep(**options).ok
    monkeypatch.chdir("../y")
    with pytest.raises(InputError, match=r"(y/parts|the working directory) has changed"):
        sweep(**options)


def test_compiled_code_that_is_kept_elsewhere_hides_no_edit(tmp_path, monkeypatch):
    other, edit = project("a module, by a call")
    monkeypatch.setattr(sys, "pycache_prefix", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", sys.pycache_prefix)
    py_compile.compile(str(tmp_path / "mine" / other))
    options = {"algorithm": "mine/meet.py", "seeds": 1, "workers": 1, "out": "s", **PAIR}
    assert sweep(**options).ok
    edit()
    with pytest.raises(InputError, match=f"{other} has changed"):
        sweep(**options)


def test_a_project_can_be_moved_and_its_copy_is_not_vouched_for_by_the_original(monkeypatch):
    project("data, late")
    options = {"algorithm": "meet.py", "seeds": 1, "out": "s", **PAIR}
    monkeypatch.chdir("mine")
    rows = sweep(**options).rows
    monkeypatch.chdir(shutil.copytree(".", "../copy"))
    assert sweep(**options).rows == rows
    write({"p.json": "1"})
    with pytest.raises(InputError, match=r"copy/p\.json has changed"):
        sweep(**options)


def test_a_sweep_that_does_not_say_what_was_read_runs_those_rows_again():
    _, edit = project("data")
    options = {
        "algorithms": "mine/meet.py,two-colors",
        "seeds": 1,
        "rigid": True,
        "out": "s",
        **PAIR,
    }
    before = sweep(**options).rows
    manifest = json.loads(Path("s/sweep.json").read_text())
    del manifest["read"]
    manifest["settings"]["the code of mine/meet.py:meet"] = "0123456789abcdef"
    Path("s/sweep.json").write_text(json.dumps(manifest))
    table = Path("s/results.csv").read_bytes()
    edit()
    after = sweep(**options).rows
    assert (before[0].ok, after[0].ok, after[1]) == (True, False, before[1])
    assert Path("s/results-earlier.csv").read_bytes() == table
    assert sweep(**options).rows == after


@pytest.mark.parametrize("kind", INPUTS)
def test_a_sweep_stops_at_an_edit(kind):
    other, edit = project(kind)
    options = {"algorithm": "mine/meet.py", "seeds": "1-40", "workers": 1, **PAIR}
    result = sweep(progress=lambda done, *_: done and edit(), **options)
    assert f"{other} changed during the sweep" in result.reason
    assert result.rows and all(row.ok for row in result.rows)


def test_verify_keeps_to_the_modules_that_it_has_loaded():
    write({"meet.py": meet("from aid import share"), "aid.py": HALF})
    edit = {"meet.py": "1 / 0", "aid.py": STAY}
    assert verify(algorithm="meet.py", workers=1, progress=lambda _: write(edit)).ok


def test_and_stops_if_a_file_is_read_again_after_its_edit():
    _, edit = project("data, late")
    result = verify(algorithm="mine/meet.py", workers=1, progress=lambda _: edit())
    assert result.verdict == "undecided" and "p.json changed" in result.reason


def test_a_run_stops_if_its_robots_would_load_another_version(launch_swarm):
    write({"meet.py": meet("from aid import share", is_lazy=True), "aid.py": HALF})
    swarm = launch_swarm(algorithm="meet.py", wait_for_proxy=True, **PAIR | {"adversary": "none"})
    write({"aid.py": STAY})
    swarm.attach("fsync")
    result = swarm.wait()
    assert result.verdict == "undecided" and "aid.py changed" in result.reason
    assert json.loads((result.folder / "summary.json").read_text())["verdict"] == "undecided"
    assert simulate(algorithm="meet.py", **PAIR).verdict == "stuck"


def test_saving_a_file_unchanged_is_no_edit():
    project("data, late")
    assert verify(algorithm="mine/meet.py", workers=1, progress=lambda _: os.utime("mine/p.json"))
