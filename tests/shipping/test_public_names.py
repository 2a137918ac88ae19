"""Each name here is a promise to every later release. Add to it on purpose; never take away."""

import importlib

import pytest

PUBLIC = {
    "world": "InputError ORIGIN Point mean midpoint squared_distance",
    "world.adversary": "Adversary Request Stride parameter",
    "agents": "Action Algorithm Configuration GATHERED Goal ON_LINE ORIGIN Point View algorithm "
    "mean midpoint squared_distance",
    "launch": "Attachment CheckResult ExploreResult Result Spread Swarm SweepGroup SweepResult "
    "SweepRow attach check explore read_sweep replay run shrink simulate start status stop sweep",
}


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names(package):
    module = importlib.import_module(f"lumiswarm.{package}")
    assert sorted(module.__all__) == PUBLIC[package].split()
    assert all(type(getattr(module, name)) is not type(module) for name in module.__all__)
