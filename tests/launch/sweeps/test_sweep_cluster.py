"""A real scheduler and real workers, each a process, all on loopback."""

import contextlib
import importlib
import json
import shlex
import signal
import socket
import sys
from pathlib import Path

import pytest
from projects import HALF, PAIR, meet, write
from sweep_tools import LUMISWARM, Brake, command, have_ended, started, until, untimed, write_rules

from lumiswarm.launch.sweeps import read_sweep, sweep
from lumiswarm.world.basics.errors import InputError
from support import in_soak

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


class Cluster:
    def __init__(self, cleanup):
        self._cleanup = cleanup
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "at.json")
        until(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
        self.address = json.loads(Path("at.json").read_text())["address"]

    def add_worker(self, name, *more):
        options = ["--no-nanny", "--nthreads", "1", *more, "--name", name]
        return self._start("worker", self.address, *options)

    def sweep(self, options):
        return self.command("sweep", options)

    def command(self, name, options):
        arguments = [*LUMISWARM, name, *shlex.split(options), "--dask", self.address]
        return self._cleanup.enter_context(started(arguments, name))

    def _start(self, *arguments):
        own = str(Path("dask").absolute())
        process = started(
            [*DASK, *arguments, *LOOPBACK], arguments[-1], DASK_TEMPORARY_DIRECTORY=own
        )
        return self._cleanup.enter_context(process)


@pytest.fixture
def cluster():
    with contextlib.ExitStack() as cleanup:
        yield Cluster(cleanup)


def test_two_workers_without_the_users_files_one_of_them_killed(cluster):
    write_rules(Path("own"))
    Path("own/start.wkt").write_text("POLYGON ((0 0, 90 0, 90 90, 0 90, 0 0))")
    brake = Brake()
    algorithms = "own/rules.py:braked,own/rules.py:idle"
    client = cluster.sweep(
        f"--algorithms {algorithms} --start own/start.wkt --robots 5 --seeds 1-3 --out s --json"
    )
    until(lambda: "no workers" in Path("sweep.err").read_text())
    Path("own").rename("hidden")
    doomed, _ = cluster.add_worker("one"), cluster.add_worker("two")
    until(lambda: len(brake.held()) == 2)
    orphans = doomed.children(recursive=True)
    doomed.kill()
    until(lambda: have_ended(orphans))
    brake.release()
    assert orphans and client.wait() == 1

    Path("hidden").rename("own")
    local = sweep(algorithms=algorithms, start="own/start.wkt", sizes=5, seeds="1-3")
    assert untimed(read_sweep("s").rows) == untimed(local.rows)
    failure = json.loads(Path("sweep.out").read_text())["failures"][0]
    assert command(failure["reproduce"].removeprefix("lumiswarm")).stdout.startswith("stuck")
    for name in ("trace.jsonl", "scenario.toml"):
        here, there = (Path(folder, failure["trace"], name) for folder in (local.folder, "s"))
        assert here.read_bytes() == there.read_bytes()


@pytest.mark.soak
def test_an_interrupt_frees_the_cluster_and_a_lost_scheduler_stops_the_sweep(cluster):
    write_rules()
    brake, worker = Brake(), cluster.add_worker("one")
    options = "--algorithms rules.py:braked --robots 30 --seeds 1 --out s"
    client = cluster.sweep(options)
    until(brake.held)
    running = brake.held()
    client.send_signal(signal.SIGINT)
    assert client.wait() == 3
    until(lambda: have_ended(running))

    client = cluster.sweep(options)
    # The first run's process may not have been reaped yet, and is no sign of the second.
    earlier = set(running)
    until(lambda: set(worker.children()) - earlier)
    running = worker.children()
    cluster.scheduler.kill()
    assert client.wait() == 3
    assert "dask scheduler was lost" in Path("sweep.out").read_text()
    assert "Traceback" not in Path("sweep.err").read_text()
    assert read_sweep("s").rows == ()
    worker.kill()
    until(lambda: have_ended(running))


PAIRS = """
import os
import time
from pathlib import Path

from lumiswarm import Action, algorithm
from lumiswarm.agents.classics.two_colors import two_colors
from rules_helper import BRAKE


@algorithm(colors=("A", "B"), robots=2, scheduler="ssync")
def braked(view):
    while os.path.isdir(BRAKE) and "DASK_TEMPORARY_DIRECTORY" in os.environ:
        try:
            Path(BRAKE, str(os.getpid())).touch()
        except FileNotFoundError:
            pass
        time.sleep(0.01)
    return two_colors(view)
"""


def verify_on(cluster, flags):
    """With a rule whose files only the caller has. It waits on a worker while the brake is on."""
    write_rules(Path("own"))
    Path("own/pairs.py").write_text(PAIRS)
    options = f"--algorithm own/pairs.py --rule-timeout 100 --json {flags}"
    alone = command(f"verify {options} --workers 1").stdout
    client = cluster.command("verify", options)
    until(lambda: "no workers" in Path("verify.err").read_text())
    Path("own").rename("hidden")
    return client, alone


def answer(printed):
    return json.loads(printed) | {"seconds": 0, "folder": None}


@pytest.mark.parametrize(
    ("flags", "verdict"), [("", "proved"), *in_soak(("--scheduler async", "fails"))]
)
def test_verify_gives_the_answer_of_one_core_though_a_worker_is_killed(cluster, flags, verdict):
    brake = Brake()
    client, alone = verify_on(cluster, flags)
    doomed, other = cluster.add_worker("one"), cluster.add_worker("two")
    until(lambda: len(brake.held()) == 2)
    orphans = doomed.children(recursive=True)
    doomed.kill()
    until(lambda: have_ended(orphans))
    brake.release()
    assert orphans and client.wait() == (verdict == "fails")
    assert answer(Path("verify.out").read_text()) == answer(alone)
    assert answer(alone)["verdict"] == verdict
    assert "this process does the rest" not in Path("verify.err").read_text()
    until(lambda: have_ended(other.children(recursive=True)))


@pytest.mark.soak
def test_verify_goes_on_alone_when_the_scheduler_is_lost(cluster):
    client, alone = verify_on(cluster, "")
    cluster.scheduler.kill()
    assert client.wait() == 0 and answer(Path("verify.out").read_text()) == answer(alone)
    assert "scheduler was lost, so this process" in Path("verify.err").read_text()


def test_late_imports_data_and_a_functions_modules_reach_the_workers(cluster, monkeypatch):
    late = "from importlib import import_module; share = import_module('aid').share"
    write({"own/meet.py": meet(late, True), "own/aid.py": HALF, "parts": "2"})
    write({"data.py": meet("n = int(open('parts').read()); share = lambda way: way / n")})
    write({"lib/rules.py": meet("from far import share"), "lib/far.py": HALF})
    monkeypatch.syspath_prepend("lib")
    algorithms = ["own/meet.py", "data.py", importlib.import_module("rules").meet]
    cluster.add_worker("one")
    options = {"algorithms": algorithms, "seeds": 1, "out": "s", **PAIR}
    assert sweep(dask=cluster.address, **options).ok and sweep(**options).ok
    write({"own/aid.py": ""})
    with pytest.raises(InputError, match=r"aid\.py has changed"):
        sweep(**options)


@pytest.mark.parametrize(
    ("pretence", "words"),
    [
        ("sys.modules['lumiswarm'] = None", "has no lumiswarm"),
        ("", r"has Python 3\.[0-9]+, and this is 2\.7"),
    ],
)
def test_a_worker_that_cannot_help_is_named_and_lives_on(cluster, pretence, words, monkeypatch):
    monkeypatch.setattr("lumiswarm.launch.pool.cluster.PYTHON", "2.7")
    write({"pretence.py": f"import sys\n{pretence}"})
    names = {}
    exec(meet(HALF), names)
    worker = cluster.add_worker("one", "--preload", "pretence.py")
    until(lambda: "Registered to" in Path("one.err").read_text())
    with pytest.raises(InputError, match=words):
        sweep(algorithm=names["meet"], dask=cluster.address, **PAIR)
    assert worker.poll() is None and not Path("sweeps").exists()


def test_verify_refuses_workers_of_its_own_beside_a_cluster():
    done = command("verify --workers 2 --dask tcp://127.0.0.1:1")
    assert done.returncode == 2 and "exclude each other" in done.stderr


def test_an_address_without_a_scheduler_starts_nothing(monkeypatch):
    monkeypatch.setattr("lumiswarm.launch.pool.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no scheduler at"):
            sweep(dask=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not Path("sweeps").exists()
