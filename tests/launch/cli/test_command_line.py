import json
import subprocess
import sys
from pathlib import Path

import pytest

import support
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.world.adversary import catalog
from support import DATA, cli, in_background, own_file


@pytest.fixture
def lumiswarm():
    def call(*words):
        done = support.command(*words)
        return done.returncode, done.stdout, done.stderr

    return call


@pytest.mark.parametrize("command", ["run", "simulate"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--robts 3", "--robots"),
        ("--robots many", "integer"),
        ("--robots 0", "--robots"),
        ("--algorithm gather3", "did you mean 'gather-3'"),
        ("--algorithm nowhere.py:f", "nowhere.py"),
        ("--algorithm line-gather-3 --start circle", "starts from a line"),
        ("--adversary stale", "stale-look"),
        ("--set maen=1", "did you mean 'mean'"),
        ("--set mean=-1", "mean must be a number"),
        ("--set mean=nan", "mean must be a number"),
        ("--set mean", "NAME=VALUE"),
        ("--set distribution=normal", "uniform"),
        ("--delta 0", "above zero"),
        ("--delta 1/0", "--delta"),
        ("--delta 1 --rigid", "exclude"),
        ("--chirality left", "shared or mixed"),
        ("--lift 4k", "3k or 5k"),
        ("--seed -1", "--seed"),
        ("--timeout 0", "--timeout"),
        ("--timeout nan", "--timeout"),
        ("--drop 1", "--drop"),
        ("--crash 12", "no robot 12"),
        ("--cut 1", "ROBOT@START+SECONDS"),
        ("--start nowhere.csv", "nowhere.csv"),
        ("--scenario nowhere.toml", "nowhere.toml"),
        ("--out /dev/null/run", "cannot make"),
    ],
)
def test_bad_input_is_one_line_and_starts_nothing(lumiswarm, command, flags, cause):
    code, out, err = lumiswarm(command, *flags.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "command", ["check", "replay", "shrink", "attach", "status", "stop", "robots"]
)
def test_a_missing_run_is_one_line(lumiswarm, command):
    code, _, err = lumiswarm(command, "nowhere")
    assert (code, err.count("\n")) == (2, 1)
    assert "nowhere" in err


def test_a_folder_that_holds_a_run_is_not_overwritten(lumiswarm):
    assert lumiswarm("simulate", "--robots", 3, "--out", "here")[0] == 0
    before = {path: path.read_bytes() for path in Path("here").iterdir()}
    for command in ("run", "simulate", "explore"):
        code, _, err = lumiswarm(command, "--out", "here")
        assert code == 2
        assert "already holds a run" in err
    assert {path: path.read_bytes() for path in Path("here").iterdir()} == before


def test_json_is_the_summary_alone(lumiswarm):
    code, out, _ = lumiswarm("simulate", "--start", DATA / "starts" / "one-point.csv", "--json")
    summary = json.loads(out)
    assert (code, summary["verdict"], summary["point"]) == (0, "gathered", ["5", "5"])
    assert {
        "robots",
        "cycles",
        "seconds",
        "stale_computes",
        "looks_mid_move",
        "moves_cut_short",
    } < summary.keys()
    assert json.loads(Path("runs/latest/summary.json").read_text()) == summary


@pytest.mark.parametrize(
    ("flags", "code", "verdict"),
    [
        ("--algorithm elect-line --adversary ssync", 0, "on-line"),
        ("--crash 0", 1, "stuck"),
        ("--max-cycles 5", 3, "undecided"),
    ],
)
def test_the_exit_code_follows_the_verdict(lumiswarm, flags, code, verdict):
    exited, out, _ = lumiswarm(
        "simulate", "--robots", 4, "--seed", 1, "--out", "a b", *flags.split()
    )
    assert (exited, out.split()[0].rstrip(":")) == (code, verdict)
    assert ("lumiswarm replay 'a b'" in out) == bool(code)
    assert ("lumiswarm shrink 'a b'" in out) == (code == 1)
    assert lumiswarm("check", "a b")[0] == code
    assert verdict in lumiswarm("status", "a b")[1]


def test_what_a_rule_prints_does_not_spoil_the_json():
    file = own_file("print('loaded')\nf = algorithm()(lambda view: print('ran') or Action())")
    done = support.cli("simulate", "--algorithm", f"{file}:f", "--robots", 1, "--json")
    out, err = done.stdout, done.stderr
    assert (json.loads(out)["verdict"], set(err.split())) == ("gathered", {"loaded", "ran"})


def test_a_misspelt_column_is_not_ignored_silently(lumiswarm):
    Path("s.csv").write_text("x,y,colr,colour of hat\n0,0,M,red\n")
    assert lumiswarm("simulate", "--start", "s.csv")[2].splitlines() == [
        "warning: s.csv: 'colr', 'colour of hat' are ignored; did you mean 'color'?"
    ]


def test_a_closed_pipe_does_not_change_the_exit_code():
    with in_background("run", "--robots", 2, "--out", "r") as process:
        process.stdout.close(), process.stderr.close()
        assert process.wait() == 0


def test_ctrl_c_before_any_verdict_is_still_json():
    file = own_file("raise KeyboardInterrupt")
    done = cli("run", "--algorithm", f"{file}:f", "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"], done.stderr.strip()) == (
        3,
        "undecided",
        "",
    )


def test_the_lists_name_everything(lumiswarm):
    assert all(f"\n{name} " in lumiswarm("algorithms")[1] for name in BUILT_IN)
    listed = lumiswarm("adversaries")[1]
    for name, kind in catalog.BUILT_IN.items():
        assert f"{name}: " in listed
        assert all(f" {parameter}=" in listed for parameter in catalog.parameters(kind))


def test_text_from_a_trace_cannot_steer_the_terminal(lumiswarm):
    lumiswarm("simulate", "--robots", 2, "--max-cycles", 1, "--out", "r")
    trace = Path("r/trace.jsonl")
    trace.write_text(trace.read_text().replace("no verdict", "\\u001b[2J[bold]"))
    assert "\\x1b[2J[bold]" in lumiswarm("check", "r")[1]


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("launch.cli", "numpy shapely matplotlib flint zmq distributed"),
        ("launch.swarm.processes.host", "numpy shapely typer rich flint"),
        ("launch.commands.simulate", "numpy shapely flint"),
        ("launch.pytest_plugin", "gmpy2 zmq msgpack typer lumiswarm.world"),
    ],
)
def test_heavy_libraries_are_not_loaded_before_they_are_needed(module, unwanted):
    code = f"import sys, lumiswarm.{module}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(unwanted.split()) & set(loaded.stdout.split())


def test_help_lists_the_commands():
    done = cli("--help")
    assert done.returncode == 0
    assert all(f"\n  {name} " in done.stdout for name in ("run", "explore", "view", "sweep"))
