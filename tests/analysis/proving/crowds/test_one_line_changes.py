"""Whatever is proved for any number of robots is never refuted for some number."""

import pytest
from crowd_rules import ALL_CHANGES, changed, is_proved_for_any

from lumiswarm import prove, verify
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

QUICK = range(0, 30, 3)


@pytest.mark.parametrize("change", [*QUICK, *in_soak(*{*range(len(ALL_CHANGES))} - {*QUICK})])
def test_a_change_that_is_proved_for_any_number_is_proved_for_two_and_three(change):
    rule = changed(*ALL_CHANGES[change])
    if is_proved_for_any(rule):
        assert prove(algorithm=rule, robots="2-3").verdict == "proved"


@pytest.mark.soak
@pytest.mark.parametrize("change", range(len(ALL_CHANGES)))
def test_a_change_that_is_proved_for_any_number_passes_the_search(change):
    rule = changed(*ALL_CHANGES[change])
    if is_proved_for_any(rule):
        assert verify(algorithm=rule, robots="4+").verdict == "passed"


def test_some_of_the_quick_changes_are_proved_and_some_are_not():
    assert {is_proved_for_any(changed(*ALL_CHANGES[change])) for change in QUICK} == {True, False}
