"""What users have stored opens whole in every later release. Never regenerate these files."""

import sys

import pytest

from lumiswarm.launch import check, replay, simulate
from support import DATA, command, steps_of, trace_of

VERSION_1 = DATA / "version-1"


def test_a_version_1_trace_checks_replays_and_shows():
    found = check(VERSION_1)
    assert (found.verdict, found.ending, found.events) == (
        "holds",
        "gathered",
        len(steps_of(VERSION_1)),
    )
    assert steps_of(replay(VERSION_1).folder) == steps_of(VERSION_1)
    assert command("view", VERSION_1, "--html", "page.html").returncode == 0


def test_a_version_1_scenario_gives_the_same_experiment():
    result = simulate(scenario=VERSION_1 / "scenario.toml")
    stored, again = trace_of(VERSION_1)[0], trace_of(result.folder)[0]
    for robot in stored["robots"]:
        del robot["pid"]
    assert result.verdict == "gathered"
    assert {key: again[key] for key in stored} == stored | {"driver": "simulate", "version": 2}


def test_a_version_2_trace_checks_and_replays_and_its_seed_keeps_its_frames_and_coins():
    stored = DATA / "version-2"
    rule = str(stored / "rule.py")
    assert check(stored, algorithm=rule).verdict == "holds"
    again = simulate(scenario=stored / "scenario.toml").folder
    assert trace_of(again)[0]["robots"] == trace_of(stored)[0]["robots"]
    assert steps_of(again) == steps_of(replay(stored, algorithm=rule).folder) == steps_of(stored)


def test_a_version_2_trace_with_faults_checks_and_replays():
    stored = DATA / "version-2-faults"
    assert check(stored).ending == "stuck"
    events = [
        [{**event, "t": 0} for event in trace_of(folder)[1]]
        for folder in (stored, replay(stored).folder, simulate(scenario=stored).folder)
    ]
    assert events[0] == events[1] == events[2]
    assert {"pose", "crash"} <= {event["event"] for event in events[0]}


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="it holds Python 3.11's bytecode")
def test_a_saved_algorithm_checks_and_replays_its_run():
    stored = DATA / "saved-algorithm"
    rule = str(stored / "saved_algorithm.py")
    assert check(stored, algorithm=rule).ending == "gathered"
    assert steps_of(replay(stored, algorithm=rule).folder) == steps_of(stored)


@pytest.mark.parametrize(
    "file",
    [
        *("solutions/copied.py", "solutions/pickled.py", "synthesis-1/solution-1.py"),
        *("own-families/copied/solution-1.py", "own-families/pickled/solution-1.py"),
    ],
)
def test_a_stored_solution_runs_without_its_family(file):
    if "pickled" in file and sys.version_info[:2] != (3, 11):
        pytest.skip("it holds Python 3.11's bytecode")
    assert simulate(algorithm=DATA / file, adversary="fsync", seed=1).ok
