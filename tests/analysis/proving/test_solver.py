"""What HiGHS cannot do has a cause, and nothing that is raised while it works is lost."""

import os
import signal
import threading
from fractions import Fraction

import highspy
import pytest

from lumiswarm import Action, algorithm, prove


@pytest.fixture(autouse=True)
def _no_search(monkeypatch):
    monkeypatch.setattr("lumiswarm.launch.proving.prove._Proving._searched", lambda *_: None)


def in_two_moves(share):
    @algorithm(robots=2, scheduler="central", colors=("A", "B"))
    def rule(view):
        ((other, _),) = view.others
        return Action("B", other * share) if view.color == "A" else Action("A", other)

    return rule


@pytest.mark.parametrize("digits", [15, 16, 400])
def test_a_share_with_many_digits_is_proved(digits):
    share = Fraction(10**digits // 3, 10**digits)
    assert prove(algorithm=in_two_moves(share)).verdict == "proved"


def test_a_share_that_floats_lose_is_named_as_the_cause():
    found = prove(algorithm=in_two_moves(Fraction(1, 10**30)))
    assert found.cause == "solver-failed" and "more digits" in found.reason


@pytest.mark.parametrize("step", ["passModel", "run"])
def test_an_error_of_the_solver_is_the_cause(monkeypatch, step):
    monkeypatch.setattr(highspy.Highs, step, lambda *_: highspy.HighsStatus.kError)
    found = prove(algorithm="three-colors")
    assert (found.verdict, found.cause) == ("undecided", "solver-failed")


def test_the_solver_is_ipx_whatever_else_is_installed(monkeypatch):
    run, chosen = highspy.Highs.run, set()
    monkeypatch.setattr(highspy.Highs, "run", lambda h: chosen.add(h.getOptions().solver) or run(h))
    assert prove(algorithm="three-colors").ok and chosen == {"ipx"}


def test_what_a_signal_handler_raises_while_the_solver_runs_is_not_swallowed(monkeypatch):
    run, heard = highspy.Highs.run, threading.Event()

    def time_is_up(*_):
        heard.set()
        raise TimeoutError

    def signal_once(_):
        if not heard.is_set():
            os.kill(os.getpid(), signal.SIGUSR1)
            heard.wait()

    def signalled_run(solver):
        solver.cbIpmInterrupt += signal_once
        return run(solver)

    monkeypatch.setattr(highspy.Highs, "run", signalled_run)
    before = signal.signal(signal.SIGUSR1, time_is_up)
    try:
        with pytest.raises(TimeoutError):
            prove(algorithm="three-colors")
    finally:
        signal.signal(signal.SIGUSR1, before)
