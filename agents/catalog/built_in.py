"""The built-in algorithms: the paper's, composed as in the paper, and the classics."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module

from lumiswarm.agents.algorithms import elect_one_lds, lumi_gather, lumi_gather_in_async
from lumiswarm.agents.algorithms.gather import gather
from lumiswarm.agents.catalog.lifts import lifted
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.goals import ON_LINE

ELECT_LINE = Algorithm(
    "elect-line",
    elect_one_lds.elect_one_lds,
    colors=("off",),
    goal=ON_LINE,
    scheduler="unfair-ssync",
    needs_chirality=True,
    rules=elect_one_lds.RULES,
    summary="Algorithm 2, ElectOneLDS",
    patient=True,
    claims=frozenset({"line-is-kept", "f-falls"}),
)

LINE_GATHER_2 = Algorithm(
    "line-gather-2",
    lumi_gather.lumi_gather,
    colors=lumi_gather.COLORS,
    scheduler="unfair-ssync",
    needs_line=True,
    rules=lumi_gather.RULES,
    summary="Algorithm 3, LUMI-Gather",
    patient=True,
    claims=frozenset({"line-is-kept", "g-falls"}),
)

LINE_GATHER_3 = Algorithm(
    "line-gather-3",
    lumi_gather_in_async.lumi_gather_in_async,
    colors=lumi_gather_in_async.COLORS,
    needs_line=True,
    rules=lumi_gather_in_async.RULES,
    summary="Algorithm 5, LUMI-Gather-in-ASYNC",
    patient=True,
    claims=frozenset({"line-is-kept", "segment-shrinks"}),
)


def _in_sequence(name: str, off_line: Algorithm, on_line: Algorithm, summary: str) -> Algorithm:
    return replace(
        on_line,
        name=name,
        rule=gather(off_line.rule, on_line.rule),
        needs_chirality=True,
        needs_line=False,
        # The first part never sees a line.
        rules=tuple(rule for rule in off_line.rules + on_line.rules if rule != "already-on-line"),
        summary=summary,
        claims=off_line.claims | on_line.claims,
    )


GATHER_2 = _in_sequence("gather-2", ELECT_LINE, LINE_GATHER_2, "Algorithm 2, then 3")
GATHER_3 = _in_sequence(
    "gather-3", lifted(ELECT_LINE, "3k"), LINE_GATHER_3, "Algorithm 4: 1 around 2, then 5"
)
GATHER_6 = replace(lifted(GATHER_2, "3k"), name="gather-6", summary="Algorithm 1 around gather-2")
GATHER_10 = replace(lifted(GATHER_2, "5k"), name="gather-10", summary="The 5k lift around gather-2")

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


@cache
def _classic(name: str) -> Algorithm:
    spelt = name.replace("-", "_")
    module = import_module(f"lumiswarm.agents.classics.{spelt}")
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
