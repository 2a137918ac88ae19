"""Neither the reader of the output nor a mishap decides a verdict, or makes the exit code 1."""

import errno
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from lumiswarm.launch import __main__ as entry
from lumiswarm.launch import check, cli, explore, replay, run, shrink, simulate
from lumiswarm.launch.system import interrupts
from lumiswarm.world import InputError
from support import LUMISWARM, own_file

TALKER = """
@algorithm(colors=("A",))
def f(view):
    print("I see", view, flush=True)
    return Action(to=min(view.others)[0] / 2) if view.others else Action()
"""
MEETING = {"robots": 2, "seed": 1, "rigid": True}


@pytest.fixture
def talker():
    return f"{own_file(TALKER)}:f"


class Closed(io.StringIO):
    def write(self, text):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")


class Paused(io.StringIO):
    def write(self, text):
        if not self.tell():
            time.sleep(0.7)
        return super().write(text)


@pytest.mark.parametrize("reader", [Closed, Paused])
def test_the_reader_has_no_say(reader, talker, monkeypatch):
    def verdict_of(command, *run, **options):
        monkeypatch.setattr(sys, "stdout", stream := reader())
        found = command(*run, algorithm=talker, rule_timeout=0.3, **options)
        assert sys.stdout is stream
        return found.verdict

    assert verdict_of(simulate, adversary="fsync", timeout=0.6, out="r", **MEETING) == "gathered"
    assert verdict_of(check, "r") == "holds"
    assert verdict_of(replay, "r") == "gathered"
    assert verdict_of(explore, scheduler="fsync", **MEETING) == "passed"


def test_a_rule_that_prints_for_ever_still_hangs(monkeypatch):
    file = own_file("@algorithm(colors=('A',))\ndef f(view):\n    while True: print(1, flush=True)")
    with open(os.devnull, "w") as nowhere:
        monkeypatch.setattr(sys, "stdout", nowhere)
        assert "did not return" in simulate(algorithm=f"{file}:f", rule_timeout=0.1).reason


def in_shell(redirection, talker, **streams):
    words = ["simulate", "--algorithm", talker, "--adversary", "fsync", "--rigid", "--robots", "2"]
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *LUMISWARM, *words, "--out", "r"]
    done = subprocess.run(command, text=True, stderr=subprocess.PIPE, **streams)
    assert json.loads(Path("r/summary.json").read_text())["verdict"] == "gathered"
    return done


def test_closed_streams_change_nothing(talker):
    assert in_shell("<&- >&- 2>&-", talker).returncode == 0


def test_a_pipe_with_no_reader_changes_nothing(talker):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing) as pipe:
        assert in_shell("2>&1", talker, stdout=pipe).returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_output_that_is_lost_is_an_error(talker):
    done = in_shell(">/dev/full", talker)
    assert done.returncode == 3
    assert done.stderr.endswith("\nerror: cannot write the output: No space left on device\n")


@pytest.mark.parametrize(
    ("accident", "said"),
    [(MemoryError(), "out of memory"), (OSError("a\nb"), "OSError: a b"), (SystemExit(1), "Exit")],
)
def test_any_accident_is_one_line_and_exit_3(accident, said, monkeypatch, capsys):
    def fail(words):
        raise accident

    monkeypatch.setattr(cli, "run_command", fail)
    monkeypatch.setattr(interrupts, "treat_all_as_ctrl_c", lambda: None)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", ["lumiswarm", "simulate", "--json"])
        for name in ("stdout", "stderr"):
            patch.setattr(sys, name, getattr(sys, name))
        entry.main()
    out, err = capsys.readouterr()
    assert (ended.value.code, json.loads(out)["verdict"]) == (3, "error")
    assert said in err and err.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_temporary_folder_need_not_be_utf_8(monkeypatch):
    with tempfile.TemporaryDirectory(os.fsdecode(b"\xff"), dir="/tmp") as folder:
        monkeypatch.setattr(tempfile, "tempdir", folder)
        assert run(robots=2, seed=1).ok


def test_a_result_that_could_not_be_kept_is_refused_before_the_work():
    stuck = simulate(algorithm="gather-2", robots=2, crash=["0", "1"], seed=1, out="r").folder
    Path("runs").touch()  # unlike a read-only folder, this stops root as well
    with pytest.raises(InputError, match="cannot make the run folder runs: "):
        explore(algorithm="gather-2", scheduler="async", rigid=True, progress=pytest.fail)
    with pytest.raises(InputError, match="cannot make the run folder runs: "):
        shrink(stuck)


def test_a_file_that_a_users_module_leaves_open_gets_its_text():
    Path("diary.py").write_text("LOG = open('log.txt', 'w')\ndef note(): LOG.write('seen')")
    rule = own_file("from diary import note\n@algorithm()\ndef r(view): note(); return Action()")
    subprocess.run([*LUMISWARM, "simulate", "--algorithm", rule, "--robots", "1"], check=True)
    assert Path("log.txt").read_text().startswith("seen")
