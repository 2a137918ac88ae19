import json
import re
import shlex

import pytest
from typer.main import get_command

from lumiswarm import simulate
from lumiswarm.agents.declaring.swarm_size import swarm_size
from lumiswarm.launch.cli import app
from lumiswarm.launch.verifying.counts import counts_of
from support import command

COMMANDS = get_command(app).commands
SCREEN = 36


@pytest.fixture(autouse=True)
def _usual_width(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def help_of(*words):
    done = command(*words)
    assert done.returncode == 0, done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80
    return done.stdout


def test_the_commands_come_in_groups_with_the_swarms_first_and_a_line_each():
    text = help_of("--help")
    groups = [part.splitlines()[1:] for part in text.split("\n\n") if re.match(r"\w.*:\n", part)]
    names = [[line.split()[0] for line in group] for group in groups]
    assert names[0][:4] == ["run", "attach", "status", "stop"] and len(names) > 2
    assert [name for group in names for name in group] == list(COMMANDS)
    assert len(text.splitlines()) <= SCREEN


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_fits_a_screen_and_leaves_no_flag_out(name):
    short, full = help_of(name, "--help"), help_of(name, "--help-all")
    assert len(short.splitlines()) <= SCREEN
    for each in COMMANDS[name].params:
        if each.param_type_name == "option":
            assert {*each.opts, *each.secondary_opts} <= set(re.findall(r"--[\w-]+", short))
            assert "".join(each.help.split()) in "".join(full.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_opens_with_examples_that_it_accepts(name, monkeypatch):
    folder = simulate(robots=1).folder
    monkeypatch.setattr("lumiswarm.launch.swarm.remote.the_live_swarm", lambda: folder)
    first = next(part for part in help_of(name, "-h").split("\n\n") if re.match(r"\w.*:\n", part))
    title, *examples = first.splitlines()
    assert title == "Examples:" and len(examples) in (1, 2)
    for program, named, *words in map(shlex.split, examples):
        assert (program, named) == ("lumiswarm", name)
        COMMANDS[name].make_context(name, words)  # raises at a flag or value that it does not take


def help_on(name, flag):
    return next(each.help for each in COMMANDS[name].params if flag in each.opts)


def test_verifys_help_names_the_numbers_of_robots_that_it_tries():
    least, most, lone = map(int, re.findall(r"\d+", help_on("verify", "--robots")))
    assert counts_of(swarm_size("1-50")).main == [1, *range(least, most + 1), lone, 50]


def test_views_help_names_what_json_prints():
    simulate(robots=1)
    (key,) = json.loads(command("view", "--html", "page.html", "--json").stdout)
    assert f'--html {{"{key}"' in help_on("view", "--json")
