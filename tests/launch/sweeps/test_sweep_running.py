import contextlib
import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from sweep_tools import LUMISWARM, command, untimed, write_rules

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import replay, simulate
from lumiswarm.launch.sweeps import SweepResult, SweepRow, read_sweep, sweep
from lumiswarm.launch.sweeps.table import table_lines
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.trace.reader import TraceReader


def test_rows_are_those_of_single_runs_whatever_the_workers(plots):
    grid = {"algorithms": "gather-3,gather-6", "adversaries": ["random", "fsync"]}
    one, three = (sweep(**grid, sizes="3-5:2", seeds=range(2), workers=n) for n in (1, 3))
    assert one.ok and len(one.rows) == 16
    assert untimed(one.rows) == untimed(three.rows)
    assert read_sweep(three.folder).rows == three.rows
    alone = simulate(algorithm="gather-6", adversary="fsync", robots=5, seed=1)
    assert (one.rows[-1].key, one.rows[-1].cycles) == (("gather-6", "fsync", 5, 1), alone.cycles)
    assert one.folder.parent == Path("sweeps")
    assert sorted(os.listdir(one.folder)) == [".lock", "plot.png", "results.csv", "sweep.json"]
    assert one.plot.read_bytes().startswith(b"\x89PNG")


def test_a_seed_gives_every_algorithm_the_same_start():
    result = sweep(algorithms="gather-3,gather-10", sizes=4, seeds="1,2", max_cycles=1)
    starts = []
    for row in result.rows:
        with TraceReader.open(result.folder / row.trace) as trace:
            starts.append([(robot.at, robot.frame) for robot in trace.plan.robots])
    assert starts[0] == starts[2] != starts[1] == starts[3]
    assert result.verdict == "undecided"


def test_failures_are_kept_and_their_printed_commands_work():
    write_rules()
    done = command("sweep --algorithms rules.py:idle,rules.py:raises,gather-3 --seeds 1 --out s")
    assert done.returncode == 1
    stuck, raised = (line.strip() for line in done.stdout.splitlines() if " replay " in line)
    assert command(stuck.removeprefix("lumiswarm")).stdout.startswith("stuck")
    assert "no idea" in command(raised.removeprefix("lumiswarm")).stdout
    kept = sorted(Path("s/failures").iterdir())
    assert len(kept) == 2
    assert json.loads((kept[0] / "summary.json").read_text())["reproduce"] == stuck
    assert "about to fail" in (kept[1] / "output.log").read_text()
    assert "about to fail" not in done.stdout + done.stderr


def test_json_is_the_summary_alone_on_real_processes_from_a_scenario():
    Path("s.toml").write_text('robots = 3\nseed = 9\nalgorithm = "gather-6"\nmax-cycles = 2\n')
    done = command("sweep --scenario s.toml --processes --json")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["verdicts"]) == (3, {"undecided": 1})
    (failure,) = summary["failures"]
    assert (failure["algorithm"], failure["robots"], failure["seed"]) == ("gather-6", 3, 9)
    with TraceReader.open(Path(summary["folder"], failure["trace"])) as trace:
        assert trace.plan.driver == "run"


def test_an_algorithm_can_be_a_function():
    @algorithm()
    def lazy(view):
        return Action()

    result = sweep(algorithm=lazy, sizes=[1, 2], seed=1)
    assert [row.verdict for row in result.rows] == ["gathered", "stuck"]
    assert replay(result.folder / result.rows[1].trace, algorithm=lazy).verdict == "stuck"


def test_a_rule_that_kills_every_worker_costs_one_row():
    write_rules()
    lost, good = sweep(algorithms="rules.py:dies,gather-3", sizes=3, seeds=1, workers=1).rows
    assert lost.verdict == "error" and "status 7" in lost.reason
    assert good.ok


def test_without_matplotlib_there_is_a_hint(monkeypatch, plots):
    monkeypatch.delitem(sys.modules, "lumiswarm.launch.sweeps.plot", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = sweep(sizes=2, seeds=1)
    assert result.ok and result.plot is None
    assert result.warnings == ("no plot without matplotlib: pip install 'lumiswarm[plot]'",)


def test_a_terminal_gets_a_bar():
    screen, terminal = pty.openpty()
    arguments = [*LUMISWARM, "sweep", "--robots", "2", "--seeds", "1-3"]
    shown = b""
    with subprocess.Popen(
        arguments, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0
    assert "━" in shown.decode() and "3 of 3 runs" in shown.decode()


def test_percentiles_are_of_the_successful_runs():
    rows = [SweepRow("a", "b", 4, n, "gathered", 10 * n, n, 1000.0 * n) for n in range(11)]
    rows.append(SweepRow("a", "b", 4, 11, "stuck", 10**6))
    groups = SweepResult(folder=Path(), planned=12, rows=tuple(rows)).groups
    cells = [" ".join(line.split()) for line in table_lines(groups) if line.startswith("a ")]
    assert cells == ["a b 4 12 91% 50 90 100 5 9 10", "a b 4 5,000 9,000 10,000"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithms": "gather-3,gather3"}, "did you mean 'gather-3'"),
        ({"algorithms": "gather-3,"}, "empty item"),
        ({"algorithms": "gather-3,missing.py:rule"}, "cannot read"),
        (
            {"algorithms": "gather-3,line-gather-3", "sizes": "2,5", "start": "circle"},
            "starts from a line",
        ),
        ({"adversaries": "random,fsync", "parameters": {"mean": 1}}, "parameter of fsync"),
        ({"adversaries": "random,none", "drop": 0.1, "processes": True}, "no proxy"),
        ({"sizes": "0-4"}, "--robots: needs a whole number from 1"),
        ({"sizes": "3,8", "crash": [5]}, "no robot 5"),
        ({"sizes": "2,3", "start": [(0, 0), (1, 1)]}, "3 was asked for"),
        ({"seeds": "9-1"}, "must go upwards"),
        ({"seeds": "1.5"}, "--seeds: needs whole numbers"),
        ({"seeds": []}, "the list is empty"),
        ({"seeds": "0-99999999999"}, "at most 1,000,000"),
        ({"seeds": "1-2000", "sizes": "1-2000"}, "4,000,000 runs"),
        ({"seed": 1, "seeds": "1-2"}, "seed and seeds exclude"),
        ({"workers": 0}, "--workers"),
        ({"workers": 2, "dask": "somewhere"}, "exclude each other"),
        ({"dask": " "}, "scheduler's address"),
    ],
)
def test_bad_options_start_nothing(options, message):
    with pytest.raises(InputError, match=message):
        sweep(**options)
    assert not os.listdir()


def test_bad_usage_is_one_line():
    done = command("sweep --robots four")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_the_command_module_is_light():
    code = "import sys, lumiswarm.launch.cli.sweeping; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "shapely", "matplotlib", "dask", "distributed"} & set(loaded)
