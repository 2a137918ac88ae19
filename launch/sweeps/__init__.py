"""Sweeps: algorithms × adversaries × sizes × seeds, on the local cores or a dask cluster."""

from lumiswarm.launch.sweeps.result import SweepResult, read_sweep
from lumiswarm.launch.sweeps.row import SweepRow
from lumiswarm.launch.sweeps.runner import sweep
from lumiswarm.launch.sweeps.statistics import Spread, SweepGroup

__all__ = ["Spread", "SweepGroup", "SweepResult", "SweepRow", "read_sweep", "sweep"]
