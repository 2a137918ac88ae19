"""Users' code is named, sent and saved so that every driver and every later command agrees."""

import json
import os
import shlex
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cloudpickle
import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import check, explore, replay, run, shrink, simulate, sweep
from lumiswarm.launch.options.shipping import ship
from lumiswarm.world import InputError
from support import command, own_file, trace_of

PAIR = {"start": [(0, 0), (8, 0)], "adversary": "fsync", "rigid": True, "max_cycles": 20}
MEET = "@algorithm(scheduler='fsync')\ndef meet(view):\n    return Action(to={})\n"
OTHER = "next(iter(view.others))[0]"
HALT = """
from lumiswarm.world.adversary import Adversary
class _Base(Adversary): pass
class Halt(_Base): pass
"""
IN_STEP = """
from lumiswarm.world.adversary.strategies.lock_step import Fsync
class InStep(Fsync): pass
"""


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    monkeypatch.setitem(sys.modules, "lumiswarm.launch.sweeps.plot", None)


def cell(source):
    """Runs the text as a notebook does: under the name of a file that is not there."""
    names = {"__name__": "__main__", "algorithm": algorithm, "Action": Action}
    exec(compile(source, "/nowhere/ipykernel_7/123.py", "exec"), names)
    return names


def replayed(line):
    _, verb, folder, flag, reference = shlex.split(line)
    assert (verb, flag) == ("replay", "--algorithm")
    return replay(folder, algorithm=reference)


def test_a_file_with_one_algorithm_or_adversary_needs_no_name():
    source = MEET.format(f"{OTHER} / 2")
    own_file(source + "alias = meet\n", "meet.py")
    own_file("from meet import meet\nstay = algorithm()(lambda view: Action())", "stay.py")
    Path("halt.py").write_text(HALT)
    Path("s.toml").write_text('algorithm = "stay.py"\nadversary = "halt.py"\nrobots = 2')
    result = simulate(scenario="s.toml")
    head = trace_of(result.folder)[0]
    assert head["algorithm"] == f"{Path.cwd()}/stay.py:stay"
    assert head["adversary"] == f"{Path.cwd()}/halt.py:Halt"
    assert replay(result.folder, algorithm="stay.py").verdict == "stuck"
    met = simulate(algorithm="meet.py", **PAIR)
    assert "rule" in check(met.folder, algorithm="meet.py").checked

    (row,) = sweep(algorithms="stay.py", adversaries="halt.py", sizes=1, seeds=1, out="s").rows
    assert (row.algorithm, row.adversary, row.ok) == ("stay.py:stay", "halt.py:Halt", True)
    again = sweep(algorithms=row.algorithm, adversaries=row.adversary, sizes=1, seeds=1, out="s")
    assert again.rows == (row,)


def test_the_parts_of_a_live_swarm_and_the_viewer_need_no_name_either(launch_swarm):
    own_file(MEET.format(f"{OTHER} / 2"), "meet.py")
    Path("in_step.py").write_text(IN_STEP)
    options = PAIR | {"adversary": "none", "lift": "3k", "max_cycles": 500}
    swarm = launch_swarm(algorithm="meet.py", external=[0, 1], wait_for_proxy=True, **options)
    swarm.attach("in_step.py")
    assert command("robots", swarm.folder, "--algorithm", "meet.py").returncode == 0
    result = swarm.wait()
    assert (result.verdict, result.adversary) == ("gathered", f"{Path.cwd()}/in_step.py:InStep")
    for page, name in {"short.html": "meet.py", "full.html": "meet.py:meet"}.items():
        assert command("view", swarm.folder, "--algorithm", name, "--html", page).returncode == 0
    assert Path("short.html").read_bytes() == Path("full.html").read_bytes()


@pytest.mark.parametrize("option", ["algorithm", "adversary"])
@pytest.mark.parametrize(("given", "meant"), [("mine", "mine.py"), ("mine:f", "mine.py:f")])
def test_a_forgotten_suffix_is_pointed_out(option, given, meant):
    own_file("")
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        simulate(**{option: given})


def test_a_file_with_none_or_several_says_so():
    own_file("a = algorithm()(print)\nb = algorithm()(print)", "two.py")
    with pytest.raises(InputError, match=r"two\.py defines a, b; .* two\.py:a"):
        simulate(algorithm="two.py")
    with pytest.raises(InputError, match=r"two\.py defines no subclass"):
        simulate(adversary="two.py")


def test_a_quick_edit_of_a_helper_is_seen(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    file = own_file("from tint import C\nf = algorithm(colors=[C])(lambda view: Action())")
    for color in "AB":
        Path("tint.py").write_text(f"C = {color!r}")
        os.utime("tint.py", (1, 1))
        assert simulate(algorithm=str(file), robots=1).colors == (color,)


SCRIPT = f"""
import json
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
import colorsys, wave, sys
sys.modules["matplotlib"] = None  # the sweep's plot takes longer than all the rest
from lumiswarm.launch import run, simulate, sweep

class Parts(Enum):
    TWO = 2
@dataclass
class Ruler:
    parts: Parts
    @cached_property
    def divisor(self): return self.parts.value
@cache
def power(n): return 1 if n == 0 else Ruler(Parts.TWO).divisor * power(n - 1)
def share(point):
    import sched
    return sched.same(colorsys.scaled(point)) / power(wave.EXPONENT)
{MEET.format(f"share({OTHER})")}
with open("starts", "a") as file:
    file.write("x")
options = dict(algorithm=meet, **{PAIR!r})
results = [simulate(**options), run(**options), sweep(**options, seeds=1).rows[0]]
print(json.dumps([[each.verdict for each in results], results[1].reproduce]))
"""


def test_a_script_with_cached_and_shadowing_helpers_travels_and_is_never_run_again():
    own_file(SCRIPT, "script.py")
    Path("colorsys.py").write_text("FACTOR = 1\ndef scaled(point): return point * FACTOR")
    Path("wave.py").write_text("EXPONENT = 1")
    Path("sched.py").write_text("def same(point): return point")
    verdicts, line = json.loads(subprocess.check_output([sys.executable, "script.py"]))
    assert verdicts == ["gathered"] * 3
    done = subprocess.run([sys.executable, "-P", "-m", "lumiswarm.launch", *shlex.split(line)[1:]])
    assert done.returncode == 0
    assert Path("starts").read_text() == "x"


def test_a_function_that_was_sent_still_knows_its_file():
    sent = ship(cell(MEET.format("None"))["meet"], None).open()
    assert sent.rule.__code__.co_filename == "/nowhere/ipykernel_7/123.py"


def test_each_robot_gets_its_own_threads():
    pool = (
        "from concurrent.futures import ThreadPoolExecutor as T\nP = T(1)\nP.submit(int).result()\n"
    )
    file = own_file(pool + MEET.format(f"P.submit(lambda: {OTHER} / 2).result()"))
    assert run(algorithm=str(file), rule_timeout=5, **PAIR).verdict == "gathered"


def test_what_cannot_travel_is_refused_by_name_and_promises_no_command():
    names = cell("import threading\nLOCK = threading.Lock()\n" + MEET.format("LOCK and None"))
    for driver in (run, sweep):
        with pytest.raises(InputError, match="meet uses LOCK: cannot pickle"):
            driver(algorithm=names["meet"], **PAIR)
    assert not list(Path().iterdir())
    result = simulate(algorithm=names["meet"], **PAIR)
    assert result.reproduce == "" and "replay(" in result.warnings[-1]
    assert not (result.folder / "scenario.toml").exists()


def test_sending_leaves_the_registry_of_cloudpickle_as_it_was():
    table = [lambda: 0 for _ in range(300)]
    rule = algorithm()(lambda view: table and Action())
    module, together = sys.modules[__name__], threading.Barrier(3)

    def send(_):
        together.wait()
        return ship(rule, None).open().name

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(send, range(3))) == {"<lambda>"}
    assert not cloudpickle.list_registry_pickle_by_value()
    cloudpickle.register_pickle_by_value(module)
    try:
        ship(rule, None)
        assert cloudpickle.list_registry_pickle_by_value() == {__name__}
    finally:
        cloudpickle.unregister_pickle_by_value(module)


@pytest.mark.parametrize(
    "source",
    [
        MEET.format(f"{OTHER} / N"),
        f"meet = algorithm()(lambda view: Action(to={OTHER} / N))",
        f"meet = (lambda n: algorithm()(lambda view: Action(to={OTHER} / n)))(N)",
        f"class R:\n  def __call__(self, view): return Action(to={OTHER} / N)\n"
        "meet = algorithm()(R())",
    ],
)
def test_the_folder_repeats_a_function_that_has_no_file(source):
    names = cell(f"N = 2\n{source}")
    first = simulate(algorithm=names["meet"], **PAIR)
    names["N"] = 1
    assert replayed(first.reproduce).point == first.point is not None
    moved = first.folder.rename("moved")
    assert trace_of(simulate(scenario=moved).folder)[1] == trace_of(moved)[1]
    if "(N)" not in source:  # loading the copy has left the original as it is
        assert not simulate(algorithm=names["meet"], **PAIR).ok


def test_counterexamples_and_failed_rows_of_a_function_can_be_replayed():
    stay = cell(MEET.format("None"))["meet"]
    found = explore(algorithm=stay, start=PAIR["start"])
    line = json.loads((found.folder / "summary.json").read_text())["reproduce"]
    assert replayed(line).verdict == "stuck"
    assert replayed(shrink(found.folder, algorithm=stay).reproduce).verdict == "stuck"
    swept = sweep(algorithm=stay, seeds=1, **PAIR)
    assert replayed(swept.reproduce(swept.rows[0])).verdict == "stuck"


def test_a_saved_function_is_not_loaded_unless_it_is_passed():
    folder = simulate(algorithm=cell(MEET.format("None"))["meet"], **PAIR).folder
    (folder / "saved_algorithm.py").write_text("open('loaded', 'w').close()")
    assert "rule" in check(folder).skipped
    assert check(folder).reason.endswith("saved_algorithm.py as --algorithm")
    with pytest.raises(InputError, match=r"pass .*saved_algorithm\.py as --algorithm"):
        replay(folder)
    assert not Path("loaded").exists()
