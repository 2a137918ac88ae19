"""The search against a plain one, on random tables in other models, with crashes and coins."""

from collections import Counter
from random import Random

import pytest
from plain_search import Plain, stands_where_plain_cannot
from rule_tables import random_case_in_a_model

from lumiswarm.launch import explore
from lumiswarm.world.model.frames import fitted
from lumiswarm.world.plane.frame import Frame
from support import ATOMIC, in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")


def both_verdicts(seed):
    """None where the plain search is too small to settle it."""
    table, start = random_case_in_a_model(seed)
    rng = Random(f"search {seed}")
    delta, stops = rng.choice([(None, None), (None, None), (3, None), (5, None), (None, 1)])
    scheduler = rng.choice(["async", "async", *ATOMIC, "ssync", "central", "fsync"])
    frail = [rng.randrange(len(start))] * (rng.random() < 0.35)
    frames = [fitted(table.model, Frame(1 + robot, 2 - 3 * robot)) for robot in range(len(start))]
    robots = [(at, "A") for at in start]
    plain = Plain(table, robots, frames, delta, scheduler, 400, stops, frail).verdict()
    if plain is None:
        return None
    framed = [{"at": at, "frame": frame} for at, frame in zip(start, frames, strict=True)]
    options = {"delta": delta, "stops": stops, "rigid": not (delta or stops), "crash": frail}
    found = explore(
        algorithm=table, start=framed, scheduler=scheduler, divisions=2, max_states=5000, **options
    )
    if found.folder and plain == "passed" and stands_where_plain_cannot(found.folder, delta):
        plain = "fails"
    # From a place that tracing has found, the states need have no end.
    if plain == "passed" and (delta or stops) and found.cause in ("max-bits", "max-states"):
        plain = "undecided"
    return plain, found.verdict


@pytest.mark.parametrize("seeds", [range(40), *in_soak(range(40, 2000))], ids=len)
def test_the_search_agrees_with_a_plain_one_in_every_model(seeds):
    verdicts = {seed: both for seed in seeds if (both := both_verdicts(seed))}
    assert not {seed: both for seed, both in verdicts.items() if len(set(both)) > 1}
    counts = Counter(plain for plain, _ in verdicts.values())
    assert counts["undecided"] <= len(seeds) // 200
    assert counts["passed"] >= len(seeds) // 15 <= counts["fails"]
