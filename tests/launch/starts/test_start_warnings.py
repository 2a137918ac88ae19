"""What the readers drop or guess reaches whoever asked for the run."""

from pathlib import Path

from lumiswarm.launch import explore, simulate
from support import command

NOTED = "x,y,note\n0,0,a\n4,0,b\n"
SAID = "start.csv: 'note' is ignored"


def test_python_finds_the_warnings_in_the_result():
    Path("start.csv").write_text(NOTED)
    Path("s.toml").write_text('start = "start.csv"')
    assert list(simulate(scenario="s.toml").warnings) == [SAID]


def test_a_search_tells_of_them(caplog):
    Path("start.csv").write_text(NOTED)
    explore(start="start.csv", max_states=1)
    assert caplog.messages == [SAID]


def test_the_command_line_prints_each_once():
    Path("start.csv").write_text(NOTED)
    assert command("simulate", "--start", "start.csv").stderr.count(f"warning: {SAID}\n") == 1
