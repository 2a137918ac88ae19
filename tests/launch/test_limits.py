"""Each reader refuses what is past its limit, and names the limit."""

import json
import os
from pathlib import Path

import pytest

from lumiswarm import (
    ORIGIN,
    Action,
    InputError,
    algorithm,
    check,
    hole,
    plot,
    simulate,
    status,
    synthesize,
    view,
)
from lumiswarm.launch.options.scenario import read_scenario, write_scenario
from support import DATA

HEADER = (DATA / "version-1" / "trace.jsonl").read_text().partition("\n")[0] + "\n"


def huge(name):
    """It takes no room on the disk."""
    with open(name, "wb") as file:
        file.truncate(2**40)


def test_a_huge_certificate_is_not_read():
    huge("proof.json")
    with pytest.raises(InputError, match="larger than the limit of 32 MiB"):
        check("proof.json")


@pytest.mark.parametrize(
    ("item", "count", "words"),
    [("[],", 2_000_001, "2,000,000 lists and maps"), ("1,", 8_000_001, "8,000,000 values")],
)
def test_json_with_too_many_parts_is_not_parsed(item, count, words):
    Path("proof.json").write_text(line := f"[{item * count}1]\n")
    Path("trace.jsonl").write_text(HEADER + line)
    for file in ("proof.json", "trace.jsonl"):
        with pytest.raises(InputError, match=words):
            check(file)


def test_a_trace_with_too_many_robots_is_refused():
    Path("trace.jsonl").write_text(json.dumps(json.loads(HEADER) | {"robots": [0] * 10_001}))
    with pytest.raises(InputError, match="limit of 10,000 robots"):
        check("trace.jsonl")


def test_blank_lines_in_a_trace_count_only_in_a_row():
    Path("trace.jsonl").write_text(HEADER + ("\n" * 1000 + '{"event":"detach"}\n') * 2)
    assert check("trace.jsonl").verdict == "undecided"
    Path("trace.jsonl").write_text(HEADER + "\n" * 1001)
    with pytest.raises(InputError, match=r"line 1002, .* 1,000 blank lines"):
        check("trace.jsonl")


@pytest.mark.parametrize("make", [huge, os.mkfifo])
def test_a_run_is_shown_without_a_summary_that_is_past_the_limit(make):
    simulate(robots=3, seed=1, out="run")
    os.remove("run/summary.json")
    plain = view("run", html="plain.html").path.read_bytes()
    make("run/summary.json")
    assert view("run", html="page.html").path.read_bytes() == plain


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a" + ".a" * 100_000 + " = 1", "10 dotted parts"),
        ("[a" + """ . "b.\\"" . 'c'""" * 50_000 + "]", "10 dotted parts"),
        ('x = """a""""\nstart = {a' + ".a" * 100_000 + " = 1}", "10 dotted parts"),
        ("start = [" + "1," * 200_000 + "]", "limit of 200,000"),
        ("a" * 2**20 + " = 1", "unknown key 'a{200}…'"),
    ],
    ids=["key", "table", "inline", "values", "name"],
)
def test_a_scenario_past_a_limit_is_refused(text, words):
    Path("mine.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        simulate(scenario="mine.toml")


def test_the_scenario_of_the_largest_swarm_is_within_the_limits():
    robot = {"y": "1/3", "color": "S", "a": "1", "b": "2", "mirrored": True}
    start = [robot | {"x": str(x), "name": f"{x}" + ".r" * 12} for x in range(10_000)]
    write_scenario({"start": start}, Path())
    assert read_scenario(Path())["start"] == start


def test_status_does_not_read_a_huge_summary():
    huge("summary.json")
    with pytest.raises(InputError, match="no swarm is running"):
        status(".")


def test_a_sweep_past_a_limit_is_refused():
    huge("sweep.json")
    with pytest.raises(InputError, match="limit of 32 MiB"):
        plot(".")
    names, numbers = list(map(str, range(60_000))), list(range(60_000))
    axes = {"algorithms": names, "adversaries": names, "sizes": numbers, "seeds": numbers}
    Path("sweep.json").write_text(json.dumps({"format": "lumiswarm-sweep", "version": 1} | axes))
    with pytest.raises(InputError, match="is damaged"):
        plot(".")


def test_huge_findings_are_not_read():
    huge("findings.jsonl")
    family = algorithm(robots=2)(lambda view: Action(to=hole("stay", [None, ORIGIN])))
    with pytest.raises(InputError, match="line 1: it is larger than the limit of 32 MiB"):
        synthesize(algorithm=family, out=".")
    assert os.path.getsize("findings.jsonl") == 2**40
