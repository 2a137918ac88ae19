"""`scheduler` as an option of a run, and as a key of a scenario."""

import json

import pytest

from lumiswarm import InputError, explore, play, simulate, sweep
from lumiswarm.world.model.schedulers import SCHEDULERS
from support import command, in_soak, own_file, steps_of, trace_of

PAIR = {"algorithm": "two-colors", "seed": 1}


def scheduler_of(result):
    return trace_of(result.folder)[0]["scheduler"]


@pytest.mark.parametrize("name", SCHEDULERS)
def test_a_run_is_made_under_the_scheduler_and_warned_of_if_it_allows_more(name):
    result = simulate(**PAIR, scheduler=name, max_cycles=20)
    assert scheduler_of(result) == name
    assert bool(result.warnings) == (name not in ("fsync", "central", "ssync"))


def test_a_search_warns_of_a_scheduler_beyond_the_declared_one():
    assert explore(**PAIR, scheduler="fsync").warnings == ()
    (warning,) = explore(**PAIR, scheduler="async", rigid=True).warnings
    assert "assumes the ssync scheduler" in warning


def test_the_flag_is_stored_as_its_adversary_so_that_the_scenario_repeats_the_run():
    said = command("simulate", "--robots", 2, "--scheduler", "lc-atomic", "--out", "a", "--json")
    assert json.loads(said.stdout)["adversary"] == "lc-atomic"
    assert "--adversary lc-atomic" in said.stderr
    assert steps_of(simulate(scenario="a").folder) == steps_of("a")


def test_an_adversary_is_taken_only_within_the_scheduler():
    assert scheduler_of(simulate(**PAIR, scheduler="ssync", adversary="fsync")) == "fsync"
    with pytest.raises(InputError, match="stale-look goes beyond the ssync scheduler"):
        simulate(**PAIR, scheduler="ssync", adversary="stale-look")


def test_it_displaces_a_scenarios_adversary_with_its_parameters():
    stored = simulate(robots=2, seed=1, parameters={"mean": 0.5}).folder
    assert scheduler_of(simulate(scenario=stored, scheduler="fsync")) == "fsync"


def test_every_command_reads_it_from_a_scenario(tmp_path):
    file = tmp_path / "pair.toml"
    file.write_text('algorithm = "two-colors"\nscheduler = "move-atomic"\nseed = 1\n')
    assert scheduler_of(simulate(scenario=file, max_cycles=20)) == "move-atomic"
    assert scheduler_of(simulate(scenario=file, adversary="random", max_cycles=20)) == "async"
    assert scheduler_of(explore(scenario=file)) == "move-atomic"
    assert scheduler_of(play(scenario=file).save()) == "move-atomic"
    (row,) = sweep(scenario=file, max_cycles=20, workers=1).rows
    assert row.adversary == "move-atomic"


@pytest.mark.parametrize("declared", ["fsync", *in_soak("central")])
@pytest.mark.parametrize(
    "typed",
    [
        "simulate --max-cycles 9 --adversary random",
        "simulate --max-cycles 9 --adversary stale-look",
        "simulate --max-cycles 9 --scheduler ssync",
        "explore --scheduler async",
        "explore --scheduler ssync",
    ],
)
def test_the_warning_gives_the_flag_that_ends_it(declared, typed):
    file = own_file(f"stay = algorithm(scheduler={declared!r}, robots=2)(lambda view: Action())")
    words = [*typed.split(), "--algorithm", file]
    (warning,) = (line for line in command(*words).stderr.splitlines() if "assumes" in line)
    mended = command(*words, *warning.split()[-2:])
    assert mended.returncode != 2 and "assumes" not in mended.stderr + mended.stdout
