import json
from pathlib import Path

import pytest

from lumiswarm.launch import check, explore, simulate
from lumiswarm.world import InputError
from support import RENDEZVOUS, command, own_file, trace_of, write_trace


@pytest.fixture
def good():
    return trace_of(simulate(robots=5, seed=3, out="good").folder)


def first(events, kind, **fields):
    return next(
        k
        for k, e in enumerate(events)
        if e["event"] == kind and all(bool(e[f]) == v for f, v in fields.items())
    )


def edit(kind, change, **fields):
    def tamper(header, events):
        k = first(events, kind, **fields)
        events[k] |= change
        return k

    return tamper


def drop_a_look(header, events):
    robot = events.pop(first(events, "look"))["robot"]
    return next(k for k, event in enumerate(events) if event.get("robot") == robot)


def repeat_a_compute(header, events):
    k = first(events, "compute")
    events.insert(k, events[k])
    return k + 1


def end_early(header, events):
    del events[100:-1]
    return 100


def end_while_a_look_is_pending(header, events):
    last_move = max(k for k, event in enumerate(events) if event["event"] == "move")
    del events[last_move:-1]
    return last_move


def go_on_after_the_end(header, events):
    events.append({"event": "look", "robot": 0, "t": 9})
    return len(events) - 1


def make_rigid(header, events):
    header["delta"] = None


def mirror_everybody(header, events):
    for robot in header["robots"]:
        robot["frame"]["mirrored"] ^= True


def claim_lock_step(header, events):
    header["scheduler"] = "ssync"


def forge_a_crash(header, events):
    events.insert(0, {"event": "crash", "robot": 0})
    return 0


def shift_a_start(header, events):
    header["robots"][0]["at"][0] += "1"


@pytest.mark.parametrize(
    ("tamper", "caught_by"),
    [
        (edit("compute", {"color": "E"}), "rule"),
        (edit("compute", {"color": "Z"}), "laws"),
        (edit("compute", {"to": ["1", "1"]}, to=True), "rule"),
        (edit("compute", {"to": None}, to=True), "rule"),
        (edit("compute", {"rule": "gathered"}), "rule"),
        (edit("move", {"at": ["-1", "-1"]}), "laws"),
        (edit("end", {"verdict": "stuck"}), "verdict"),
        (drop_a_look, "laws"),
        (repeat_a_compute, "laws"),
        (end_early, "verdict"),
        (end_while_a_look_is_pending, "verdict"),
        (go_on_after_the_end, "laws"),
        (claim_lock_step, "schedule"),
        (forge_a_crash, "schedule"),
        (make_rigid, "laws"),
        (mirror_everybody, "rule"),
        (shift_a_start, "rule"),
    ],
)
def test_a_tampered_trace_is_caught_at_its_first_bad_line(good, tamper, caught_by):
    assert check("good").verdict == "holds"
    index = tamper(*good)
    found = check(write_trace("bad", *good))
    assert (found.verdict, found.check) == ("violated", caught_by)
    assert index is None or found.line == index + 2


def test_a_stuck_run_cannot_pass_for_gathered():
    header, events = trace_of(simulate(robots=3, crash=[0, 1], seed=1, out="stuck").folder)
    assert check("stuck").verdict == "stuck"
    events[-1]["verdict"] = "gathered"
    assert "the run is stuck" in check(write_trace("bad", header, events)).reason


@pytest.mark.parametrize("loop_from", [None, 1, 3])
def test_a_loop_that_is_none_proves_nothing(loop_from):
    header, events = trace_of(
        explore(algorithm="gather-2", scheduler="async", rigid=True, out="loop").folder
    )
    assert check("loop").check == "fair-loop"
    assert check(write_trace("bad", header | {"loop_from": loop_from}, events)).check == "verdict"


@pytest.mark.parametrize("claimed", ["fsync", "central"])
def test_a_trace_keeps_to_the_scheduler_that_it_names(claimed):
    header, events = trace_of(simulate(robots=4, adversary="ssync", seed=1).folder)
    assert check(write_trace("bad", header | {"scheduler": claimed}, events)).check == "schedule"


def test_dawdling_on_a_move_is_no_fair_loop():
    header, events = trace_of(simulate(start=[(0, 0), (8, 0)], adversary="none", seed=1).folder)
    still = [{"event": "move", "robot": r, "at": [str(8 * r), "0"], "done": False} for r in (0, 1)]
    events = [*events[:4], *still, {"event": "end", "verdict": "undecided"}]
    assert check(write_trace("bad", header | {"loop_from": 4}, events)).verdict == "undecided"


def test_unknown_keys_and_events_are_skipped(good):
    header, events = good
    events = [event | {"mood": 1} for event in events]
    events.insert(5, {"event": "sneeze", "robot": "?"})
    assert check(write_trace("newer", header | {"author": {}}, events)).verdict == "holds"


@pytest.mark.parametrize(
    ("damage", "code", "words"),
    [
        (lambda text: text[: len(text) // 2], 3, "cut off after line"),
        (lambda text: text[: text.rindex('{"event":"end"')], 3, "no end event"),
        (lambda text: text[:50], 2, "cut off within its first line"),
        (lambda text: "", 2, "is empty"),
        (lambda text: "x,y\n1,2\n", 2, "not a lumiswarm trace"),
        (lambda text: text.replace('"version":2', '"version":3'), 2, "upgrade lumiswarm"),
        (lambda text: text.replace('"model":{},', ""), 2, 'without a "model"'),
        (lambda text: text.replace('{"event":"look"', "\0", 1), 2, "line 2, is damaged"),
        (lambda text: text.replace('"robot":0', '"robot":99', 1), 2, "no robot 99"),
        (
            lambda text: text.replace('"done":true', '"done":1', 1),
            2,
            '"done" must be true or false',
        ),
        (lambda text: "\ufeff" + text.replace("\n", "\r\n\r\n").rstrip(), 0, "holds"),
    ],
)
def test_broken_files_get_a_clear_message(good, damage, code, words):
    Path("trace.jsonl").write_text(damage(Path("good/trace.jsonl").read_text()))
    done = command("check", "trace.jsonl")
    assert done.returncode == code
    assert words in (done.stderr or done.stdout).splitlines()[0]


def test_the_file_that_a_trace_names_is_imported_only_on_request():
    file = own_file(RENDEZVOUS.read_text() + "\nopen('imported', 'w').close()\n")
    assert simulate(algorithm=f"{file}:three_colors", robots=2, out="r").ok
    Path("imported").unlink()
    assert [command(verb, "r").returncode for verb in ("check", "replay", "shrink")] == [3, 2, 2]
    assert not Path("imported").exists()
    assert command("check", "r", "--algorithm", f"{file}:three_colors").returncode == 0
    with pytest.raises(InputError, match="has the colours A, B, C"):
        check("r", algorithm="gather-3")


def test_rules_are_counted_over_many_runs():
    for name, start in {"a": "polygon", "b": "line"}.items():
        simulate(start=start, robots=4, seed=1, out=name)
    both = json.loads(command("check", "a", "b", "--json").stdout)
    a, b = both["runs"]["a"], both["runs"]["b"]
    assert set(both["never_fired"]) == set(a["never_fired"]) & set(b["never_fired"])
    assert "vertices-to-center" in set(b["never_fired"]) & set(a["fired"])
    assert both["fired"]["gathered"] == a["fired"]["gathered"] + b["fired"]["gathered"]


def test_claims_apply_only_under_their_assumptions():
    lock_step = simulate(algorithm="gather-2", adversary="ssync", robots=6, seed=1).check
    assert min(lock_step.checked[claim] for claim in ("f-falls", "g-falls", "line-is-kept")) > 0
    assert not lock_step.skipped
    assert (
        "not SSYNC"
        in simulate(algorithm="gather-2", scheduler="async", robots=6, seed=1).check.skipped[
            "f-falls"
        ]
    )
    assert (
        "handedness" in simulate(chirality="mixed", seed=1, max_cycles=500).check.skipped["f-falls"]
    )
