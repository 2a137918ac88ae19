"""Every command that takes a trace takes it from a pipe."""

import contextlib
import os
import threading
from pathlib import Path

import pytest

from lumiswarm.launch import check, replay, shrink, simulate
from lumiswarm.world import InputError
from support import command, steps_of, trace_of, write_trace


@contextlib.contextmanager
def piped(chunks):
    """What a shell's `<(...)` gives."""
    reading, writing = os.pipe()

    def feed():
        with contextlib.suppress(BrokenPipeError), open(writing, "wb") as pipe:
            pipe.writelines(chunks)

    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        yield f"/dev/fd/{reading}"
    finally:
        os.close(reading)
        feeder.join()


def trace_in(folder):
    return piped([(Path(folder) / "trace.jsonl").read_bytes()])


def test_check_and_replay_read_a_pipe():
    run = simulate(robots=3, seed=1).folder
    with trace_in(run) as pipe:
        assert check(pipe) == check(run)
    with trace_in(run) as pipe:
        assert steps_of(replay(pipe).folder) == steps_of(run)


def test_shrink_reads_a_pipe():
    run = simulate(algorithm="gather-2", robots=2, crash=["0", "1"], seed=1)
    assert run.verdict == "stuck"
    with trace_in(run.folder) as pipe:
        assert shrink(pipe).story == shrink(run.folder).story


def test_a_page_is_made_from_a_pipe_even_if_the_header_lists_no_colors():
    header, events = trace_of(simulate(robots=3, seed=1).folder)
    del header["colors"]
    with trace_in(write_trace("r", header | {"algorithm": "gone.py:f"}, events)) as pipe:
        assert command("view", pipe, "--html", "piped.html").returncode == 0
    assert command("view", "r/trace.jsonl", "--html", "stored.html").returncode == 0
    assert Path("piped.html").stat().st_size == Path("stored.html").stat().st_size


@pytest.mark.parametrize("reader", [check, replay, shrink])
def test_an_endless_pipe_of_something_else_is_refused_by_its_own_name(reader):
    endless = iter(lambda: b"yes\n" * 2**16, None)
    with piped(endless) as pipe, pytest.raises(InputError, match=f"^{pipe} is not a lumiswarm"):
        reader(pipe)


def test_the_figures_of_a_pipe_go_to_the_current_folder():
    with trace_in(simulate(robots=2, seed=1).folder) as pipe:
        assert command("plot", pipe, "--format", "svg").returncode == 0
    assert Path("figures/timeline.svg").exists()
