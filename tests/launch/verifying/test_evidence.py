"""How strong a `holds` is, and that doubt never becomes one."""

import json

import pytest

from lumiswarm import ORIGIN, Action, InputError, Point, algorithm, mean, verify
from lumiswarm.agents.declaring.swarm_size import swarm_size
from lumiswarm.launch.verifying import report, runner
from lumiswarm.launch.verifying.attempt import Attempt, AttemptResult
from lumiswarm.launch.verifying.counts import counts_of
from lumiswarm.launch.verifying.evidence import evidence_for
from lumiswarm.world.basics.causes import Cause
from support import command, own_file

pytestmark = pytest.mark.usefixtures("pure_rules")

IN_STEP = {"scheduler": "fsync", "needs_rigid": True}
PAIR, TRIO = [ORIGIN, Point(8, 0)], [ORIGIN, Point(8, 0), Point(3, 7)]
PASSED, CUT = AttemptResult("passed"), AttemptResult("undecided")
ROUNDS = AttemptResult("passed", sampled=("frames: the rule rounds a number",))


def to_the_mean(view):
    return Action(to=mean(view.points))


def search(start, stops=None):
    return Attempt("", {"start": start}, "async", stops)


@pytest.mark.parametrize(
    ("done", "is_randomized", "level"),
    [
        ([(search(PAIR), PASSED)], True, "searched"),
        ([(search(PAIR, 4), PASSED), (search(PAIR), CUT)], False, "sampled"),
        ([(search(PAIR), ROUNDS)], False, "sampled"),
        ([(search(PAIR), CUT), (search([ORIGIN] * 2), PASSED)], False, "sampled"),
        ([(search([ORIGIN] * 2), PASSED)], False, "searched"),
        ([(search(TRIO, 0), PASSED)], False, "searched"),
        ([(search(TRIO, 0), PASSED)], True, "sampled"),
        ([(Attempt("", {"start": TRIO}), PASSED)], False, "sampled"),
    ],
)
def test_what_counts_as_searched(done, is_randomized, level):
    assert evidence_for(done[0][0].robots, done, is_randomized=is_randomized) == level
    assert evidence_for(4, done, is_randomized=is_randomized) == "not tried"


def test_what_a_search_only_sampled_is_passed_on_once():
    assert tuple(report.sampled([(search(PAIR), ROUNDS)] * 2)) == ROUNDS.sampled


def test_the_first_line_says_how_strong_it_is_and_require_can_ask_for_more():
    path = own_file(
        "@algorithm(scheduler='fsync', needs_rigid=True, robots=2, invariants=[lambda _: True])\n"
        "def meet(view): return Action(to=mean(view.points))"  # no proof covers an invariant
    )
    asked = "verify", "--algorithm", path, "--workers", 1, "--require"
    assert "no proof; searched for 2 robots" in command(*asked, "searched").stdout.splitlines()[0]
    done = command(*asked, "proved", "--json")
    assert (done.returncode, json.loads(done.stdout)["evidence"]) == (3, {"2": "searched"})
    with pytest.raises(InputError, match="searched"):
        verify(require="serched")


def test_every_number_of_a_named_range_is_tried():
    rule = algorithm(**IN_STEP)(to_the_mean)
    result = verify(algorithm=rule, robots="9-11", workers=1)
    assert result.verdict == "passed" and result.reason.endswith(
        "; only sampled for 9 to 11 robots"
    )
    assert counts_of(swarm_size("99-500")).named == [99, 100, 101, 500]


@pytest.mark.parametrize(
    ("robots", "verdict"), [("2-3", "undecided"), ("3+", "undecided"), ("2+", "passed")]
)
def test_a_number_without_a_start_is_a_doubt_if_it_was_named(robots, verdict, monkeypatch):
    monkeypatch.setattr(runner, "carry_out", lambda *_: PASSED)
    monkeypatch.setattr("lumiswarm.launch.verifying.counts._USUAL", ())
    rule = algorithm(starts=lambda robots: len(robots) != 3, robots=robots, **IN_STEP)(to_the_mean)
    result = verify(algorithm=rule, workers=1)
    assert (result.verdict, result.evidence[3]) == (verdict, "not tried")


@pytest.mark.parametrize(("stays", "verdict"), [(False, "undecided"), (True, "fails")])
def test_a_suspect_is_a_doubt_unless_something_later_fails(stays, verdict, monkeypatch):
    first = [AttemptResult("undecided", cause=Cause.UNCONFIRMED)]
    real = runner.carry_out
    monkeypatch.setattr(runner, "carry_out", lambda *how: first.pop() if first else real(*how))
    declare = algorithm(robots=2, goal="converged", **IN_STEP)  # which no proof covers
    rule = declare(lambda view: Action() if stays else to_the_mean(view))
    assert verify(algorithm=rule, workers=1).verdict == verdict


@pytest.mark.soak
def test_coins_that_drift_apart_are_not_called_searched():
    @algorithm(randomized=True, robots=2, scheduler="central")
    def coin_drift(view):
        ((other, _),) = view.others
        return Action(to=view.choose([other, other, other, -other / 2]))

    assert verify(algorithm=coin_drift, workers=1).evidence == {2: "sampled"}


def test_a_branch_that_fired_in_the_failure_is_not_called_silent():
    @algorithm(robots=2, scheduler="ssync")
    def east_waits(view):
        other = max(view.points, key=lambda p: p != ORIGIN)
        if (other.x, other.y) > (0, 0):
            return Action(rule="wait")
        return Action(to=other, rule="go")

    result = verify(algorithm=east_waits, workers=1)
    assert (result.verdict, "wait" in result.never_fired) == ("fails", False)
