"""A folder's name may begin with a dash, or not be UTF-8."""

import os
import subprocess
from pathlib import Path

import pytest

from lumiswarm import simulate
from lumiswarm.launch.swarm.supervisor import invitation, start
from lumiswarm.world.basics.shell import shell_line
from support import RENDEZVOUS, command, own_file, steps_of

NOT_UTF_8 = os.fsdecode(b"caf\xe9")


def as_a_shell_reads(line):
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\0' {line}".encode()])
    return list(map(os.fsdecode, printed.split(b"\0")[:-1]))


def test_a_shell_reads_the_words_that_were_meant():
    words = ["", "it's $HOME", NOT_UTF_8, "a\tb\n", "é %s", "--flag"]
    assert as_a_shell_reads(shell_line(*words, Path("-x"))) == [*words, "./-x"]


@pytest.mark.parametrize("out", ["-x", NOT_UTF_8], ids=ascii)
def test_the_command_that_draws_a_counterexample_works(out):
    asked = ("--algorithm", "gather-2", "--rigid")
    lines = command("explore", *asked, "--scheduler=async", f"--out={out}").stdout.splitlines()
    _, _, _, *words = as_a_shell_reads(next(line for line in lines if "draw it" in line))
    assert command(*words, "--figure", "timeline").returncode == 0
    assert Path(out, "figures", "timeline.svg").is_file()


def test_the_scenario_finds_a_rule_in_a_folder_that_is_not_utf_8():
    Path(NOT_UTF_8).mkdir()
    file = own_file(RENDEZVOUS.read_text(), f"{NOT_UTF_8}/100%41.py")
    first = simulate(algorithm=f"{file}:three_colors", robots=2)
    again = simulate(scenario=first.folder)
    assert again.algorithm == first.algorithm and steps_of(again.folder) == steps_of(first.folder)


@pytest.mark.parametrize("out", ["-x", NOT_UTF_8], ids=ascii)
def test_the_command_that_repeats_a_run_works(out):
    first = simulate(robots=3, out=out)
    assert command(*as_a_shell_reads(first.reproduce)[1:]).returncode == 0
    assert steps_of("runs/latest") == steps_of(out)


@pytest.mark.usefixtures("forked_swarms")
def test_the_command_that_attaches_names_the_folder_so_that_it_is_no_flag():
    with start(robots=2, adversary="none", wait_for_proxy=True, out=f"-{NOT_UTF_8}") as swarm:
        assert as_a_shell_reads(invitation(swarm).splitlines()[-1])[2] == f"./-{NOT_UTF_8}"
