import json
import os
import signal
import tempfile
from dataclasses import replace
from fractions import Fraction

import pytest

from lumiswarm import ORIGIN, Action, InputError, Point, algorithm, check, mean, verify
from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.analysis.search.hard_starts import grid_starts, hard_starts, squared_reach
from lumiswarm.launch.pool import local
from lumiswarm.launch.verifying import runner
from lumiswarm.launch.verifying.scratch import scratch_folder
from lumiswarm.world.plane.geometry import squared_distance
from support import RENDEZVOUS, command, in_soak, own_file, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")


def start_of(result):
    return [tuple(map(Fraction, robot["at"])) for robot in trace_of(result.folder)[0]["robots"]]


def test_gather_2_is_refuted_in_async_with_a_small_run():
    done = command("verify", "--algorithm", "gather-2", "--scheduler", "async", "--out", "small")
    assert done.returncode == 1
    assert "on its old view" in done.stdout and "lumiswarm view small" in done.stdout
    assert "assumes the unfair-ssync scheduler" in done.stderr
    assert (check("small").check, len(trace_of("small")[0]["robots"])) == ("fair-loop", 2)


@algorithm(scheduler="central", robots=2, needs_rigid=True)
def chase(view):
    if len(view.points) == 3:
        return Action(rule="three-wait")
    return Action(to=max(view.points, key=lambda p: squared_distance(p, ORIGIN)), rule="chase")


def test_passed_says_what_was_exhausted_sampled_and_never_fired():
    result = verify(algorithm=chase, workers=1)
    assert result.ok and result.never_fired == ("three-wait",)
    assert result.exhausted == ("2 robots: 5 starts with rigid moves",)
    assert "under round-robin" in result.sampled[0]


def test_an_assertion_on_a_failure_cannot_pass():
    assert not verify(algorithm=chase, scheduler="fsync")


def centering(is_trap, **declared):
    @algorithm(scheduler="fsync", needs_rigid=True, **declared)
    def to_the_mean(view):
        return Action(to=None if is_trap(view) else mean(view.points))

    return to_the_mean


def sides(view):
    corners = view.hull.vertices
    return {squared_distance(p, q) for p, q in zip(corners, corners[1:] + corners[:1], strict=True)}


TRAPS = {
    "a midpoint": (3, lambda view: view.is_line and view.line.has_only_midpoint_inside),
    "a stack": (3, lambda view: len(view.points) == 2),
    "a regular triangle": (3, lambda view: not view.is_line and len(sides(view)) == 1),
    "a rhombus with a robot on an edge": (
        5,
        lambda view: (
            len(view.hull.vertices) == 4 < len(view.points)
            and len(sides(view)) == 1
            and all(map(view.hull.has_on_boundary, view.points))
        ),
    ),
}


@pytest.mark.parametrize("name", [*list(TRAPS)[:-1], *in_soak(list(TRAPS)[-1])])
def test_the_start_that_breaks_it_is_found(name):
    robots, is_trap = TRAPS[name]
    result = verify(algorithm=centering(is_trap), robots=robots, workers=1)
    assert (result.verdict, len(trace_of(result.folder)[0]["robots"])) == ("fails", robots)


def test_starts_keep_to_the_claim():
    rule = centering(lambda view: len(view.points) == 2, robots=3, needs_distinct=True)
    assert verify(algorithm=rule, workers=1).ok


def test_more_robots_than_can_be_searched_are_run():
    result = verify(algorithm=centering(lambda view: len(view.points) > 9), robots="12", workers=1)
    assert (result.verdict, result.searches, len(start_of(result))) == ("fails", 0, 12)


def test_the_faults_that_an_algorithm_claims_to_bear_are_tried():
    @algorithm(
        colors=("fresh", "gone"), scheduler="central", robots=3, needs_rigid=True, max_crashes=1
    )
    def once(view):
        gone = view.points_with("gone")
        return Action("gone", min(gone, default=None) if view.color == "fresh" else None)

    assert verify(algorithm=replace(once, max_crashes=0), workers=1).ok
    events = trace_of(verify(algorithm=once, workers=1).folder)[1]
    assert "crash" in [event["event"] for event in events]


def test_a_rule_that_raises_is_an_error_with_its_run():
    result = verify(algorithm=f"{RENDEZVOUS}:to_other", robots=3)
    assert (result.verdict, "ValueError" in result.reason) == ("error", True)
    assert result.folder and result.story


def test_out_of_time_is_undecided():
    done = command("verify", "--timeout", 0.2, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["verdict"]) == (3, "undecided")
    assert "--timeout" in result["reason"]


@pytest.mark.parametrize("is_trap", [TRAPS["a regular triangle"][1], *in_soak(lambda view: False)])
def test_the_answer_is_the_same_on_any_number_of_cores(is_trap, monkeypatch, no_process_left):
    monkeypatch.setattr(runner, "_SECONDS_ALONE", 0)
    hired = []
    monkeypatch.setattr(
        local, "Child", lambda *how, hire=local.Child, **more: hired.append(1) or hire(*how, **more)
    )
    one, two = (verify(algorithm=centering(is_trap), robots=3, workers=n) for n in (1, 2))
    assert len(hired) == 2
    assert vars(one) == vars(two) | {"seconds": one.seconds, "folder": one.folder}


def test_where_no_worker_can_start_this_process_does_all(monkeypatch):
    monkeypatch.setattr(runner, "_SECONDS_ALONE", 0)
    monkeypatch.setattr("sys.executable", "/no/such/python")
    assert verify(algorithm="gather-2", robots=2, scheduler="async", workers=2).verdict == "fails"


def test_a_rule_that_kills_its_worker_is_an_error(monkeypatch, no_process_left):
    monkeypatch.setattr(runner, "_SECONDS_ALONE", 0)
    result = verify(algorithm=algorithm()(lambda view: os._exit(7)), robots=2, workers=2)
    assert result.verdict == "error"
    assert result.reason.endswith("a worker exited with status 7, on the last of 3 attempts")


def test_a_worker_that_is_lost_once_changes_nothing(monkeypatch, no_process_left):
    monkeypatch.setattr(runner, "_SECONDS_ALONE", 0)
    hired = []

    def hire_and_kill_the_first(*how, hire=local.Child, **more):
        hired.append(hire(*how, **more))
        if len(hired) == 1:
            os.kill(hired[0].pid, signal.SIGKILL)
        return hired[-1]

    monkeypatch.setattr(local, "Child", hire_and_kill_the_first)
    one, two = (verify(algorithm="three-colors", workers=n) for n in (1, 2))
    assert len(hired) == 3 and one.ok
    assert vars(one) == vars(two) | {"seconds": one.seconds, "folder": one.folder}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"robots": "5-2"}, "--robots"),
        ({"robots": 500}, "at most 100"),
        ({"effort": 0}, "--effort"),
        ({"start": "line"}, "picks starts"),
        ({"scheduler": "asinc"}, "async"),
        ({"knows_delta": True, "rigid": True}, "no δ to know"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        verify(**options)


def test_the_grid_has_each_shape_once():
    # One point, a stack beside one, and a right isosceles triangle.
    assert len(grid_starts(3, 2, turns=True)) == 3
    triangles = [s for s in grid_starts(3, 3, turns=True) if len(set(s.points)) == 3]
    pairs = ((0, 1), (1, 2), (0, 2))
    lengths = [
        sorted(squared_distance(s.points[i], s.points[j]) for i, j in pairs) for s in triangles
    ]
    assert len({(a / c, b / c) for a, b, c in lengths}) == len(triangles) == 7


def test_every_hard_start_has_its_number_of_robots():
    for count in range(1, 13):
        starts = hard_starts(count, lambda n: [Point(k, k * k) for k in range(n)])
        assert {len(start.points) for start in starts} == {count}
    assert squared_reach((Point(0, 0), Point(9, 0), Point(4, 0))) == 25


@pytest.mark.soak
@pytest.mark.parametrize("name", BUILT_IN)
def test_nothing_is_found_against_a_built_in_algorithm(name):
    assert verify(algorithm=name).ok


@pytest.mark.soak
def test_a_liar_that_drags_the_others_along_is_found_by_the_first_searches():
    @algorithm(robots=3, max_byzantine=1, goal="converged", scheduler="fsync")
    def trusting(view):
        return Action(to=mean(view.points))

    result = verify(algorithm=trusting, workers=1)
    assert result.verdict == "fails" and result.searches <= 3
    header, _ = trace_of(result.folder)
    assert header["byzantine"] and "loop_from" in header
    assert check(result.folder, algorithm=trusting).verdict == "violated"


@pytest.mark.parametrize(("scheduler", "verdict"), [("central", "passed"), ("fsync", "fails")])
def test_what_a_rule_prints_is_dropped(scheduler, verdict, capsys):
    rule = replace(
        chase,
        rule=lambda view: print(view.points) or chase(view),
        starts=lambda robots: not print(robots),
    )
    assert verify(algorithm=rule, scheduler=scheduler, workers=1).verdict == verdict
    assert capsys.readouterr().out == ""


def test_it_removes_the_folder_that_a_killed_one_left(tmp_path, monkeypatch):
    source = "f = algorithm()(lambda view: os.kill(os.getpid(), signal.SIGKILL))"
    (temporary := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    assert verify(algorithm=own_file(f"import os, signal\n{source}"), workers=1).verdict == "error"
    (left,) = temporary.iterdir()
    (foreign := temporary / "lumiswarm-verify-notes").mkdir()
    with scratch_folder() as in_use:
        assert not verify(algorithm=chase, scheduler="fsync", workers=1)
        assert set(temporary.iterdir()) == {foreign, in_use}
    assert not left.exists() and not in_use.exists()
