import sys

import pytest


@pytest.fixture(autouse=True)
def _no_plots_and_no_process_left(monkeypatch, no_process_left):
    monkeypatch.setitem(sys.modules, "lumiswarm.launch.sweeps.plot", None)
