from pathlib import Path

import pytest

from lumiswarm.launch import simulate
from lumiswarm.world import InputError
from support import RENDEZVOUS, trace_of

SCENARIO = """\
start = "pair.csv"
algorithm = "rendezvous.py:three_colors"
adversary = "straggler"
delta = 0.1
seed = 4

[parameters]
factor = 3
"""


@pytest.fixture
def scenario():
    Path("study").mkdir()
    Path("study/pair.csv").write_text("x,y,name\n0,0,Ada\n1/3,2,Bo\n")
    Path("study/rendezvous.py").write_text(RENDEZVOUS.read_text())
    Path("study/one.toml").write_text(SCENARIO)
    return Path("study/one.toml")


def test_a_scenario_is_its_flags_with_paths_beside_the_file(scenario):
    flags = simulate(
        start="study/pair.csv",
        algorithm="study/rendezvous.py:three_colors",
        adversary="straggler",
        parameters={"factor": 3},
        delta="1/10",
        seed=4,
    )
    assert trace_of(simulate(scenario=scenario).folder) == trace_of(flags.folder)


def test_flags_override_the_file_and_what_depended_on_it(scenario):
    header, _ = trace_of(simulate(scenario=scenario, seed=0, rigid=True, adversary="fsync").folder)
    assert (header["seed"], header["delta"], header["adversary"]) == (0, None, "fsync")


@pytest.mark.parametrize(
    "options",
    [
        {"robots": 5, "chirality": "mixed", "crash": ["2@30"], "cut": ["1@0.5+1"]},
        {"start": "polygon", "robots": 5, "rigid": True, "algorithm": "gather-2", "lift": "5k"},
        {"scenario": "study/one.toml", "max_cycles": 9},
    ],
)
def test_a_runs_own_scenario_repeats_it(scenario, options):
    first = simulate(**options)
    Path("study/pair.csv").unlink()
    assert trace_of(simulate(scenario=first.folder).folder) == trace_of(first.folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-8"])
def test_a_scenario_saved_on_windows_is_the_same(scenario, encoding):
    clean = simulate(scenario=scenario)
    scenario.write_bytes(SCENARIO.replace("\n", "\r\n").encode(encoding))
    assert trace_of(simulate(scenario=scenario).folder) == trace_of(clean.folder)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("adversery = 'fsync'", "did you mean 'adversary'"),
        ("seed = 'x'", "seed: needs a whole number"),
        ("rigid = 1", "true or false"),
        ("delta = nan", "delta"),
        ("delta = 1e999999999", "delta"),
        ("timeout = nan", "timeout"),
        ("seed = ", "not valid TOML"),
        ("seed =\u00a01", "xa0"),
        ("version = 2", "version 2"),
        ("# nothing", "sets nothing"),
        ("max-bits = 64\nmax_bits = 65", "twice"),
        ("start = " + "[" * 5000, "nested"),
    ],
)
def test_a_bad_scenario_names_the_file_and_the_cause(text, cause):
    Path("bad.toml").write_text(text)
    with pytest.raises(InputError, match=rf"^bad\.toml.*{cause}"):
        simulate(scenario="bad.toml")
