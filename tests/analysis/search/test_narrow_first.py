"""Failures of narrow schedules, which lie too deep for a search of all."""

import pytest

from lumiswarm import Action, algorithm, check, explore, rounded, smallest_enclosing_circle, verify

pytestmark = pytest.mark.usefixtures("pure_rules")

FORK = [(0, 0), (10, 0), (-70, 70), (-70, -70), (110, 0)]


@algorithm(
    scheduler="ssync", visibility=100, needs_connected=True, needs_rigid=True, goal="converged"
)
def uncapped(view):
    """It has no cap that keeps the others in sight."""
    return Action(to=rounded(smallest_enclosing_circle(view.points).center))


@pytest.mark.parametrize("scheduler", ["ssync", "unfair-ssync", "async"])
def test_plain_rounds_lead_from_a_lost_link_to_a_dead_end(scheduler):
    found = explore(algorithm=uncapped, start=FORK, scheduler=scheduler, max_states=3000)
    assert found.verdict == "fails"
    assert check(found.folder, algorithm=uncapped).verdict == "stuck"


def test_verify_tries_a_link_that_is_pulled_both_ways():
    assert verify(algorithm=uncapped, robots=5, workers=1).verdict == "fails"


def test_a_failure_of_many_whole_rounds_is_found_in_async():
    colors = tuple(f"c{count}" for count in range(12))

    def not_all_last(robots):
        return any(color != colors[-1] for _, color in robots)

    @algorithm(colors=colors, invariants=[not_all_last])
    def count(view):
        return Action(colors[min(colors.index(view.color) + 1, len(colors) - 1)])

    assert explore(algorithm=count, robots=6, rigid=True, max_states=100).verdict == "fails"
