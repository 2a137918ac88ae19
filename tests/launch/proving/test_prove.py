"""The three answers of `prove`, for rules that are right, wrong, and nearly right."""

import json
import signal
from fractions import Fraction
from pathlib import Path

import pytest

from lumiswarm import (
    ORIGIN,
    Action,
    InputError,
    Point,
    algorithm,
    check,
    dot,
    mean,
    midpoint,
    prove,
    synthesize,
    verify,
)
from lumiswarm.agents.classics.three_colors import three_colors
from lumiswarm.agents.classics.two_colors import two_colors
from lumiswarm.launch.verifying import runner
from lumiswarm.launch.verifying.attempt import AttemptResult
from support import RENDEZVOUS, command, in_background, in_soak, own_file, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")


@pytest.fixture
def no_search(monkeypatch, files_in_this_process):
    """For tests of why there is no proof. The search that follows would take most of their time."""
    monkeypatch.setattr("lumiswarm.launch.proving.prove._Proving._searched", lambda *_: None)


def three_colors_but(is_odd, instead=lambda other: Action(), **declared):
    @algorithm(colors=("A", "B", "C"), robots=2, **declared)
    def nearly(view):
        ((other, _),) = view.others
        return instead(other) if other != ORIGIN and is_odd(other) else three_colors(view)

    return nearly


def to_the_middle_but(is_odd, **declared):
    """Right in FSYNC with rigid moves, unless it stays. `is_odd` gets the squares of two gaps."""

    @algorithm(robots=3, scheduler="fsync", needs_rigid=True, needs_line=True, **declared)
    def nearly(view):
        if len(view.points) == 3:
            p, q, r = view.points
            if is_odd(*sorted((dot(q - p, q - p), dot(r - q, r - q)))):
                return Action()
        return Action(to=midpoint(min(view.points), max(view.points)))

    return nearly


def test_a_proof_says_its_theorem_and_leaves_a_certificate():
    done = command("prove", "--algorithm", "three-colors", "--out", "it")
    said = " ".join(done.stdout.split())
    assert done.returncode == 0 and said.startswith("proved (112 states")
    for part in ("2 robots run three-colors", "any colours", "fair async", "any δ > 0"):
        assert part in said
    assert said.endswith("lumiswarm check it")
    checked = command("check", "it")
    assert checked.returncode == 0 and "2 robots run three-colors" in checked.stdout
    again = command("prove", "--algorithm", "three-colors", "--out", "it")
    assert again.returncode == 2 and "already holds a proof" in again.stderr
    assert command("simulate", "--out", "it").returncode == 2


def test_a_theorem_names_its_lift():
    found = prove(algorithm="two-colors", lift="3k")
    for said in (found.theorem, check(found.folder).reason):
        assert "run the 3k lift of two-colors" in said


def test_the_result_as_json_and_in_a_notebook():
    found = json.loads(command("prove", "--algorithm", "external-3", "--json").stdout)
    assert (found["verdict"], found["proved"], found["scheduler"]) == ("proved", [2], "ssync")
    assert Path(found["folder"]).parent == Path("proofs") and "external" in found["theorem"]
    result = prove(algorithm="external-3")
    assert result and "finitely many steps" in result._repr_html_() and result.events() == []


def test_a_failure_is_an_ordinary_small_run():
    rule = f"{RENDEZVOUS}:to_other"
    done = command("prove", "--algorithm", rule, "--robots", 2, "--scheduler", "ssync")
    assert done.returncode == 1 and "for ever" in done.stdout and "lumiswarm view" in done.stdout
    assert check("runs/latest", algorithm=rule).check == "fair-loop"
    assert len(trace_of("runs/latest")[1]) < 10 and not Path("proofs").exists()


ODD = {
    "one length": (lambda p: dot(p, p) == 49, {}),
    "one length in a common unit": (lambda p: dot(p, p) == 1369, {"common_unit": True}),
    "a narrow band": (lambda p: 10**12 < dot(p, p) < 10**12 + 1, {}),
    "one direction": (lambda p: 17 * p.x == 5 * p.y, {}),
    "one direction of a compass": (lambda p: 3 * p.x == -7 * p.y, {"axes": "both"}),
    "one point": (lambda p: p == (Fraction(7, 3), -11), {}),
}


@pytest.mark.parametrize("case", ODD)
def test_a_rule_that_fails_in_one_odd_view_is_refuted(case):
    is_odd, declared = ODD[case]
    assert prove(algorithm=three_colors_but(is_odd, **declared)).verdict == "fails"


HIDDEN = {
    "an irrational length": lambda p: dot(p, p) ** 2 == 2,
    "a length that no fractions have": lambda p: dot(p, p) == 3,
    "an irrational direction": lambda p: p.x * p.x == 2 * p.y * p.y,
    "a set of lengths": lambda p: dot(p, p) in {10007, 10009},
    "a float": lambda p: abs(float(p.x) - 123.456) < 1e-9,
    "a denominator": lambda p: p.x.denominator == 1000003,
    "text": lambda p: str(p.x) == "77/13",
    "a hash": lambda p: hash(p.x) % 1000003 == 17,
}


@pytest.mark.parametrize("case", HIDDEN)
def test_a_rule_that_stays_in_a_view_that_is_hard_to_meet_is_never_proved(case, no_search):
    assert prove(algorithm=three_colors_but(HIDDEN[case])).verdict == "undecided"


@pytest.mark.parametrize(
    "is_odd", [lambda s, t: 289 * s == 25 * t, lambda s, t: 10**6 * s < t < (10**6 + 9) * s]
)
def test_a_rule_that_fails_at_one_odd_ratio_is_not_proved(is_odd):
    found = prove(algorithm=to_the_middle_but(is_odd))
    assert found.verdict == "fails" or found.cause == "open-question"
    assert found.verdict == "fails" or not is_odd(25, 289)


def test_a_rule_that_asks_only_what_the_cells_answer_is_proved():
    assert prove(algorithm=to_the_middle_but(lambda s, t: s > t or s == 0)).verdict == "proved"


def test_a_length_that_changes_nothing_is_no_obstacle():
    @algorithm(robots=2, scheduler="central")
    def either_way(view):
        ((other, _),) = view.others
        return Action(to=other, rule="near" if dot(other, other) < 7 else "far")

    assert prove(algorithm=either_way).verdict == "proved"


def test_the_order_of_a_set_is_not_taken_for_one_decision(no_search):
    @algorithm(robots=2, scheduler="central")
    def by_hash(view):
        ((other, _),) = view.others
        return Action(to=next(iter({other, other / 2})))

    assert prove(algorithm=by_hash).cause == "untraceable"


RULE = """
@algorithm(robots=2, scheduler="central", colors=("A", "B"), {declared})
def rule(view):
    ((other, _),) = view.others
    if view.color == "A":
        return Action("B", {first})
    return Action(to=other)
"""


@pytest.mark.parametrize(
    ("first", "declared", "cause"),
    [
        ("perpendicular(other)", "", "off-the-line"),
        ("other * 2", "", "beyond-the-swarm"),
        ("other / (1 + dot(other, other))", "", "odd-destination"),
        ("view.choose([None, other])", "randomized=True", "coins"),
        ("other * (dot(other, other) < view.squared_delta)", "knows_delta=True", "open-question"),
        ("other * min(1, round(dot(other, other)))", "", "untraceable"),
    ],
)
def test_a_rule_beyond_a_proof_is_told_the_cause_and_its_line(first, declared, cause, no_search):
    file = own_file(RULE.format(first=first, declared=declared))
    done = command("prove", "--algorithm", file, "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["verdict"], found["cause"]) == (3, "undecided", cause)
    assert "mine.py, line 7" in found["reason"] and found["folder"] is None


def test_a_destination_at_any_fixed_share_of_the_way_can_be_proved():
    assert prove(algorithm=own_file(RULE.format(first="other * 2 / 7", declared=""))).ok


def test_a_rule_that_needs_its_compass_is_undecided_and_told_why():
    @algorithm(robots=2, axes="both")
    def eastwards(view):
        return Action(to=max(view.points))

    found = prove(algorithm=eastwards)
    assert (found.verdict, found.cause) == ("undecided", "loop-of-cells")
    assert "test_prove.py, line" in found.reason and "frame" in found.reason


@algorithm(robots=3, scheduler="fsync", needs_line=True)
def to_the_far_end(view):
    """The robot in the middle can be stopped beyond the midpoint, and turns back, for ever."""
    line = view.line
    if len(view.points) < 3:
        return Action(to=line.midpoint)
    return Action(to=None if line.ends_here else max(line.endpoints, key=lambda p: dot(p, p)))


def test_a_loop_that_needs_a_stop_in_every_lap_has_no_ranking(no_search):
    assert prove(algorithm=to_the_far_end, rigid=True).verdict == "proved"
    assert prove(algorithm=to_the_far_end).cause == "no-ranking"


def test_a_loop_that_needs_a_stop_in_every_lap_is_found():
    assert prove(algorithm=to_the_far_end).verdict == "fails"


@pytest.mark.parametrize(
    "beyond",
    [
        {"goal": "converged"},
        {"invariants": [lambda robots: True]},
        {"max_crashes": 1},
        {"visibility": 5},
    ],
)
def test_a_claim_of_more_than_gathering_is_not_proved(beyond):
    found = prove(algorithm=three_colors_but(lambda _: False, **beyond))
    assert (found.verdict, found.cause, bool(found)) == ("undecided", "not-covered", False)


def test_a_goal_of_ones_own_is_not_gathering_whatever_its_name():
    def gathered(robots):
        return len(set(robots)) == 1 and robots[0][0] == Point(1, 1)

    assert prove(algorithm=three_colors_but(lambda _: False, goal=gathered)).cause == "not-covered"


def test_a_start_is_left_out_only_if_it_is_refused_wherever_it_lies():
    def both_a(robots):
        return all(color == "A" for _, color in robots)

    def both_a_or_far_east(robots):
        return both_a(robots) or robots[0][0].x > 10**9

    def declared(starts):
        declare = algorithm(colors=("A", "B"), robots=2, any_colors=True, starts=starts)
        return declare(two_colors.rule)

    assert "as far as both-a accepts them" in prove(algorithm=declared(both_a), rigid=True).theorem
    assert prove(algorithm=declared(both_a_or_far_east), rigid=True).verdict != "proved"
    assert prove(algorithm=declared(lambda robots: False)).cause == "no-start"


def test_three_robots_are_refuted_off_the_line_unless_that_is_ruled_out():
    @algorithm(scheduler="fsync", needs_rigid=True)
    def to_the_middle(view):
        return Action(to=midpoint(min(view.points), max(view.points)) if view.is_line else None)

    assert prove(algorithm=to_the_middle, on_line=True).proved == (2, 3)
    assert prove(algorithm=to_the_middle).verdict == "fails"


def test_three_robots_that_gather_anywhere_are_still_proved_only_on_a_line(no_search):
    @algorithm(scheduler="fsync", needs_rigid=True, robots="2-3")
    def to_the_mean(view):
        if view.is_line:
            return Action(to=view.line.midpoint)
        return Action(to=mean(view.points))

    found = prove(algorithm=to_the_mean)
    assert (found.verdict, found.cause, found.proved) == ("undecided", "not-on-a-line", (2,))


def test_what_is_proved_is_kept_when_a_limit_ends_the_rest():
    found = prove(algorithm="line-gather-2", robots="2-3", max_states=100)
    assert (found.verdict, found.cause, found.proved) == ("undecided", "max-states", (2,))
    assert "Let 2 robots" in check(found.folder).reason


def test_a_rule_that_raises_is_an_error_with_its_run():
    done = command("prove", "--algorithm", f"{RENDEZVOUS}:three_colors")
    assert done.returncode == 3 and done.stdout.startswith("error")
    assert "declare robots=2" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"robots": "2-9"}, "or 2. for any"),
        ({"robots": 9}, "at most 8"),
        ({"max_states": 0}, "--max-states"),
        ({"scheduler": "asynk"}, "async"),
        ({"start": "line"}, "leave --start out"),
        ({"algorithm": algorithm(robots="4+")(lambda view: Action())}, "say how many"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        prove(**options)


def test_it_does_not_start_unless_it_can_write_the_proof():
    Path("proofs").touch()
    with pytest.raises(InputError, match="choose another --out"):
        prove(algorithm="three-colors")


def test_it_heeds_the_timeout():
    found = prove(algorithm="line-gather-3", robots=4, timeout=0.2)
    assert (found.verdict, found.cause, found.folder) == ("undecided", "timeout", None)


@pytest.mark.usefixtures("no_process_left")
def test_long_work_shows_progress_and_heeds_ctrl_c():
    with in_background("prove", "--algorithm", "line-gather-3", "--robots", 4) as process:
        assert "4 robots: " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    assert process.returncode == 3 and "interrupted" in out


def test_verify_reports_a_proof_as_its_evidence():
    found = verify(algorithm="two-colors", require="proved")
    assert (found.verdict, found.evidence) == ("proved", {2: "proved"})
    assert found.ok


@pytest.mark.parametrize(
    "declared",
    [{"robots": "1-3"}, {"robots": "2+"}, {"robots": 2, "transitions": [lambda *_: True]}],
)
def test_verify_has_only_passed_if_the_proofs_leave_something_open(declared, monkeypatch):
    monkeypatch.setattr(runner, "carry_out", lambda *_: AttemptResult("passed"))
    declare = algorithm(scheduler="fsync", needs_rigid=True, **declared)
    found = verify(algorithm=declare(lambda view: Action(to=sum(view.points) / 2)), workers=1)
    assert (found.verdict, found.evidence[2]) == ("passed", "proved")
    assert found.ok and "no proof" in found.reason


@pytest.mark.parametrize("require", [None, *in_soak("proved")])
def test_verify_proves_three_robots_only_when_that_is_required(require):
    found = verify(algorithm=to_the_middle_but(lambda *_: False), require=require)
    assert (found.verdict, found.evidence) == (require or "passed", {3: require or "searched"})


def test_synthesize_says_which_solutions_are_proved():
    options = {"any_colors": True, "scheduler": "cm-atomic"}
    (solution,) = synthesize(algorithm="pair-full-2", **options).solutions
    assert solution.is_proved and solution.verdict == "proved" and prove(algorithm=solution).ok
    family = own_file(RULE.format(first="other * hole(0, (1, 2))", declared=""))
    lines = command("synthesize", "--algorithm", family, "--all").stdout.splitlines()
    assert sorted(x.split()[1] for x in lines if x.startswith("synth")) == ["(passed)", "(proved)"]
