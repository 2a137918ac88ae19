"""`prove --robots 2+`: its three answers, its certificate, and rules that are built to fool it."""

import contextlib
import json
import operator
import os
import signal
from copy import deepcopy
from pathlib import Path

import pytest

from lumiswarm import ORIGIN, Action, InputError, algorithm, check, distinct, prove, verify
from lumiswarm.paper import lumi_gather
from support import DATA, cli, command, in_background, in_soak, own_file, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

STORED = DATA / "proof-2"


@pytest.fixture
def no_search(monkeypatch, files_in_this_process):
    monkeypatch.setattr("lumiswarm.launch.proving.prove._Proving._searched", lambda *_: None)


def algorithm_3_but(is_odd, **declared):
    @algorithm(colors=("A", "B"), scheduler="unfair-ssync", needs_line=True, **declared)
    def nearly(view):
        return Action() if is_odd(view) else lumi_gather(view)

    return nearly


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("line-gather-3", {}),
        ("line-gather-3", {"scheduler": "lc-atomic", "rigid": True}),
        *(("line-gather-2", {"scheduler": each}) for each in (None, "ssync", "fsync", "central")),
        ("gather-2", {"on_line": True}),
        *in_soak(("line-gather-2", {"lift": "3k"})),
        *in_soak(*((f"gather-{colors}", {"on_line": True}) for colors in (3, 6, 10))),
    ],
)
def test_the_papers_algorithms_are_proved_for_any_number(name, options):
    found = prove(algorithm=name, robots="2+", **options)
    assert (found.verdict, found.proved) == ("proved", ("2+",))
    assert found.theorem.startswith("Let any number of robots run")
    assert check(found.folder).reason.endswith(found.theorem)


def test_a_users_copy_gets_the_same_proof_in_every_process():
    copy = json.loads(command("algorithms", "line-gather-3", "--copy", "mine", "--json").stdout)
    for seed, rule in enumerate(["line-gather-3", copy["algorithm"]]):
        words = ["prove", "--algorithm", rule, "--robots", "2+", "--out", seed]
        assert cli(*words, env={**os.environ, "PYTHONHASHSEED": str(seed)}).returncode == 0
    ours, theirs = (Path(f"{seed}/proof.json").read_text().splitlines() for seed in (0, 1))
    assert ours[1:] == theirs[1:]
    assert check("0", algorithm=copy["algorithm"]).verdict == "holds"


@algorithm(colors=("A",), scheduler="fsync", needs_line=True)
def to_the_middle(view):
    return Action(to=view.line.midpoint)


@pytest.mark.parametrize("lights", ["full", "external", "internal"])
def test_a_rule_that_needs_no_light_is_proved_with_hidden_ones(lights):
    assert prove(algorithm=to_the_middle, robots="2+", lights=lights).verdict == "proved"


def test_a_lift_is_followed_into_the_rule_that_it_simulates(no_search):
    assert prove(algorithm=to_the_middle, robots="2+", lift="3k").cause == "loop-of-rows"
    assert prove(
        algorithm="line-gather-2", robots="2+", lift="3k", rigid=True, scheduler="fsync"
    ).ok


def test_any_starting_colors_are_covered():
    @algorithm(colors=("A", "B"), scheduler="fsync", needs_line=True)
    def b_never_moves(view):
        return Action(to=view.line.midpoint if view.color == "A" else None)

    assert prove(algorithm=b_never_moves, robots="2+").verdict == "proved"
    assert prove(algorithm=b_never_moves, robots="2+", any_colors=True).verdict == "fails"


def test_points_with_needs_no_count_before_it():
    def is_odd(view):
        ends, lit = distinct(view.line.endpoints), view.points_with("A")
        if not isinstance(lit, frozenset) or view.color is None:
            return True
        return lit <= ends and (distinct(lit) & ends != lit or distinct(lit) | ends != ends)

    assert prove(algorithm=algorithm_3_but(is_odd), robots="2+").verdict == "proved"


def test_a_proof_for_three_robots_mentions_this_one_where_it_might_apply():
    assert "--robots 2+" in command("prove", "--algorithm", "line-gather-2").stdout
    assert not prove(algorithm=algorithm_3_but(lambda view: not view.points)).hint
    assert not prove(algorithm=algorithm_3_but(lambda _: False, robots="2-3")).hint


def test_verify_uses_it_where_a_proof_is_required(monkeypatch):
    monkeypatch.setattr(
        "lumiswarm.launch.verifying.verify.Verification._first_failure", lambda *_: None
    )
    found = verify(algorithm="line-gather-3", require="proved")
    assert found.verdict == "proved" and "any number of robots" in found.reason
    assert set(found.evidence.values()) == {"proved"}
    assert verify(algorithm="gather-3", require="proved").verdict == "undecided"


def test_starts_off_a_line_are_never_proved(no_search):
    assert prove(algorithm="gather-2", robots="2+").cause == "not-on-a-line"


def test_robots_that_hide_each_other_are_not_covered():
    assert prove(algorithm="line-gather-2", robots="2+", obstructed=True).cause == "not-covered"


@pytest.mark.parametrize(
    ("is_odd", "robots"),
    [
        (lambda view: view.count("A") >= 4, 4),
        *in_soak((lambda view: view.count("A") == 7, 7), (lambda view: view.count("A") > 29, 30)),
    ],
)
def test_a_rule_that_is_wrong_only_for_more_robots_fails_with_a_run_of_so_many(is_odd, robots):
    rule = algorithm_3_but(is_odd)
    assert prove(algorithm=rule, robots=3).verdict == "proved"
    found = prove(algorithm=rule, robots="2+")
    assert found.verdict == "fails" and len(trace_of(found.folder)[0]["robots"]) == robots


def test_a_dead_end_and_a_loop_are_shown_in_the_papers_notation(no_search):
    found = prove(algorithm=algorithm_3_but(lambda view: view.count("A") > 10**6), robots="2+")
    assert found.cause == "dead-end" and found.reason.endswith(
        ": A A* Aₘ A* A with #A≥2; no row settles whether a count reaches 1,000,000"
    )
    found = prove(algorithm=to_the_middle, robots="2+", scheduler="ssync")
    assert found.cause == "loop-of-rows" and "through (A|A[pm]) " in found.reason


def caught(ask):
    def is_odd(view):
        with contextlib.suppress(BaseException):
            return ask(view)
        return False

    return is_odd


def counts_up(view):
    return next(number for number in range(10**9) if view.count("A") == number) == 50


class Anything(int):
    def __eq__(self, other):
        return other > 50 if type(other) is int else NotImplemented

    __hash__ = int.__hash__


MANY = 200
FOOLS = {
    "asks for view.points": lambda view: len(view.points) == 50,
    "asks for view.others": lambda view: len(view.others) == 50,
    "asks for view.hull": caught(lambda view: view.hull.area > 0),
    "asks for view._snapshot": lambda view: len(view._snapshot.layout.points) == 50,
    "names a point": lambda view: view.line.midpoint == (7, 0),
    "reads a point's": lambda view: (7, 0) in set(view.line.endpoints),
    "reads a point's coordinates": caught(lambda view: view.line.midpoint.x == 7),
    "reads a point's coordinates,": lambda view: "7" in str(view.line.midpoint),
    "does more with a count": lambda view: view.count("A") % 50 == 49,
    "does more with a count than": caught(lambda view: view.count("A") in {50}),
    "does more with a count than compare": lambda view: view.count("A") == Anything(),
    "goes through the points": lambda view: len(view.points_with("A")) == 50,
    "tells a row from": lambda view: type(view.count("A")) in (int,) and view.count("A") == 50,
    "tells a row from a": lambda view: (20).__gt__(view.count("A")) in (False,),
    "catches TypeError": caught(
        lambda view: view.count("A") > 99 and int.bit_length(view.count("A"))
    ),
    "compares by `is`": lambda view: view.count("A") is MANY,
    "copies a part": lambda view: deepcopy(view.line).midpoint < ORIGIN and view.is_stacked(ORIGIN),
    "does more with points_with": lambda view: bool(operator.ior(set(), view.points_with("B"))),
    "does more with points_with than": lambda view: view.points_with("B").intersection([]),
    "with too many numbers": counts_up,
}


@pytest.mark.parametrize("deed", FOOLS)
def test_whatever_else_a_rule_asks_is_refused_with_its_line(deed, no_search):
    found = prove(algorithm=algorithm_3_but(FOOLS[deed]), robots="2+")
    assert (found.verdict, found.cause) == ("undecided", "beyond-the-rows")
    assert deed in found.reason
    assert "(test_any_number.py, line " in found.reason or FOOLS[deed] is counts_up


@pytest.mark.parametrize(
    "is_odd",
    [
        caught(lambda view: view.count("A") >= 4),
        lambda view: view.is_stacked(ORIGIN) and view.count("A") > 3,
        lambda view: view.line.endpoints[0] == ORIGIN,
        lambda view: view.line.endpoints[1] == ORIGIN,
        lambda view: view.color == "B" and not view.is_stacked(ORIGIN),
    ],
)
def test_a_question_that_a_row_leaves_open_gets_both_answers(is_odd, no_search):
    assert prove(algorithm=algorithm_3_but(is_odd), robots="2+").cause == "dead-end"


def test_a_rule_that_raises_in_some_row_is_an_error_if_real_robots_get_there():
    found = prove(
        algorithm=algorithm_3_but(lambda view: view.count("A") > 1 and 1 / 0), robots="2+"
    )
    assert found.verdict == "error" and "ZeroDivisionError" in found.reason


def test_the_limits_are_heeded(no_search):
    options = {"algorithm": "gather-10", "on_line": True, "robots": "2+"}
    assert prove(**options, timeout=0.2).cause == "timeout"
    assert prove(**options, max_states=20).cause == "max-states"


def test_it_shows_progress_and_ends_at_ctrl_c():
    with in_background("prove", "--algorithm", "gather-10", "--on-line", "--robots", "2+") as it:
        assert "any number of robots: " in it.stderr.readline()
        it.send_signal(signal.SIGINT)
        assert "interrupted" in it.communicate()[0]


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_the_stored_proofs_of_version_2_still_check(folder):
    found = check(folder)
    assert found.verdict == "holds" and f"any number of robots run {folder.name}" in found.reason


@pytest.fixture
def record():
    return json.loads((STORED / "line-gather-2" / "proof.json").read_text())


def checked(record, states=None, **options):
    proofs = record["proofs"] if states is None else [{"robots": "any", "states": states}]
    Path("changed.json").write_text(json.dumps({**record, "proofs": proofs}))
    return check("changed.json", **options)


@pytest.mark.parametrize("every", [9, *in_soak(1)])
def test_a_missing_state_and_a_missing_kind_are_refused(record, every):
    states = record["proofs"][0]["states"]
    for number, state in list(enumerate(states))[::every]:
        before, behind = states[:number], states[number + 1 :]
        assert "missing" in checked(record, before + behind).reason
        for gone in state["kinds"][::every]:
            fewer = {**state, "kinds": [kind for kind in state["kinds"] if kind != gone]}
            assert checked(record, [*before, fewer, *behind]).verdict == "violated"


def test_a_state_that_the_rule_does_not_reach_is_refused(record):
    states = record["proofs"][0]["states"]
    assert "never leads to" in checked(record, [*states, {**states[0], "facts": []}]).reason


@pytest.mark.parametrize(
    "is_odd",
    [
        lambda view: view.count("A") > 50,
        lambda view: view.colors_seen == ("B",),
        lambda view: len(view.points) == 50,
    ],
)
def test_a_changed_rule_is_refused(record, is_odd):
    assert checked(record, algorithm=algorithm_3_but(lambda _: False)).verdict == "holds"
    assert checked(record, algorithm=algorithm_3_but(is_odd)).verdict == "violated"


@pytest.mark.parametrize("claimed", [{"scheduler": "async"}, {"any_colors": True}])
def test_a_wider_claim_is_refused(record, claimed):
    assert checked(record | claimed).verdict == "violated"


def test_the_check_finds_a_loop_that_the_prover_has_missed(monkeypatch, no_search):
    file = own_file(
        '@algorithm(scheduler="central", needs_line=True)\n'
        "def halves(view):\n    return Action(to=view.line.midpoint)\n"
    )
    monkeypatch.setattr("lumiswarm.analysis.proving.crowds.prover.endless_loop", lambda *_: None)
    assert "no argument ends a loop" in prove(algorithm=file, robots="2+").reason


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"kinds": [[99, "A", "", -1]]}, "does not fit its row"),
        ({"kinds": [[0, "A", "", 1]]}, "does not fit its row"),
        ({"kinds": [[0, "A", "Z", -1]]}, "does not fit its row"),
        ({"kinds": [[0, "A"]]}, "a kind is written"),
        ({"facts": [[[{}], [], 1]]}, '"facts" cannot hold'),
        ({"may": [[[]]]}, '"may" cannot hold'),
        ({"may": [["A", "A"]]}, "each once"),
        ({"may_look": 1}, "may_look"),
    ],
)
def test_a_damaged_state_gets_a_clear_error(record, change, words):
    with pytest.raises(InputError, match=f"state 0: .*{words}"):
        checked(record, [record["proofs"][0]["states"][0] | change])
