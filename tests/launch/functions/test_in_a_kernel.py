"""A rule from a real notebook's cell. `test_own_code.py` tries the same with an imitation."""

import json
import shlex
import sys

import pytest

from support import command

CELLS = [
    """
import json, os, signal
from functools import cache
from lumiswarm import Action, algorithm, run, simulate, sweep

@cache
def half(point):
    return point / 2
""",
    """
@algorithm(scheduler="fsync")
def meet(view):
    ((other, _),) = view.others
    return Action(to=half(other))

@algorithm()
def spin(view):
    while True:
        pass

@algorithm()
def press_stop(view):
    if not os.path.exists("pressed"):
        open("pressed", "w").close()
        os.kill(os.getpid(), signal.SIGINT)
    return Action(to=(1, 0))
""",
    """
pair = dict(algorithm=meet, robots=2, adversary="fsync", rigid=True)
results = [simulate(**pair), run(**pair), sweep(**pair, seeds=1).rows[0]]
results += [simulate(algorithm=spin, rule_timeout=0.1), simulate(algorithm=press_stop)]
""",
    """
ends = [(each.verdict, each.reason) for each in results]
print(json.dumps([ends, results[1].reproduce, str(results[1].folder)]))
""",
]


@pytest.mark.soak
def test_every_driver_takes_a_cells_rule_and_the_folder_outlives_the_kernel(monkeypatch, tmp_path):
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel := tmp_path / "kernels" / "here").mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": argv, "display_name": "here"}))
    for variable in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = new_notebook(cells=list(map(new_code_cell, CELLS)))
    NotebookClient(notebook, kernel_name="here").execute()

    (*met, hung, stopped), reproduce, folder = json.loads(notebook.cells[-1].outputs[0].text)
    assert met == [["gathered", ""]] * 3
    assert hung[0] == "error" and "did not return" in hung[1]
    assert stopped == ["undecided", "interrupted"]
    assert command(*shlex.split(reproduce)[1:]).stdout.startswith("gathered")
    assert command("simulate", "--scenario", folder).stdout.startswith("gathered")
