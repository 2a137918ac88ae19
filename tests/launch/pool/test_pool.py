"""The local pool on toy tasks. The tests of sweeps try the cluster's."""

import os
from contextlib import closing
from fractions import Fraction
from itertools import count
from pathlib import Path

import pytest
from toy_tasks import Dies, Echo

from lumiswarm.launch.pool.local import LocalPool


@pytest.fixture
def pool(monkeypatch, no_process_left):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    with closing(LocalPool(2)) as pool:
        yield pool


def in_order(pool, tasks, tick=lambda: None):
    return list(pool.work_in_order(tasks, Path.cwd(), tick))


def test_answers_come_in_order_as_they_are_and_workers_stay(pool):
    values = [Fraction(2), (1, None), "last"]
    first = in_order(pool, [Echo(values[0], after="did-last"), *map(Echo, values[1:])])
    assert [done.answer[0] for done in first] == values
    assert [done.position for done in first] == [0, 1, 2]
    assert not any(done.folder.exists() for done in first)
    again = in_order(pool, map(Echo, "ab"))
    assert {done.answer[1] for done in again} == {done.answer[1] for done in first}


@pytest.mark.parametrize(
    ("times", "answer", "death"),
    [(2, 0, ""), (3, None, "a worker exited with status 7, on the last of 3 attempts")],
)
def test_a_task_has_three_attempts_and_only_the_last_leaves_a_folder(pool, times, answer, death):
    (done,) = in_order(pool, [Dies(times)])
    assert (done.answer, done.death) == (answer, death)
    assert list(Path.cwd().glob("*/attempt-*")) == [done.folder / "attempt-2"]


def test_tasks_are_drawn_as_needed_and_a_tick_can_stop_the_work(pool):
    def tick():
        raise TimeoutError

    numbers = count()
    with pytest.raises(TimeoutError):
        in_order(pool, (Echo(number, after="never") for number in numbers), tick)
    assert next(numbers) == 2
