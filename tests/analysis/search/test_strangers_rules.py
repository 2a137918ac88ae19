"""Ordinary rules get the verdicts that their docstrings argue for."""

import pytest
import strangers_rules as rules

from lumiswarm import explore, verify
from support import in_soak

PAIR = [(0, 0), (100, 0)]
AT_THE_EDGE = [(0, 0), (30, 40)]
LED = [(0, 0, "F"), (100, 0, "L")]
TRIANGLE = [(0, 0), (40, 0), (10, 30)]
NAMED = [(0, 0, "A"), (100, 0, "B"), (70, 60, "C")]
MIXED = {"chirality": "mixed"}

# Each with what `explore` needs besides a pair.
RIGHT = {
    "compass": {},
    "odd_score_with_tie_break": {},
    "by_quadrant": {},
    "in_range": {"start": AT_THE_EDGE},
    "thirds_then_meet": {},
    "run_up": {},
    "blinking": {},
    "back_off": {},
    "corner_one_hand": {"start": LED},
    "centroid": {"start": TRIANGLE},
    "float_angle": {},
}
RIGHT_AND_COSTLY = {
    "near_in_own_unit": {},
    "careful_when_far": {},
    "halving": {},
    "in_turn": {"start": NAMED},
    "compass_with_a_crash": {"start": TRIANGLE, "crash": "0"},
}
WRONG = {
    "odd_score": {"start": [(0, 0), (7, -3)]},
    "blind_spot": {},
    "gap_in_the_cases": {"start": [(0, 0), (12, 35)]},
    "within_delta": {},
    "strictly_in_range": {"start": AT_THE_EDGE},
    "to_the_farthest": {"start": [(0, 0), (40, 0), (85, 0)]},
    "spiral": {},
    "swapping": {},
    "breathing": {},
    "leap_ssync": {},
    "leap_fsync": {},
    "leap_central": {},
    "leap_rigid_async": {},
    "crossing_paths": {"start": LED},
    "past_the_pond": {},
    "stopped_in_the_band": {"start": LED},
    "startled": {"start": NAMED},
    "corner_any_hand": {"start": LED, **MIXED},
    "east_then_north": {"start": [(0, 0), (0, 9)], **MIXED},
    "meet_anywhere": {"start": [(0, 0), (34, 0)]},
}
WRONG_AND_COSTLY = {
    "last_step_in_own_unit": {},
    "personal_space": {},
    "lemmings": {},
    "centroid_with_a_crash": {"start": TRIANGLE, "crash": "0"},
}
SLOW_TO_VERIFY = {"in_turn", "compass_with_a_crash"}  # each takes over a minute
# Only `verify` has to find their starts.
FROM_A_RARE_START = ["odd_score", "gap_in_the_cases", "past_the_pond", "meet_anywhere"]


def explored(name, **options):
    rule = getattr(rules, name)
    return explore(algorithm=rule, scheduler=rule.scheduler, **{"start": PAIR} | options)


def verified(name):
    return verify(algorithm=getattr(rules, name), workers=1)


@pytest.mark.parametrize("name", [*RIGHT, *in_soak(*RIGHT_AND_COSTLY)])
def test_a_right_rule_passes_from_a_start(name):
    assert explored(name, **(RIGHT | RIGHT_AND_COSTLY)[name]).verdict == "passed"


@pytest.mark.parametrize("name", [*WRONG, *in_soak(*WRONG_AND_COSTLY)])
def test_a_wrong_rule_fails_from_a_start(name):
    assert explored(name, **(WRONG | WRONG_AND_COSTLY)[name]).verdict == "fails"


@pytest.mark.parametrize("name", in_soak(*sorted({*RIGHT, *RIGHT_AND_COSTLY} - SLOW_TO_VERIFY)))
def test_a_right_rule_is_verified(name):
    assert verified(name).ok


@pytest.mark.parametrize(
    "name",
    [
        *FROM_A_RARE_START,
        *in_soak(*(name for name in WRONG | WRONG_AND_COSTLY if name not in FROM_A_RARE_START)),
    ],
)
def test_verify_finds_a_start_for_a_wrong_rule(name):
    assert verified(name).verdict == "fails"


def test_a_division_by_zero_in_one_shape_is_an_error():
    assert verified("crossing_of_diagonals").verdict == "error"


def test_stops_that_only_break_something_together_count_as_two():
    verdicts = [explored("crossing_paths", start=LED, stops=stops).verdict for stops in (1, 2)]
    assert verdicts == ["passed", "fails"]


def test_passed_says_that_invariants_were_not_judged_within_a_round():
    """The jump passes over the other robot, which no moment between two rounds shows."""
    searched, checked = explored("leap_rigid_ssync"), verified("leap_rigid_ssync")
    assert searched.verdict == checked.verdict == "passed"
    assert "only between rounds" in "\n".join(searched.covered)
    assert "only between rounds" in checked.reason
    assert "between rounds" not in "\n".join(explored("back_off").covered)


@pytest.mark.parametrize("name", ["rounded_middle", "float_angle", "float_blind_spot"])
def test_a_rule_that_cannot_be_traced_is_said_to_be_sampled(name):
    found = explored(name)
    assert found.verdict == "fails" or (found.verdict == "passed" and found.sampled)


def test_a_flock_that_must_pass_a_line_is_not_called_wrong():
    """Its states have no end, since its goal tells shifted ones apart."""
    assert explored("marching_east", max_states=300).verdict != "fails"
