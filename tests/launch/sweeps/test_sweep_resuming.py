import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from sweep_tools import LUMISWARM, Brake, have_ended, started, until, untimed, write_rules

from lumiswarm.launch.sweeps import read_sweep, sweep
from lumiswarm.world.basics.errors import InputError

GRID = {"algorithms": "rules.py:braked", "sizes": "3,5", "seeds": "1-2"}
SWEEP = [*LUMISWARM, *shlex.split("sweep --algorithms rules.py:braked --robots 3,5 --seeds 1-2")]
ONE_AT_A_TIME = [*SWEEP, "--workers", "1", "--out", "s"]


@pytest.fixture
def brake():
    write_rules()
    return Brake()


def test_ctrl_c_keeps_finished_rows_and_prints_how_to_resume(brake):
    with started([*SWEEP, "--workers", "1"], "sweep") as process:
        until(brake.held)
        workers = process.children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 3
    assert have_ended(workers)
    (folder,) = Path("sweeps").iterdir()
    (first,) = read_sweep(folder).rows
    assert first.ok and not (folder / "failures").exists()

    brake.release()
    resume = shlex.split(Path("sweep.out").read_text().splitlines()[-1])[2:]
    done = subprocess.run([*LUMISWARM, *resume], capture_output=True, text=True)
    assert done.returncode == 0 and "3 of 4 to run" in done.stderr
    assert read_sweep(folder).rows[0] == first


@pytest.mark.parametrize("processes", [False, True])
def test_sigkill_leaves_no_process_and_loses_no_row(brake, processes):
    with started(ONE_AT_A_TIME + ["--processes"] * processes, "sweep") as process:
        until(brake.held)
        with pytest.raises(InputError, match="another sweep is running"):
            sweep(**GRID, processes=processes, out="s")
        descendants = process.children(recursive=True)
        process.kill()
    until(lambda: have_ended(descendants))
    (first,) = read_sweep("s").rows
    brake.release()
    if not processes:
        result = sweep(**GRID, out="s")
        assert result.ok and result.rows[0] == first


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_the_run_of_a_killed_worker_is_repeated(brake, number):
    with started(ONE_AT_A_TIME, "sweep") as process:
        until(brake.held)
        (worker,) = brake.held()
        worker.send_signal(number)
        until(lambda: have_ended([worker]))
        brake.release()
        assert process.wait() == 0
    assert [row.verdict for row in read_sweep("s").rows] == ["gathered"] * 4


def test_editing_the_algorithm_stops_the_sweep_and_bars_resuming(brake):
    brake.release()

    def edit(done, failed, planned):
        if done:
            Path("rules_helper.py").write_text("BRAKE = ''\n")

    result = sweep(**GRID, workers=1, out="s", progress=edit)
    assert len(result.rows) == 1 and "rules_helper.py changed" in result.reason
    with pytest.raises(InputError, match=r"rules_helper\.py has changed"):
        sweep(**GRID, out="s")


def test_torn_and_edited_tables_resume():
    options = {"sizes": 3, "seeds": "1-3", "workers": 1, "out": "s"}
    whole = sweep(**options)
    whole.csv.write_bytes(whole.csv.read_bytes()[:-30])
    mended = sweep(**options)
    assert mended.rows[:2] == whole.rows[:2] and untimed(mended.rows) == untimed(whole.rows)
    (warning,) = mended.warnings
    assert "line 4" in warning

    header, *rows = whole.csv.read_text().splitlines()
    edited = "\r\n".join([header, rows[2], rows[0]]).encode("utf-8-sig")
    whole.csv.write_bytes(edited)
    assert untimed(sweep(**options).rows) == untimed(whole.rows)
    assert untimed(read_sweep("s").rows) == untimed(whole.rows)
    assert Path("s/results-edited.csv").read_bytes() == edited


def test_another_sweep_is_refused_and_changes_nothing():
    options = {"sizes": 2, "seeds": 1, "out": "s"}
    before = sweep(**options).csv.read_bytes()
    for change, message in [
        ({"seeds": "1-2"}, "seeds: 1 there, 1,2 here"),
        ({"rigid": True}, "rigid: the default there, True here"),
        ({"processes": True}, "driver"),
        ({"parameters": {"stop": 1}}, "stop of random"),
        ({"start": [(0, 0), (1, 0)]}, "the start has changed"),
        ({"out": "."}, "is no sweep's"),
    ]:
        with pytest.raises(InputError, match=message):
            sweep(**options | change)
    assert Path("s/results.csv").read_bytes() == before
