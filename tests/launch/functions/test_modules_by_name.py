"""A function's modules travel by name, so nothing else of theirs is stored, and none may differ."""

import base64
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from projects import HALF, HOLE, PAIR, SAME_SIZE, meet, write

from lumiswarm import InputError, replay, run, simulate, sweep, synthesize

CONFIG = "import os\nPARTS = 2\nTOKEN = os.environ.get('MY_TOKEN')\nPASSWORD = 'open-sesame'\n"
USES_CONFIG = "import config\nKEY = 'skeleton-key'\nshare = lambda way: way / config.PARTS"


def assert_no_secret_in(*folders):
    files = [file for folder in folders for file in Path(folder).rglob("*") if file.is_file()]
    texts = b"".join(file.read_bytes() for file in files)
    texts += b"".join(map(base64.b64decode, re.findall(rb'pickled="""(.*?)"""', texts, re.DOTALL)))
    assert b"PARTS" in texts
    assert not re.search(b"hunter2|open-sesame|skeleton-key", texts)


@pytest.mark.parametrize("after_the_import", ["", "sys.path.pop(0)"])
def test_a_folder_holds_nothing_that_the_function_does_not_use(after_the_import):
    script = (
        f"{meet(USES_CONFIG)}\nplain = meet\n{meet('', times=HOLE)}\n"
        f"import lumiswarm, sys\n{after_the_import}\n"
        f"assert lumiswarm.simulate(algorithm=plain, out='r', **{PAIR!r})\n"
        "assert lumiswarm.synthesize(algorithm=meet, out='s')"
    )
    write({"go.py": script, "config.py": CONFIG})
    subprocess.run([sys.executable, "go.py"], env=os.environ | {"MY_TOKEN": "hunter2"}, check=True)
    assert_no_secret_in("r", "s")
    assert replay("r", algorithm="r/saved_algorithm.py").verdict == "gathered"


@pytest.mark.parametrize("config", [CONFIG, "PARTS = 2\nPASSWORD = 'open-sesame'"])
def test_nor_that_a_familys_file_does_not_use(config, monkeypatch):
    monkeypatch.setenv("MY_TOKEN", "hunter2")
    write({"family.py": meet(USES_CONFIG, times=HOLE), "config.py": config})
    (solution,) = synthesize(algorithm="family.py", out="s").solutions
    assert_no_secret_in("s")
    assert simulate(algorithm=solution, **PAIR).verdict == "gathered"


def imported(statement, monkeypatch, is_lazy=False):
    write({"rules.py": meet(statement, is_lazy), "aid.py": HALF})
    monkeypatch.syspath_prepend(Path.cwd())
    return importlib.import_module("rules").meet


USES_AID = "import aid; share = lambda way: aid.share(way)"


def change_aid(where):
    if where == "on disk":
        write({"aid.py": SAME_SIZE})
    else:
        sys.modules["aid"].share = lambda way: way


@pytest.mark.parametrize("where", ["on disk", "in memory"])
@pytest.mark.parametrize(
    "statement", [USES_AID, "import aid; KEY = 'share'; share = lambda way: getattr(aid, KEY)(way)"]
)
def test_other_processes_run_a_helper_as_it_is_in_memory(statement, where, monkeypatch):
    function = imported(statement, monkeypatch)
    change_aid(where)
    assert run(algorithm=function, **PAIR).ok == (where == "on disk")


@pytest.mark.parametrize(
    "helper",
    [
        "import time; SINCE = time.time_ns(); parts = lambda way: SINCE and 2",
        "memo = {}; parts = lambda way: memo.setdefault(way, 2)",
        "import functools; parts = functools.singledispatch(lambda way: 2)",
    ],
)
def test_also_one_that_nobody_has_changed(helper, monkeypatch):
    write({"lively.py": helper})
    function = imported("import lively; share = lambda way: way / lively.parts(way)", monkeypatch)
    assert simulate(algorithm=function, **PAIR).ok and run(algorithm=function, **PAIR).ok


@pytest.mark.parametrize("where", ["on disk", "in memory"])
def test_one_that_the_rule_imports_as_it_runs_must_match_its_file(where, monkeypatch):
    monkeypatch.setitem(sys.modules, "lumiswarm.launch.sweeps.plot", None)
    function = imported(USES_AID, monkeypatch, is_lazy=True)
    assert simulate(algorithm=function, **PAIR).ok
    change_aid(where)
    with pytest.raises(InputError, match=r"another aid\.share than .*aid\.py gives"):
        run(algorithm=function, **PAIR)
    swept = sweep(algorithm=function, seeds=1, **PAIR)
    assert not swept.rows and "aid.share" in swept.reason


def test_the_environment_is_not_stored(monkeypatch):
    monkeypatch.setenv("MY_TOKEN", "hunter2")
    statement = "from os import environ; share = lambda way: way / int(environ.get('PARTS', 2))"
    assert_no_secret_in(simulate(algorithm=imported(statement, monkeypatch), **PAIR).folder)


def test_a_saved_function_notices_an_edit_of_what_it_uses_and_no_other(monkeypatch):
    folder = simulate(algorithm=imported("from aid import share", monkeypatch), **PAIR).folder
    saved = str(folder / "saved_algorithm.py")
    write({"rules.py": "1 / 0", "aid.py": f"# a remark\nother = 1\n{HALF}"})
    assert replay(folder, algorithm=saved).verdict == "gathered"
    write({"aid.py": SAME_SIZE})
    with pytest.raises(InputError, match=r"another aid\.share"):
        replay(folder, algorithm=saved)
