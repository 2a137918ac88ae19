"""The world of a real run ends a livelock too, and stays within reach while it thinks."""

from pathlib import Path

import pytest
from fuzzing import World, frame_of

from lumiswarm.launch import check, run, shrink
from lumiswarm.world.model.outcome import VIOLATED, Outcome

RULES = f"{Path(__file__).with_name('endless_rules.py')}:"
PLAIN = {"a": 1, "b": 0, "mirrored": False}

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")


def test_a_livelock_of_processes_ends_with_a_loop_that_shrinks():
    result = run(algorithm=RULES + "swap", robots=2, adversary="fsync", rigid=True, seed=1)
    assert (result.verdict, result.check.check) == ("violated", "fair-loop")
    assert not any(log.read_text() for log in result.folder.glob("logs/*"))
    assert check(result.folder, algorithm=RULES + "swap").check == "fair-loop"
    small = shrink(result.folder, algorithm=RULES + "swap")
    assert small.check.check == "fair-loop" and small.cycles <= 4


def test_a_slow_rule_on_processes_goes_on_and_says_so_once(caplog):
    start = [{"at": [x, 0], "frame": PLAIN} for x in (0, 1600)]
    result = run(algorithm=RULES + "creep", start=start, adversary="none", check=False)
    assert result.verdict == "gathered"
    (notice,) = [warning for warning in result.warnings if "goes on" in warning]
    assert "still changing" in notice and caplog.messages.count(notice) == 1


class BusyWorld(World):
    def while_busy(self, *ops):
        waiting = [(b"asker", frame_of(self.request(op))) for op in ops]
        self.receive = lambda _: waiting.pop(0) if waiting else None
        self.sent.clear()
        return self.server.attend_while_busy(), [message["op"] for _, message in self.sent]


def test_a_busy_world_answers_status_and_stop_but_takes_no_step():
    world = BusyWorld()
    assert world.while_busy("step", "status") == (False, ["status"])
    assert not world.live_run.referee.sights
    world.server.serve(lambda: True)
    assert list(world.live_run.referee.sights) == [0]

    assert BusyWorld().while_busy("stop") == (True, ["stop"])


def test_no_robot_is_refused_for_a_step_that_the_world_took_to_close_a_loop():
    world = World()
    world.ask(b"proxy", frame_of(world.request("attach")))
    batch = frame_of(world.request("relay"))
    world.live_run.look(0, 0.0)
    world.live_run.conclude(Outcome(VIOLATED, "a loop"))
    (news,) = world.ask(b"proxy", batch)
    assert news["replies"] == [None]
