"""What the command line says: hints, defaults and help."""

import logging
import re
from pathlib import Path

import pytest

from lumiswarm.launch import simulate
from lumiswarm.launch.cli import run_command
from lumiswarm.launch.sweeps import SweepResult, SweepRow
from lumiswarm.launch.sweeps.table import table_lines
from support import own_file


@pytest.fixture
def said(capsys, monkeypatch):
    """The exit code of a command, and all that it prints."""
    monkeypatch.setattr(logging.getLogger("lumiswarm"), "handlers", [])
    monkeypatch.setenv("COLUMNS", "80")

    def run(command):
        code = run_command(command.split())
        return code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("simulate --adversary async", "did you mean 'random'?"),
        ("sweep --adversaries ASYNC", "did you mean 'random'?"),
        ("simulate --adversary central", "did you mean 'round-robin'?"),
        ("explore --scheduler round-robin", "did you mean 'central'?"),
        ("explore --scheduler sync", "did you mean 'fsync'?"),
        ("explore --scheduler SSYNC", "did you mean 'ssync'?"),
        ("simulate --set meen=1", "did you mean 'mean'?"),
        ("simulate --set sean=1", "did you mean 'seen'?"),
        ("simulate --schedule ssync", "did you mean --scheduler?"),
        ("explore --adversary ssync", "did you mean --scheduler?"),
        ("simulate -n 3", "did you mean --robots?"),
        ("plot --output here", "did you mean --out?"),
        ("simulate --max_cycles 3", "did you mean --max-cycles?"),
        ("verify meet.py", "did you mean --algorithm meet.py?"),
        ("run my.py:meet", "did you mean --algorithm my.py:meet?"),
        ("simulate --any-colours", "see `lumiswarm simulate --help`"),
        ("explore --any-colours", "did you mean --any-colors?"),
        ("attach stale-look", "did you mean --adversary stale-look?"),
        ("attach halt.py", "did you mean --adversary halt.py?"),
        ("launch", "did you mean `lumiswarm run`?"),
        ("lanch --robots 5", "did you mean `lumiswarm run`?"),
        ("proxy", "did you mean `lumiswarm attach`?"),
        ("kill", "did you mean `lumiswarm stop`?"),
        ("Verfy", "did you mean `lumiswarm verify`?"),
        ("help", "did you mean `lumiswarm --help`?"),
        ("meet.py", "did you mean `lumiswarm verify --algorithm meet.py`?"),
        ("xyzzy", "`lumiswarm --help` lists them"),
        ("simulate --watch", "it belongs to run"),
        ("simulate --set horizon=3", "it belongs to priority"),
    ],
)
def test_a_near_miss_points_to_what_was_meant(said, command, hint):
    code, text = said(command)
    assert code == 2 and hint in text


@pytest.mark.parametrize("command", ["check", "status", "replay", "view --html page.html"])
def test_the_latest_run_is_the_default(said, command):
    assert said(command) == (2, "error: name a RUN: there is no runs/latest here\n")
    simulate(robots=2, seed=1)
    newest = simulate(robots=3, seed=2).folder
    code, text = said(command)
    assert code == 0 and f"using runs/latest, which is {newest}\n" in text


def test_plot_and_shrink_take_the_latest_run(said):
    failed = simulate(algorithm="gather-2", robots=3, crash=["0", "1"], seed=1).folder
    said("plot --format gif --frames 2")
    assert (failed / "figures" / "animation.gif").exists()
    code, text = said("shrink")
    assert code == 1 and "crashes for good" in text


def test_explores_help_gives_its_own_defaults(said):
    text = " ".join(said("explore --help-all")[1].split())
    robots, seed = (re.search(rf"--{f} .*?default: (\d+)", text)[1] for f in ("robots", "seed"))
    implied, spelt = (
        said(f"explore --algorithm gather-2 --scheduler async --rigid {flags}")[1].splitlines()[1]
        for flags in ("", f"--robots {robots} --seed {seed}")
    )
    assert implied == spelt and "r1 is A" in implied


@pytest.mark.parametrize("command", ["algorithms", "adversaries"])
def test_lists_fit_80_columns(said, command):
    code, text = said(command)
    assert code == 0 and max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("name", ["gather-10", "/some/long/way/to/my/file.py:my_algorithm"])
def test_a_sweeps_table_fits_80_columns_and_loses_nothing(name):
    rows = (SweepRow(name, "minimal-move", 1000, 1, "gathered", 98_765_432, 4321, 12_345_678.0),)
    lines = table_lines(SweepResult(folder=Path(), planned=1, rows=rows).groups)
    assert max(map(len, lines)) <= 80
    text = "\n".join(lines)
    assert [text.count(cell) for cell in ("98,765,432", "4,321", "12,345,678")] == [3, 3, 3]
    assert name in text and "epochs" in text and "rounds" not in text


@pytest.mark.parametrize("search", ["explore --robots 2", "explore --robots 2 --lift 3k"])
def test_the_printed_commands_for_pictures_outlast_an_edit_of_the_rule(said, search):
    file = own_file("stay = algorithm(scheduler='ssync')(lambda view: Action())")
    text = said(f"{search} --algorithm {file}")[1]
    watch, draw = re.findall(r"(?:watch|draw) it +lumiswarm (.*)", text)
    file.write_text("half an edit (")
    assert said(f"{watch} --html page.html")[0] == 0
    assert said(f"{draw} --figure trajectories --format svg")[0] == 0
