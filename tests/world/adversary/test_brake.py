import pytest

from lumiswarm import Action, algorithm, simulate
from support import trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")


@pytest.mark.parametrize(
    ("brake", "way", "reached"),
    [("approaches", 1, 1), ("approaches", -1, -8), ("retreats", 1, 8), ("retreats", -1, -1)],
)
def test_only_one_kind_of_move_is_stopped(brake, way, reached):
    rule = algorithm(robots=2)(lambda view: Action(to=next(iter(view.others))[0] * way))
    options = {"adversary": "round-robin", "parameters": {"brake": brake}, "max_cycles": 2}
    result = simulate(algorithm=rule, start=[(0, 0), (8, 0)], delta=1, **options)
    first = next(event for event in trace_of(result.folder)[1] if event["event"] == "move")
    assert first["at"] == [str(reached), "0"]
