"""The built-in algorithms: the paper's, composed as in the paper, and the classics."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module

from lumiswarm.agents.algorithms.elect_one_lds import elect_one_lds
from lumiswarm.agents.algorithms.gather_2 import gather_2
from lumiswarm.agents.algorithms.gather_3 import gather_3
from lumiswarm.agents.algorithms.gather_6 import gather_6
from lumiswarm.agents.algorithms.gather_10 import gather_10
from lumiswarm.agents.algorithms.lumi_gather import lumi_gather
from lumiswarm.agents.algorithms.lumi_gather_in_async import lumi_gather_in_async
from lumiswarm.agents.declaring.declaration import Algorithm

GATHER_3 = replace(gather_3, name="gather-3", summary="Algorithm 4: 1 around 2, then 5")
GATHER_6 = replace(gather_6, name="gather-6", summary="Algorithm 1 around gather-2")
GATHER_10 = replace(gather_10, name="gather-10", summary="The 5k lift around gather-2")
GATHER_2 = replace(gather_2, name="gather-2", summary="Algorithm 2, then 3")
ELECT_LINE = replace(elect_one_lds, name="elect-line", summary="Algorithm 2, ElectOneLDS")
LINE_GATHER_2 = replace(lumi_gather, name="line-gather-2", summary="Algorithm 3, LUMI-Gather")
LINE_GATHER_3 = replace(
    lumi_gather_in_async, name="line-gather-3", summary="Algorithm 5, LUMI-Gather-in-ASYNC"
)

IN_THE_PAPER = {
    each.name: each
    for each in (GATHER_3, GATHER_6, GATHER_10, GATHER_2, ELECT_LINE, LINE_GATHER_2, LINE_GATHER_3)
}

CLASSICS = (
    *("two-colors", "three-colors", "two-colors-async", "two-colors-lc"),
    *("external-3", "external-4", "external-5", "internal-6", "coin-rendezvous"),
    *("highest-stack", "one-crash", "center-of-gravity", "trimmed-middle"),
    *("go-to-center", "compass-gather"),
    *("mutual-visibility", "circle-formation", "compass-pattern", "scatter"),
)
"""Each is the function of that name in the file of that name in `classics`."""


_MODULES = {
    "elect-line": "elect_one_lds",
    "line-gather-2": "lumi_gather",
    "line-gather-3": "lumi_gather_in_async",
}


def module_of(name: str) -> tuple[str, str]:
    """The room and the file that define a built-in. It has that file's name there."""
    room = "classics" if name in CLASSICS else "algorithms"
    return room, _MODULES.get(name, name.replace("-", "_"))


@cache
def _classic(name: str) -> Algorithm:
    room, spelt = module_of(name)
    module = import_module(f"lumiswarm.agents.{room}.{spelt}")
    # The first two paragraphs, which `python -OO` leaves out.
    claim, source, *_ = (" ".join(part.split()) for part in f"{module.__doc__}\n\n".split("\n\n"))
    declared: Algorithm = getattr(module, spelt)
    return replace(declared, name=name, summary=claim, source=source)


class _BuiltIn(Mapping[str, Algorithm]):
    """Loads a classic only when it is asked for, so that nobody else starts slower for it."""

    def __getitem__(self, name: str) -> Algorithm:
        return _classic(name) if name in CLASSICS else IN_THE_PAPER[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*IN_THE_PAPER, *CLASSICS))

    def __len__(self) -> int:
        return len(IN_THE_PAPER) + len(CLASSICS)


BUILT_IN = _BuiltIn()
