"""Interrupting and resuming."""

import fcntl
import json
import shutil
import signal
from pathlib import Path

import pytest

from lumiswarm import Action, algorithm, hole
from lumiswarm.launch import simulate, synthesize
from lumiswarm.launch.synthesizing.store import Store
from lumiswarm.world import InputError
from support import DATA

STORED = {"algorithm": "pair-full-2", "scheduler": "cm-atomic", "any_colors": True, "rigid": True}
SMALL = {"algorithm": "pair-external-2", "scheduler": "ssync", "rigid": True, "any_colors": True}
FAMILY = """\
from lumiswarm.agents import Action, algorithm, hole

@algorithm(robots=2, scheduler="fsync", needs_rigid=True)
def meet(view):
    ((other, _),) = view.others
    return Action(to=other * hole("move", (0, 1, 2)) / 2)
"""
FINDINGS = Path("s/findings.jsonl")


def test_ctrl_c_loses_no_finding(monkeypatch):
    record = Store.record

    def interrupting(store, found):
        record(store, found)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("lumiswarm.world.basics.budget._TICK_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(Store, "record", interrupting)
        for count in (1, 2):
            cut = synthesize(out="s", **SMALL)
            assert (cut.verdict, cut.reason, cut.refuted) == ("undecided", "interrupted", count)
    with FINDINGS.open("a") as file:
        file.write('{"refuted": [[0, ')  # as when it is killed
    assert synthesize(out="s", **SMALL).verdict == "none"
    again = synthesize(out="s", **SMALL)
    assert (again.verdict, again.states) == ("none", 0)


def test_a_stored_synthesis_of_version_1_goes_on():
    shutil.copytree(DATA / "synthesis-1", "s")
    before = FINDINGS.read_text()
    kept = synthesize(out="s", **STORED)
    assert [each.file.name for each in kept.solutions] == ["solution-1.py"] and kept.states
    again = synthesize(out="s", **STORED)
    assert (again.solutions, again.states) == (kept.solutions, 0)
    assert kept.refuted == before.count('"refuted"') > 0
    whole = synthesize(out="s", all=True, **STORED)
    assert whole.is_complete and whole.solutions[0] == kept.solutions[0]
    assert len({str(each.table) for each in whole.solutions}) == len(whole.solutions) > 1
    assert FINDINGS.read_text().startswith(before)


@pytest.mark.parametrize(
    ("family", "folder"),
    [("family.py", "undecided"), ("family.py", "pickled"), ("plain.py", "copied")],
)
def test_a_stored_synthesis_that_names_no_files_is_worked_out_again(family, folder):
    shutil.copytree(DATA / "own-families", ".", dirs_exist_ok=True)
    stored = {file: file.read_bytes() for file in Path(folder).iterdir()}
    result = synthesize(algorithm=family, out=folder)
    assert result.verdict == "found" and result.states
    assert all(file.read_bytes().startswith(text) for file, text in stored.items())
    again = synthesize(algorithm=family, out=folder)
    assert (again.solutions, again.states) == (result.solutions, 0)
    assert simulate(algorithm=result.solutions[0], adversary="fsync", seed=1).ok


def without_reads(*findings):
    """Replaces the findings of a sitting, and keeps its header and entries."""
    header, *lines = FINDINGS.read_text().splitlines()
    kept = [header, *(line for line in lines if line.startswith('{"entry"'))]
    FINDINGS.write_text("".join(f"{line}\n" for line in [*kept, *map(json.dumps, findings)]))


def test_refutations_from_colours_that_starts_excludes_are_neither_made_nor_believed():
    @algorithm(
        colors=("A", "B"),
        robots=2,
        scheduler="fsync",
        any_colors=True,
        starts=lambda robots: len({color for _, color in robots}) == 1,
    )
    def meet(view):
        ((other, seen),) = view.others
        return Action(to=other * hole("move", (0, 1, 2)) / 2 if seen == view.color else None)

    assert synthesize(algorithm=meet, out="s").verdict == "found"
    without_reads({"refuted": []})
    assert synthesize(algorithm=meet, out="s").verdict == "found"


def test_a_stored_solution_that_fails_is_withdrawn_once():
    options = {"algorithm": "pair-full-1", "scheduler": "fsync", "rigid": True, "out": "s"}
    (solution,) = synthesize(**options).solutions
    solved = json.loads(FINDINGS.read_text().splitlines()[-1])
    without_reads(solved | {"solved": [[entry, 0] for entry, _ in solved["solved"]]})
    first, second = (synthesize(**options) for _ in range(2))
    assert [each.table for each in first.solutions] == [solution.table]
    assert "solution-1.py" in first.warnings[0] and (second.warnings, second.states) == ((), 0)


def test_another_question_or_family_is_refused():
    family = Path("family.py")
    family.write_text(FAMILY)
    options = {"algorithm": "family.py", "out": "s"}
    (solution,) = synthesize(**options).solutions
    with pytest.raises(InputError, match="scheduler was 'fsync', and is 'ssync'"):
        synthesize(scheduler="ssync", **options)
    with pytest.raises(InputError, match="lights was not given"):
        synthesize(lights="external", **options)
    family.write_text(FAMILY.replace("/ 2", "/ 4"))
    with pytest.raises(InputError, match=r"family\.py has changed"):
        synthesize(**options)

    family.write_text(FAMILY)
    solution.file.write_text("edited")
    (again,) = synthesize(**options).solutions
    assert (again.file.name, again.table) == ("solution-2.py", {"move": 1})
    assert solution.file.read_text() == "edited"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "reads version 1"),
        ("lumiswarm-synthesis", "other", "not from synthesize"),
        ('{"refuted": [[', '{"refuted": [[99', "not an entry and one of its options"),
        ('{"refuted"', '{"refuted', "not JSON"),
        ('"options": [', '"options": [1, ', "line 2"),
    ],
)
def test_a_damaged_store_is_refused_and_left_alone(old, new, words):
    shutil.copytree(DATA / "synthesis-1", "s")
    FINDINGS.write_text(damaged := FINDINGS.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        synthesize(out="s", **STORED)
    assert FINDINGS.read_text() == damaged


def test_two_cannot_share_a_folder():
    shutil.copytree(DATA / "synthesis-1", "s")
    with FINDINGS.open() as file, pytest.raises(InputError, match="another synthesis is running"):
        fcntl.flock(file, fcntl.LOCK_EX)
        synthesize(out="s", **STORED)
