"""A signal ends the run in good order, and then does what the caller's program expects of it."""

import contextlib
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from lumiswarm.launch import run, simulate, start
from lumiswarm.launch.results import result
from lumiswarm.launch.swarm import crew
from lumiswarm.launch.system import interrupts
from lumiswarm.world.basics import clock, pulse
from lumiswarm.world.basics.watchdog import Hung, Watchdog
from support import LUMISWARM, family, has_begun, is_alive, own_file, trace_of, wait_until

SLOW = {"robots": 2, "pace": 30, "out": "r"}
ENDING = [signal.SIGTERM, signal.SIGHUP]


def summary():
    return json.loads(Path("r/summary.json").read_text())


@contextlib.contextmanager
def handled(number, handler):
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def sending(number, *, from_a_file=False):
    """An algorithm that sends this process a signal, and would never end."""
    source = (
        "import os\n"
        f"unsent = [{int(number)}]\n"
        "@algorithm(colors=('A', 'B'))\n"
        "def f(view):\n"
        "    if unsent:\n"
        f"        os.kill({os.getpid()}, unsent.pop())\n"
        "    return Action(to=min(view.others)[0] / 3)\n"
    )
    file, names = own_file(source), {}
    exec(file.read_text(), names)
    endless = {"robots": 2, "seed": 1, "adversary": "fsync", "max_bits": 2**20}
    return {"algorithm": str(file) if from_a_file else names["f"], "out": "r", **endless}


@pytest.mark.parametrize("from_a_file", [False, True])
@pytest.mark.parametrize("number", ENDING)
def test_the_callers_handler_runs_once_the_summary_is_there(number, from_a_file):
    seen = []
    with handled(number, lambda *_: seen.append(summary()["reason"])):
        assert simulate(**sending(number, from_a_file=from_a_file)).verdict == "undecided"
        signal.raise_signal(number)  # and it is the handler again
    assert seen == ["interrupted"] * 2


@pytest.mark.parametrize("number", ENDING)
def test_an_ignored_signal_stays_ignored(number):
    with handled(number, signal.SIG_IGN):
        assert simulate(**sending(number), max_cycles=20).reason != "interrupted"


def test_ctrl_c_ends_only_the_run_as_a_notebook_needs():
    with handled(signal.SIGINT, signal.default_int_handler):
        assert simulate(**sending(signal.SIGINT)).reason == "interrupted"
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert simulate(robots=2, seed=1).ok


@pytest.mark.parametrize("driver", [simulate, run])
def test_a_signal_during_the_final_check_leaves_a_summary(driver, monkeypatch):
    for home, check in (result, "check_trace"), (crew, "finding_of"):
        monkeypatch.setattr(home, check, lambda *_, **__: signal.raise_signal(signal.SIGTERM))
    with handled(signal.SIGTERM, lambda *_: sys.exit(9)), pytest.raises(SystemExit):
        driver(robots=2, seed=1, out="r")
    assert summary()["reason"] == "interrupted while checking a run that ended gathered"


def test_sigterm_ends_code_that_hangs(monkeypatch):
    monkeypatch.setattr(interrupts, "_PATIENCE_SECONDS", 0.01)
    seen = []
    with (
        handled(signal.SIGTERM, lambda number, _: seen.append(number)),
        pytest.raises(KeyboardInterrupt),
        interrupts.deferred_interrupts(only_once=True),
    ):
        signal.raise_signal(signal.SIGTERM)
        time.sleep(60)
    assert seen == [signal.SIGTERM]


def test_leaving_a_pool_ends_a_worker_and_its_swarm(no_process_left):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        (worker,) = multiprocessing.active_children()
        pool.apply_async(run, kwds=SLOW)
        wait_until(lambda: has_started("r"))
        swarm = family(worker.pid)
    assert worker.exitcode == -signal.SIGTERM
    assert not any(map(is_alive, swarm))
    assert (summary()["reason"], trace_of("r")[1][-1]["event"]) == ("interrupted", "end")


def has_started(folder):
    trace = Path(folder, "trace.jsonl")
    return trace.exists() and trace.stat().st_size


def test_threads_run_side_by_side_and_leave_the_program_as_it_was():
    def state():
        return sys.stdout, sys.stderr, [signal.getsignal(n) for n in signal.Signals]

    before = state()
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(driver, robots=3, seed=1) for driver in (simulate, run, simulate)]
        assert run(robots=2, seed=1).ok
    assert all(each.result().ok for each in runs)
    assert state()[:2] == before[:2]
    assert run(robots=2, seed=1).ok and state() == before


@contextlib.contextmanager
def paused_job():
    """A job as a shell makes it, after Ctrl-Z."""
    words = ["run", "--robots", "2", "--pace", "0.1", "--seed", "1", "--out", "r"]
    with subprocess.Popen([*LUMISWARM, *words], process_group=0, stdout=subprocess.DEVNULL) as job:
        try:
            wait_until(lambda: has_begun("r"))
            swarm = [psutil.Process(job.pid), *family(job.pid)]
            os.killpg(job.pid, signal.SIGTSTP)
            wait_until(lambda: all(each.status() == psutil.STATUS_STOPPED for each in swarm))
            yield job, swarm
        finally:
            job.kill()


def test_ctrl_z_pauses_the_whole_swarm_and_fg_resumes_it():
    with paused_job() as (job, swarm):
        assert len(swarm) == 6
        os.killpg(job.pid, signal.SIGCONT)
        assert job.wait() == 0
    assert (summary()["restarts"], summary()["proxies_lost"]) == (0, 0)


def test_killing_a_paused_job_leaves_no_process():
    with paused_job() as (job, swarm):
        job.kill()
        wait_until(lambda: not any(map(is_alive, swarm)))


def test_a_pause_does_not_count_against_the_timeout(monkeypatch):
    now = [clock.monotonic()]
    monkeypatch.setattr(clock, "monotonic", lambda: now[0])
    for name in ("_paused", "_read_at"):
        monkeypatch.setattr(clock, name, getattr(clock, name))
    with interrupts.deferred_interrupts():
        began = clock.running_time()
        now[0] += 1000
        signal.raise_signal(signal.SIGCONT)
        now[0] += 7
        assert round(clock.running_time() - began) == 7


def test_a_swarm_is_still_found_after_a_change_of_directory(tmp_path):
    Path("elsewhere").mkdir()
    with start(robots=2, seed=1) as swarm:
        assert not swarm.folder.is_absolute()
        os.chdir("elsewhere")
        ended = swarm.wait()
    assert ended.ok and ended.folder.parent == tmp_path / "runs"
    assert (ended.folder / "summary.json").exists() and not os.listdir()


def test_hangs_and_ctrl_c_are_noticed_without_posix_names(monkeypatch):
    for name in ("SIGURG", "SIGHUP", "SIGTSTP", "SIGCONT", "pthread_kill"):
        monkeypatch.delattr(signal, name)

    def spin(_):
        while True:
            pass

    with contextlib.closing(Watchdog(0.05)) as watchdog, pytest.raises(Hung):
        watchdog.call(spin, None)
    assert simulate(**sending(signal.SIGINT)).reason == "interrupted"


@pytest.mark.parametrize(("gets_a_core", "hangs"), [(True, True), (False, False)])
def test_a_robot_counts_only_the_ticks_that_it_is_there_to_hear(monkeypatch, gets_a_core, hangs):
    def rule(ticks):
        signal.pthread_sigmask(signal.SIG_BLOCK, [] if gets_a_core else [signal.SIGURG])
        for _ in range(ticks):
            signal.raise_signal(signal.SIGURG)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGURG])

    monkeypatch.setattr(pulse, "nudge_seconds", 0.25)
    threads = threading.active_count()
    with contextlib.closing(Watchdog(1)) as watchdog:
        for _ in range(3):  # each call has the whole time
            watchdog.call(rule, 4)
        assert threading.active_count() <= threads
        with pytest.raises(Hung) if hangs else contextlib.nullcontext():
            watchdog.call(rule, 5)
