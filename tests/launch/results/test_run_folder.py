"""No command that writes a folder touches a file of the user's in it."""

import os
from pathlib import Path

import pytest

from lumiswarm import InputError, simulate
from lumiswarm.launch.results.run_folder import claim, claim_logs, give_up, remove_empty_logs
from lumiswarm.launch.swarm.supervisor import start
from lumiswarm.world.trace.writer import mark_loop
from support import command

FAILING = ("--algorithm", "two-colors", "--scheduler", "async", "--rigid")
COMMANDS = {
    "run": ("--robots", 2),
    "world": ("--robots", 2),
    "simulate": ("--robots", 2),
    "replay": ("stuck",),
    "shrink": ("stuck",),
    "explore": FAILING,
    "verify": FAILING,
    "prove": ("--algorithm", "three-colors"),
    "play": ("--no-browser",),
}
SWEEP = ("sweep", "--robots", 2, "--seeds", 1, "--workers", 1, "--out", "out")


def mine(name, text="mine"):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def files_in(folder):
    return {path: path.read_text() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("verb", COMMANDS)
def test_a_folder_with_a_file_that_the_run_would_write_is_refused(verb):
    simulate(robots=3, crash=[0, 1], seed=1, out="stuck")
    for name in ("connection.json", "summary.json", "logs/world.log", "logs/robot-1.log"):
        out = Path(name).stem
        file = mine(f"{out}/{name}")
        done = command(verb, *COMMANDS[verb], "--out", out)
        assert done.returncode == 2 and f"({name}); choose another --out" in done.stderr
        assert files_in(out) == {file: "mine"}


def test_a_link_that_leads_nowhere_is_the_users_too():
    Path("summary.json").symlink_to("elsewhere")
    with pytest.raises(InputError, match="already holds"):
        simulate(robots=2, out=".")


@pytest.mark.usefixtures("forked_swarms")
def test_other_files_stay_as_they_are():
    names = (".connection.json", "trace.draft", "logs/notes.log")
    before = {mine(f"out/{name}"): "mine" for name in names}
    assert command("run", "--robots", 2, "--out", "out").returncode == 0
    assert before.items() <= files_in("out").items()
    Path("out/trace.jsonl").write_text('{}\n{"event":"look"}\n')
    mark_loop(Path("out/trace.jsonl"), 1)
    assert before.items() <= files_in("out").items()


def test_a_folder_in_which_nothing_ran_can_be_used_again():
    notes, folder = mine("out/logs/notes.log"), claim(Path("out"))
    mine("out/logs/world.log", "cannot listen")
    give_up(folder)
    assert files_in(folder) == {notes: "mine"}


def test_only_our_own_latest_moves_on():
    latest = mine("runs/latest")
    simulate(robots=2)
    assert latest.read_text() == "mine"
    latest.unlink()
    latest.symlink_to("../best")
    simulate(robots=2)
    assert os.readlink(latest) == "../best"
    latest.unlink()
    for _ in range(2):
        assert simulate(robots=2).folder.name == os.readlink(latest)


def test_a_group_of_robots_adds_only_to_its_own_logs():
    logs, theirs = Path("logs"), mine("logs/robot-2.log")
    with pytest.raises(InputError, match=r"robot-2\.log is there already"):
        claim_logs(logs, range(3))
    assert files_in(logs) == {theirs: "mine"}
    claim_logs(logs, [0, 1])
    with (logs / "robot-1.log").open("a") as log:
        log.write("hello")
    claim_logs(logs, [0, 1])
    remove_empty_logs(logs, [0, 1])
    assert sorted(os.listdir(logs)) == ["robot-1.log", "robot-2.log"]
    assert (logs / "robot-1.log").read_text().endswith("\nhello")


@pytest.mark.parametrize("name", ["sweep.json", "results.csv", "plot.png", ".running/notes"])
def test_a_sweep_refuses_a_folder_that_is_no_sweeps(name):
    file = mine(f"out/{name}")
    assert command(*SWEEP).returncode == 2
    assert files_in("out") == {file: "mine"}


def test_a_resumed_sweep_replaces_only_its_own_plot():
    assert "no plot" not in command(*SWEEP).stderr + command(*SWEEP).stderr
    plot = mine("out/plot.png")
    assert "plot.png is there already" in command(*SWEEP).stderr
    assert plot.read_text() == "mine"


@pytest.mark.usefixtures("forked_swarms")
def test_robots_refuses_a_log_of_the_users():
    log = mine("notes/robot-0.log")
    with start(robots=2, external=[0], out="out"):
        done = command("robots", "out", "--ids", 0, "--logs", "notes")
    assert done.returncode == 2 and files_in("notes") == {log: "mine"}
