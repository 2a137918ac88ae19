"""What a change of the code's shape must not move.

A seed's events are a promise, so their digests never change. A search's count of states changes
only with what it covers or with a reduction, and then on purpose. The counts are Python 3.11's:
traced comparisons are work, and other versions sort with other comparisons.
"""

import hashlib
import json
import sys

import pytest

from lumiswarm import explore, simulate, verify
from lumiswarm.world.adversary.catalog import BUILT_IN
from lumiswarm.world.model.schedulers import SCHEDULERS
from support import DATA, trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")

PINNED = json.loads((DATA / "pinned.json").read_text("utf-8"))


def events(**options):
    result = simulate(check=False, **options)
    written = json.dumps(trace_of(result.folder)[1]).encode()
    return [result.verdict, hashlib.sha256(written).hexdigest()[:16]]


def searched(**options):
    result = explore(**options)
    return [result.verdict, result.states, len(result.story)]


def verified(**options):
    result = verify(workers=1, **options)
    return [result.verdict, result.searches, result.states, result.runs]


@pytest.mark.parametrize(
    ("job", "options", "expected"),
    [
        pytest.param(
            job, options, expected, id="-".join(map(str, [job.__name__, *options.values()]))
        )
        for job in (events, searched, verified)
        for options, expected in PINNED[job.__name__]
    ],
)
def test_it_has_not_moved(job, options, expected):
    found = job(**options)
    assert found[0] == expected[0]
    if job is events or sys.version_info[:2] == (3, 11):
        assert found == expected


def test_every_adversary_and_scheduler_is_pinned():
    assert {options["adversary"] for options, _ in PINNED["events"]} >= set(BUILT_IN)
    assert {options.get("scheduler") for options, _ in PINNED["searched"]} >= set(SCHEDULERS)
