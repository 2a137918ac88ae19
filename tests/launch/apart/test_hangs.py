"""Code that hangs, even in C, or ends its process gives `error`, and the caller lives on."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from projects import HALF, HOLE, PAIR, meet, write

from lumiswarm import Action, InputError, algorithm, play, run, simulate, sweep
from lumiswarm.launch.system import child
from lumiswarm.world.basics import pulse
from support import command, family, in_background, in_soak, is_alive, wait_until

HARM = {
    "hangs in C": "sum(range(10**13))",
    "sleeps in C": "__import__('ctypes').PyDLL(None).sleep(1000)",
    "swallows": "while True:\n        try: __import__('time').sleep(0.1)\n        except: pass",
    "exits": "__import__('os')._exit(0)",
    "crashes": "__import__('signal').raise_signal(11)",
}
COMMANDS = [
    *("simulate", "run", "explore", "verify", "prove", "sweep --seeds 1", "synthesize"),
    *("check r", "replay r", "shrink r"),
]
QUICK = [
    *(("exits", each) for each in COMMANDS),
    *(("hangs in C", each) for each in ("simulate", "run", "sweep --seeds 1")),
    *(
        ("swallows", "verify"),
        ("swallows", "run"),
        ("sleeps in C", "prove"),
        ("crashes", "explore"),
    ),
]
REST = [(harm, each) for harm in HARM for each in COMMANDS if (harm, each) not in QUICK]


@pytest.fixture(autouse=True)
def _less_patience(monkeypatch):
    monkeypatch.setattr(pulse, "_GRACE_SECONDS", 0.3)
    monkeypatch.setattr(child, "_PATIENCE_SECONDS", 0.3)


def harmful(harm, times=""):
    write({"bad.py": meet(f"open('called', 'w').close()\n    {HARM[harm]}", True, times)})
    return "bad.py"


def as_function(file):
    names = {}
    exec(Path(file).read_text(), names)
    return names["meet"]


@pytest.mark.parametrize(("harm", "words"), [*QUICK, *in_soak(*REST)])
def test_every_command_says_error(harm, words):
    write({"good.py": meet(HALF)})
    simulate(algorithm=as_function("good.py"), out="r", **PAIR)
    file = harmful(harm, HOLE * (words == "synthesize"))
    done = command(*words.split(), "--algorithm", file, "--rule-timeout", 0.2, "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (3, "error")
    ends = harm in ("exits", "crashes")
    assert ("with status 0" in done.stdout or "signal 11" in done.stdout) == ends
    assert ("did not return within 0.2 s" in done.stdout) != ends


def test_a_lost_simulation_has_a_summary_and_a_way_to_repeat_it():
    result = simulate(algorithm=harmful("exits"), **PAIR)
    assert json.loads((result.folder / "summary.json").read_text())["verdict"] == "error"
    assert result.reason in command(*result.reproduce.split()[1:]).stdout


@pytest.mark.parametrize("kind", [str, *in_soak(as_function)])
def test_the_check_after_a_timeout_does_not_hang_the_test(launch_swarm, kind):
    algorithm = kind(harmful("hangs in C"))
    swarm = launch_swarm(algorithm=algorithm, rule_timeout=1000, timeout=3, **PAIR)
    wait_until(Path("called").exists)
    result = swarm.wait()
    assert result.verdict == "error" and "--timeout" in result.reason


def test_the_timeout_ends_a_file_that_hangs_as_it_loads():
    write({"bad.py": HARM["hangs in C"]})
    done = command("run", "--algorithm", "bad.py", "--timeout", 0.1)
    assert done.returncode == 3 and "error: the file that was loading" in done.stdout


def test_and_an_adversary_that_hangs():
    delay = f"def delay(self, *step): {HARM['hangs in C']}"
    write({"bad.py": f"from lumiswarm import Adversary\nclass Bad(Adversary):\n    {delay}"})
    result = simulate(adversary="bad.py", robots=2, timeout=1)
    assert result.verdict == "error" and "the adversary did not return" in result.reason


def test_and_one_that_hangs_as_it_is_made():
    making = f"def __init__(self): {HARM['hangs in C']}"
    write({"bad.py": f"from lumiswarm import Adversary\nclass Bad(Adversary):\n    {making}"})
    done = command("simulate", "--adversary", "bad.py", "--timeout", 1)
    assert done.returncode == 3 and "the adversary did not return" in done.stdout


@pytest.mark.parametrize("harm", ["exits", "hangs in C"])
@pytest.mark.parametrize("launcher", [run, sweep])
def test_a_functions_starts_cannot_harm_a_launcher(launcher, harm):
    @algorithm(robots=2, starts=eval(f"lambda robots: {HARM[harm]}"))
    def idle(view):
        return Action()

    with pytest.raises(InputError, match=r"exited with status 0|did not return within 0\.2 s"):
        launcher(algorithm=idle, rule_timeout=0.2)


def test_starts_has_the_rules_time_limit():
    def endless(robots):
        while True:
            pass

    idle = algorithm(robots=2, starts=endless)(lambda view: Action())
    warnings = " ".join(simulate(algorithm=idle, rule_timeout=0.1, **PAIR).warnings)
    assert "did not return within 0.1 s" in warnings


def test_a_game_ends_in_error():
    game = play(algorithm=harmful("exits"), start=PAIR["start"])
    game.look(0)
    assert game.verdict == "error" and "exited with status 0" in game.reason
    with pytest.raises(InputError, match="exited with status 0"):
        game.compute(0)


@pytest.mark.parametrize(
    ("words", "number"),
    [
        *(("verify", signal.SIGINT), ("run", signal.SIGTERM), ("simulate", signal.SIGKILL)),
        *in_soak(("simulate", signal.SIGTERM), ("sweep", signal.SIGKILL), ("run", signal.SIGINT)),
    ],
)
def test_a_signal_ends_the_launcher_and_all_of_its_processes(words, number):
    with in_background(words, "--algorithm", harmful("hangs in C"), "--rule-timeout", 1000) as ours:
        wait_until(Path("called").exists)
        processes = family(ours.pid)
        ours.send_signal(number)
        assert ours.wait() == (-number if number == signal.SIGKILL else 3)
    wait_until(lambda: not any(map(is_alive, processes)))


def test_a_process_that_is_stopped_within_the_rule_is_not_blamed():
    stop = (
        "import os; os.path.exists('pid') or (open('pid', 'w').close(), os.kill(os.getpid(), 19))"
    )
    write({"meet.py": meet(f"{stop}; share = lambda way: way / 2", True)})
    options = ["--adversary", "fsync", "--rule-timeout", 0.3]
    with in_background("simulate", "--algorithm", "meet.py", *options) as ours:
        (keeper,) = wait_until(
            lambda: [each for each in family(ours.pid) if each.status() == "stopped"]
        )
        with pytest.raises(subprocess.TimeoutExpired):
            ours.wait(2)
        keeper.resume()
        assert ours.wait() == 0
