"""Starting things from Python. The names in `__all__` are public; the submodules are not.

They are imported on first use, so that `--help`, a robot's host and pytest all start quickly.
Each is listed twice: in `_HOMES` for Python, and in an import for type checkers and editors.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lumiswarm.analysis.check import CheckResult as CheckResult
    from lumiswarm.launch.commands.check import check as check
    from lumiswarm.launch.commands.explore import explore as explore
    from lumiswarm.launch.commands.replay import replay as replay
    from lumiswarm.launch.commands.shrink import shrink as shrink
    from lumiswarm.launch.commands.simulate import simulate as simulate
    from lumiswarm.launch.playing.game import Game as Game
    from lumiswarm.launch.playing.game import play as play
    from lumiswarm.launch.proving.prove import prove as prove
    from lumiswarm.launch.proving.result import ProveResult as ProveResult
    from lumiswarm.launch.results.explore_result import ExploreResult as ExploreResult
    from lumiswarm.launch.results.result import Result as Result
    from lumiswarm.launch.showing.plot import plot as plot
    from lumiswarm.launch.showing.view import view as view
    from lumiswarm.launch.swarm.attachment import Attachment as Attachment
    from lumiswarm.launch.swarm.attachment import attach as attach
    from lumiswarm.launch.swarm.remote import status as status
    from lumiswarm.launch.swarm.remote import stop as stop
    from lumiswarm.launch.swarm.supervisor import Swarm as Swarm
    from lumiswarm.launch.swarm.supervisor import run as run
    from lumiswarm.launch.swarm.supervisor import start as start
    from lumiswarm.launch.sweeps import Spread as Spread
    from lumiswarm.launch.sweeps import SweepGroup as SweepGroup
    from lumiswarm.launch.sweeps import SweepResult as SweepResult
    from lumiswarm.launch.sweeps import SweepRow as SweepRow
    from lumiswarm.launch.sweeps import read_sweep as read_sweep
    from lumiswarm.launch.sweeps import sweep as sweep
    from lumiswarm.launch.synthesizing.result import Solution as Solution
    from lumiswarm.launch.synthesizing.result import SynthesisResult as SynthesisResult
    from lumiswarm.launch.synthesizing.synthesize import synthesize as synthesize
    from lumiswarm.launch.verifying.report import VerifyResult as VerifyResult
    from lumiswarm.launch.verifying.verify import verify as verify
else:
    _HOMES = {
        "analysis.check": "CheckResult",
        "launch.results.explore_result": "ExploreResult",
        "launch.commands.check": "check",
        "launch.commands.explore": "explore",
        "launch.commands.replay": "replay",
        "launch.commands.shrink": "shrink",
        "launch.commands.simulate": "simulate",
        "launch.playing.game": "Game play",
        "launch.proving.prove": "prove",
        "launch.proving.result": "ProveResult",
        "launch.results.result": "Result",
        "launch.showing.plot": "plot",
        "launch.showing.view": "view",
        "launch.swarm.attachment": "Attachment attach",
        "launch.swarm.remote": "status stop",
        "launch.swarm.supervisor": "Swarm run start",
        "launch.sweeps": "Spread SweepGroup SweepResult SweepRow read_sweep sweep",
        "launch.synthesizing.result": "Solution SynthesisResult",
        "launch.synthesizing.synthesize": "synthesize",
        "launch.verifying.report": "VerifyResult",
        "launch.verifying.verify": "verify",
    }
    _HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"lumiswarm.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
