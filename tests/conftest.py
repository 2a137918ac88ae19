import builtins
import gc
import importlib
import os
import signal
import sys

import pytest
from hypothesis import settings

from lumiswarm.agents.robot import purity
from lumiswarm.world.basics import pulse
from lumiswarm.world.user_code import loading
from support import family

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ["BROWSER"] = "true"  # a command that does nothing, so that no test opens a window
# A script's `make test &` ignores Ctrl-C, and every process that a test starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Otherwise each garbage collection walks through all of the tests and their libraries."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    """So that runs without --out never land in the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _own_imports(tmp_path, monkeypatch):
    """Many tests write a `meet.py` or a `helper.py`, and none may get that of an earlier test."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(builtins, "__import__", builtins.__import__)
    monkeypatch.setattr(importlib, "import_module", importlib.import_module)
    for state, empty in {"_loaded": {}, "_paths_before": []}.items():
        monkeypatch.setattr(loading, state, empty)
    known = set(sys.modules)
    yield
    new = {name: module for name, module in sys.modules.copy().items() if name not in known}
    written = {
        name.partition(".")[0]
        for name, module in new.items()
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path))
    }
    for name in new:
        if name.partition(".")[0] in written:
            del sys.modules[name]


@pytest.fixture(autouse=True)
def _no_handler_left():
    """It would break some later test, whose forked process does not end as it should."""
    before = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)}
    yield
    assert {each: signal.signal(each, handler) for each, handler in before.items()} == before


@pytest.fixture
def no_process_left():
    before = set(family())
    yield
    assert set(family()) <= before


@pytest.fixture
def pure_rules(monkeypatch):
    """For tests whose rules are all pure: a view is asked about again once, not up to 1,000 times.

    A pure rule gives the same answer each time, so the repeats cannot change what such a test sees.
    """
    monkeypatch.setattr(purity, "_SECONDS_PER_REPEAT", -1)
    monkeypatch.setattr(purity, "_EARLY_CALLS", 0)


@pytest.fixture
def files_in_this_process(monkeypatch):
    """For tests that patch what a command does with a rule from a file."""
    monkeypatch.setattr(pulse, "is_watched", True)


@pytest.fixture
def forked_swarms():
    """For tests of what a swarm does, rather than of how its processes start or get users' code."""
    from forking import by_fork

    with by_fork():
        yield
