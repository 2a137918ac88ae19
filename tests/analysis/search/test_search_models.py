"""The search beyond the paper's model, and with a budget of stops."""

import pytest

from lumiswarm.agents import ORIGIN, Action, Point, algorithm, mean, squared_distance
from lumiswarm.launch import check, explore, replay
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.geometry import nearest
from support import RENDEZVOUS, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

PAIR = [(0, 0), (8, 0)]
TWO_COLORS = f"{RENDEZVOUS}:two_colors"


def other(view):
    return max(view.points, key=lambda point: squared_distance(point, ORIGIN))


def kinds_in(found):
    return [event["event"] for event in trace_of(found.folder)[1]]


def test_a_budget_of_stops_deepens():
    found = [
        explore(algorithm=TWO_COLORS, scheduler="async", start=PAIR, stops=stops)
        for stops in range(4)
    ]
    verdicts = [each.verdict for each in found]
    assert verdicts == sorted(verdicts, reverse=True) and len(set(verdicts)) == 2
    assert check(found[-1].folder, algorithm=TWO_COLORS).check == "fair-loop"
    assert "rigid moves" in "".join(found[0].covered)


@pytest.mark.parametrize("scheduler", ["fsync", "central", "lc-atomic", "async"])
def test_a_counterexample_gets_a_delta_that_allows_its_stops(scheduler):
    @algorithm(colors=(*"0123456", "post"))
    def six_tries(view):
        if view.color in ("6", "post"):
            return Action()
        return Action(str(int(view.color) + 1), other(view))

    start = [{"at": (0, 0)}, {"at": (8, 0), "color": "post"}]
    options = {"algorithm": six_tries, "start": start, "scheduler": scheduler}
    assert "at most 5 stops" in "".join(explore(stops=5, **options).covered)
    assert check(explore(stops=6, **options).folder, algorithm=six_tries).verdict == "stuck"


@pytest.mark.parametrize("options", [{"rigid": True}, {"delta": 1}, {"knows_delta": True}])
def test_stops_exclude_one_delta(options):
    with pytest.raises(InputError, match="--stops"):
        explore(stops=1, **options)


@algorithm(randomized=True)
def maybe_go(view):
    return Action(to=view.choose([None, other(view)]))


@pytest.mark.parametrize("scheduler", ["fsync", "ssync", "lc-atomic"])
def test_coins_break_a_symmetry_with_probability_one(scheduler):
    found = explore(algorithm=maybe_go, start=PAIR, scheduler=scheduler, rigid=True)
    assert found.verdict == ("fails" if scheduler == "lc-atomic" else "passed")
    assert found.folder or "with probability 1" in "".join(found.covered)


def test_a_loop_that_no_toss_leads_out_of_fails():
    @algorithm(colors=("A", "B"), randomized=True)
    def flicker(view):
        return Action(view.choose("AB"), other(view))

    found = explore(algorithm=flicker, start=PAIR, scheduler="fsync", rigid=True)
    assert found.verdict == "fails"
    assert "whatever the coins show" in found.reason


def test_one_unlucky_toss_is_enough_to_fail():
    @algorithm(colors=("on", "off"), randomized=True)
    def may_give_up(view):
        if view.color == "off":
            return Action()
        return view.choose([Action("off")] + [Action(to=other(view))] * 99)

    found = explore(algorithm=may_give_up, start=PAIR, scheduler="central", rigid=True)
    assert replay(found.folder, algorithm=may_give_up).verdict == "stuck"


def test_a_rule_that_raises_on_one_toss_is_an_error():
    rule = algorithm(randomized=True)(lambda v: Action(to=other(v) * (1 // v.choose(range(50)))))
    found = explore(algorithm=rule, start=PAIR, scheduler="central", rigid=True)
    assert (found.verdict, "ZeroDivisionError" in found.reason) == ("error", True)


@pytest.mark.parametrize("scheduler", ["fsync", "central", "async"])
def test_a_robot_may_crash_on_its_way(scheduler):
    @algorithm(colors=("walker", "post"), goal=lambda robots: len(dict(robots)) < 3)
    def walk(view):
        posts = view.points_with("post")
        is_walking = view.color == "walker" and ORIGIN not in posts
        return Action(to=nearest(posts, ORIGIN) if is_walking else None)

    posts = [{"at": (x, 0), "color": "post"} for x in (0, 8)]
    options = {"algorithm": walk, "scheduler": scheduler, "rigid": True}
    assert explore(start=[{"at": (0, 0)}, *posts], crash=[0], **options).verdict == "passed"
    assert explore(start=[{"at": (2, 0)}, *posts], **options).verdict == "passed"
    found = explore(start=[{"at": (2, 0)}, *posts], crash=[0], **options)
    assert (found.verdict, "crash" in kinds_in(found)) == ("fails", True)
    found = explore(start=[{"at": (2, 0)}, *posts], crash=[0], goal_for="correct", **options)
    assert found.verdict == "passed"


def test_a_crash_between_a_light_and_its_move_is_found():
    @algorithm(colors=("fresh", "gone"))
    def announce(view):
        ((point, color),) = view.others
        return Action("gone", point) if color == "fresh" else Action()

    options = {"algorithm": announce, "start": PAIR, "scheduler": "central", "rigid": True}
    assert explore(**options).verdict == "passed"
    assert kinds_in(explore(crash=[1], **options))[:3] == ["look", "compute", "crash"]


@pytest.mark.parametrize("scheduler", ["fsync", "async"])
def test_a_byzantine_robot_is_moved_and_lit(scheduler):
    @algorithm(colors=("sheep", "leader"), max_byzantine=1)
    def follow(view):
        leaders = view.points_with("leader")
        return Action(to=min(leaders) if view.color == "sheep" and len(leaders) == 1 else None)

    start = [{"at": (0, 0), "color": "leader"}, {"at": (8, 0)}, {"at": (2, 0)}]
    options = {"algorithm": follow, "start": start, "scheduler": scheduler, "rigid": True}
    assert explore(**options).verdict == "passed"
    found = explore(byzantine=[2], **options)
    assert (found.verdict, "pose" in kinds_in(found)) == ("fails", True)


def test_convergence_is_within_epsilon_and_no_more():
    def halfway(view):
        return Action(to=mean(view.points))

    options = {"start": PAIR, "scheduler": "ssync", "rigid": True}
    assert explore(algorithm=algorithm()(halfway), **options).verdict == "fails"
    found = explore(algorithm=algorithm(goal="converged")(halfway), epsilon="1/100", **options)
    assert (found.verdict, "ε = 1/100" in "".join(found.covered)) == ("passed", True)
    swap = algorithm(goal="converged")(lambda view: Action(to=other(view)))
    assert explore(algorithm=swap, **options).verdict == "fails"


@pytest.mark.parametrize(("scheduler", "verdict"), [("central", "passed"), ("ssync", "fails")])
def test_paths_that_cross_are_a_collision(scheduler, verdict):
    @algorithm(colors=("go", "done"), goal=lambda robots: True, collision_free=True, axes="both")
    def cross(view):
        x = max(view.points, key=lambda point: abs(point.x)).x
        return Action("done", Point(x, abs(x))) if view.color == "go" else Action()

    found = explore(algorithm=cross, start=PAIR, scheduler=scheduler, rigid=True)
    assert (found.verdict, "collision" in found.reason) == (verdict, verdict == "fails")


@pytest.mark.parametrize(("radius", "verdict"), [(40, "fails"), (128, "passed")])
def test_states_of_different_sizes_are_not_merged_under_a_radius(radius, verdict):
    @algorithm(colors=(*"01234", "post"), visibility=radius)
    def run_up(view):
        if view.color == "post":
            return Action()
        if view.color == "4":
            return Action(to=other(view))
        return Action(str(int(view.color) + 1), -other(view))

    start = [{"at": (0, 0)}, {"at": (8, 0), "color": "post"}]
    assert explore(algorithm=run_up, start=start, rigid=True).verdict == verdict


@pytest.mark.parametrize(
    ("axes", "verdict"), [("both", "passed"), ("one", "fails"), ("none", "fails")]
)
def test_shared_axes_are_all_that_a_search_gives(axes, verdict):
    rule = algorithm(axes="both")(lambda view: Action(to=min(view.points)))
    found = explore(algorithm=rule, start=[(0, 0), (0, 8)], delta=3, axes=axes)
    assert found.verdict == verdict
