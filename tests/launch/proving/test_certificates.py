"""`check` accepts a proof only for the rule that it proves, and only if all of it is there."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from lumiswarm import InputError, check, prove
from lumiswarm.world.basics.budget import Budget
from support import DATA, RENDEZVOUS, ROOT, command, own_file

STORED = DATA / "proof-1"
EXAMPLE = ROOT / "examples" / "two_colors_on_a_line"


@pytest.fixture
def record():
    return json.loads((STORED / "three-colors" / "proof.json").read_text())


def checked(record, **options):
    Path("changed.json").write_text(json.dumps(record))
    return check("changed.json", **options)


def states_of(record):
    return record["proofs"][0]["states"]


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_the_stored_proofs_of_version_1_still_check(folder):
    found = check(folder)
    assert found.verdict == "holds" and f"run {folder.name} from" in found.reason
    assert check(folder / "proof.json").checked == found.checked


def test_the_examples_proof_checks():
    found = check(EXAMPLE.with_suffix(".proof.json"), algorithm=f"{EXAMPLE}.py")
    assert found.verdict == "holds"
    assert "Let 2 to 3 robots" in found.reason and "async schedule, with rigid" in found.reason


def test_the_check_needs_no_solver():
    code = "import sys, lumiswarm; sys.modules['highspy'] = None; "
    code += f"print(lumiswarm.check({str(STORED / 'three-colors')!r}).verdict)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "holds\n"


def test_a_users_file_is_checked_only_when_it_is_passed():
    file = own_file(RENDEZVOUS.read_text())
    done = command("prove", "--algorithm", f"{file}:three_colors", "--robots", 2, "--out", "it")
    assert check("it").cause == "rule-not-given" and command("check", "it").returncode == 3
    _, _, _, *words = done.stdout.splitlines()[-1].split()
    assert command(*words).returncode == 0


def test_a_function_from_python_is_kept_beside_its_proof():
    from lumiswarm import Action, algorithm

    @algorithm(robots=2, scheduler="central")
    def follow(view):
        return Action(to=next(iter(view.others))[0])

    folder = prove(algorithm=follow).folder
    assert check(folder, algorithm=folder / "saved_algorithm.py").ok


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('Action("C", rule', 'Action("A", rule'),
        ('"B", other / 2, rule="meet-halfway")\n        case (', '"B", other / 3)\n        case ('),
        ('case "C", "C":', 'case "C", "C" if other.x != 12345:'),
        ('case "C", "C":', 'case "C", "C" if float(other.x) != 12345:'),
        ('colors=("A", "B", "C")', 'colors=("A", "B", "C", "D")'),
        ('colors=("A", "B", "C")', 'colors=("A", "B", "C"), goal="on-line"'),
        ('colors=("A", "B", "C")', 'colors=("A", "B", "C"), starts=lambda robots: False'),
    ],
)
def test_a_changed_rule_is_refused(record, old, new):
    source = RENDEZVOUS.read_text()
    assert source.count(old) == 1
    assert checked(record, algorithm=f"{own_file(source, 'same.py')}:three_colors").ok
    found = checked(record, algorithm=f"{own_file(source.replace(old, new))}:three_colors")
    assert found.verdict == "violated"


def test_each_missing_state_is_refused(record):
    states = states_of(record)
    for missing in range(0, len(states), 9):
        rest = [dict(each, next=sorted({*each["next"]} - {missing})) for each in states]
        record["proofs"][0]["states"] = rest[:missing] + rest[missing + 1 :]
        assert checked(record).check == "states"


def test_a_state_that_is_never_reached_is_refused(record):
    states_of(record).append(dict(states_of(record)[0], number=999, middle=7))
    assert checked(record).check == "states"


@pytest.mark.parametrize("number", [0, 40, 111])
def test_a_missing_edge_and_an_edge_too_many_are_refused(record, number):
    state = states_of(record)[number]
    lost = state["next"].pop()
    found = checked(record)
    assert (found.verdict, found.check) == ("violated", "edges")
    assert f"from state {number} to state {lost} is missing" in found.reason
    state["next"] += [lost, 1000]
    assert checked(record).check == "edges"


@pytest.mark.parametrize(
    "change",
    [
        lambda number, weights: [],
        lambda number, weights: ["1"] * len(weights),
        lambda number, weights: [f"-{weight}" for weight in weights],
        lambda number, weights: [str(number) for _ in weights],
    ],
    ids=["none", "the extent", "below zero", "arbitrary"],
)
def test_a_wrong_ranking_is_refused(record, change):
    for state in states_of(record):
        state["rankings"] = [change(state["number"], each) for each in state["rankings"]]
    found = checked(record)
    assert (found.verdict, found.check) == ("violated", "rankings")


def test_a_ranking_that_rises_by_less_than_a_float_can_hold_is_refused():
    record = json.loads((STORED / "three-colors" / "proof.json").read_text())
    refused = 0
    for state in [each for each in states_of(record) if each["rankings"][0]][:12]:
        (weights,) = state["rankings"]
        state["rankings"] = [[f"{int(each) * 10**40 + 1}/{10**40}" for each in weights]]
        refused += checked(record).check == "rankings"
        state["rankings"] = [weights]
    assert refused


@pytest.mark.parametrize(
    ("name", "wider"),
    [
        ("external-3", {"scheduler": "async"}),
        ("external-3", {"model": {"lights": "internal"}}),
        ("line-gather-2", {"rigid": False}),
        ("line-gather-2", {"any_colors": True}),
        ("three-colors", {"scheduler": "unfair-ssync"}),
    ],
)
def test_a_header_that_claims_more_is_refused(name, wider):
    record = json.loads((STORED / name / "proof.json").read_text())
    assert checked(record | wider).verdict == "violated"


def test_a_whole_graph_with_a_bad_loop_is_refused(monkeypatch):
    monkeypatch.setattr("lumiswarm.analysis.proving.prover.failing_without_stops", lambda *_: None)
    monkeypatch.setattr("lumiswarm.launch.proving.prove._Proving._audited", lambda _, p, __: p)
    folder = prove(algorithm="two-colors", scheduler="async", rigid=True).folder
    assert check(folder).check == "loops"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: len(text) // 2], r"line \d+: it is cut short"),
        (lambda text: "", "line 1"),
        (lambda text: "[]", "no proof"),
        (lambda text: "[" * 100_000, "no proof"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "version 3"),
        (lambda text: text.replace('"async"', '"asink"'), "scheduler"),
        (lambda text: text.replace('"rigid"', '"rigid": true, "rigid"'), "given twice"),
        (lambda text: text.replace('"robots": 2', '"robots": 200'), "from 1 to 8"),
        (lambda text: text.replace('"number":5,', '"number":4,'), "state 4 .* twice"),
        (lambda text: text.replace('[0,0,"A",""]', '[0,0.0,"A",""]'), "a robot is written"),
        (lambda text: text.replace('"rankings":[[]]', '"rankings":[[0.5]]'), "not an exact"),
        (lambda text: text.replace('"rankings":[[]]', '"rankings":[["1/0"]]'), "not an exact"),
        (lambda text: text[: text.index('"proofs"')] + '"proofs": []}', "empty"),
    ],
)
def test_a_damaged_certificate_is_refused_with_the_cause(change, words):
    Path("proof.json").write_text(change((STORED / "three-colors" / "proof.json").read_text()))
    with pytest.raises(InputError, match=f"proof.json: .*{words}"):
        check("proof.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-8"])
def test_a_certificate_that_was_saved_again_still_checks(record, encoding):
    text = json.dumps(record, indent=1, sort_keys=True).replace("\n", "\r\n")
    Path("mine.json").write_text(text, encoding)
    assert check("mine.json").ok


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda proofs: proofs.append(proofs[0]), "a number of robots is given twice"),
        (lambda proofs: proofs[0]["states"][0].update(rankings=[[]] * 1001), "1,000 rankings"),
        (lambda proofs: proofs[0]["states"][0].update(rankings=[["1"] * 17]), "16 weights"),
        (lambda proofs: proofs[0]["states"][0].update(rankings=[["1" * 10_001]]), "10,000 char"),
    ],
)
def test_a_certificate_past_a_limit_is_refused(record, change, words):
    change(record["proofs"])
    with pytest.raises(InputError, match=words):
        checked(record)


def test_the_one_doubled_key_among_many_is_named(record):
    keys = "".join(f'"k{number}": 1, ' for number in [*range(60_000), 59_999])
    Path("proof.json").write_text("{" + keys + json.dumps(record)[1:])
    with pytest.raises(InputError, match="'k59999' is given twice"):
        check("proof.json")


@pytest.mark.parametrize(("count", "words"), [(0, "has no states"), (1, "starts is missing")])
def test_a_proof_that_lacks_its_starts_is_refused_before_any_work(
    record, monkeypatch, count, words
):
    state = {"number": 0, "robots": [[0, 0, "A", ""]] * 8, "middle": 0, "instant": False}
    record["proofs"].append({"robots": 8, "states": [state | {"next": [], "rankings": []}] * count})
    monkeypatch.setattr("lumiswarm.launch.commands.check_proof.Budget", lambda: Budget(work=5))
    found = checked(record)
    assert found.verdict == "violated" and "with 8 robots" in found.reason and words in found.reason


def test_a_ranking_that_ends_nothing_is_refused_since_each_costs_a_pass(record):
    for state in states_of(record):
        state["rankings"].insert(0, [])
    assert checked(record).reason == "with 2 robots, ranking 0 ends no step"
