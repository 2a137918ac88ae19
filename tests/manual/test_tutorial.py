"""Follows a page as a reader would: saves its files, types its commands, compares the output."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

from lumiswarm.launch.verifying import verify as verifying
from support import ROOT, command

pytestmark = pytest.mark.usefixtures("pure_rules")


@pytest.fixture
def programs(pytester, monkeypatch):
    """All in this process: workers would find the same, but ask the rule again in full."""
    monkeypatch.setattr(verifying, "cores", lambda: 1)

    def run_pytest(*words):
        done = pytester.runpytest_inprocess(*words)
        return subprocess.CompletedProcess(words, done.ret, done.stdout.str(), done.stderr.str())

    return {"lumiswarm": command, "pytest": run_pytest}


LEFT_OUT = "...\n"


def steady(output, *, is_left_to_chance):
    """What is the same whenever and wherever the command is typed."""
    if is_left_to_chance:
        return [line.split()[0] for line in output.splitlines()]
    output = output.replace(str(Path.cwd()), "/home/you/meeting")
    return [line.split() for line in re.sub(r"\d+\.\d+ ?s\b", "TIME", output).splitlines()]


def follow(page, programs):
    """The first word of each command's output."""
    said = []
    for language, text in re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        first, _, shown = text.partition("\n")
        if language == "python" and first.startswith("# "):
            Path(first.removeprefix("# ")).write_text(text)
        elif language == "console":
            program, *words = shlex.split(first.removeprefix("$ "))
            done = programs[program](*words)
            expected, printed = (
                steady(output, is_left_to_chance=words[0] == "run")
                for output in (shown.removesuffix(LEFT_OUT), done.stdout)
            )
            compared = printed[: len(expected)] if shown.endswith(LEFT_OUT) else printed
            assert compared == expected, f"{first} now prints:\n{done.stdout}{done.stderr}"
            said.append(re.split(r"[\s:]", shown)[0])
            assert done.returncode == (said[-1] in ("fails", "violated")), done
    return said


def test_the_tutorial_does_what_it_says(programs):
    """If its counterexample changes, so must docs/images/counterexample.svg, from step 3."""
    said = follow("docs/tutorial.md", programs)
    assert {"gathered", "fails", "violated"} < set(said) and said[-1] == "proved"


@pytest.mark.soak
def test_the_page_on_proving_does_what_it_says(programs):
    assert follow("docs/proving.md", programs) == ["proved"]


def test_the_page_on_own_algorithms_does_what_it_says(programs):
    assert follow("docs/own-algorithms.md", programs) == ["gathered", "fails"]
