"""The README and the swarm's page, typed as they stand."""

import re
import subprocess

import pytest
from terminals import Reader

from support import ROOT

pytestmark = pytest.mark.usefixtures("no_process_left")


def test_the_readme_does_what_it_says():
    with Reader() as reader:
        assert reader.follow("README.md") == [
            ("lumiswarm run", 0),
            ("lumiswarm run", 0),
            ("lumiswarm attach", 0),
            ("pytest -q", 0),
            ("lumiswarm verify", 1),
        ]


def test_the_readmes_make_commands_exist():
    targets = re.findall(r"(?:^|; )make (\w+)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert {"demo", "test"} <= set(targets)
    subprocess.run(["make", "--dry-run", "-C", ROOT, *targets], check=True, capture_output=True)


def test_the_swarms_page_does_what_it_says():
    with Reader() as reader:
        assert reader.follow("docs/swarm.md") == [
            ("lumiswarm run", 0),
            ("lumiswarm attach", 0),
            ("lumiswarm status", 0),
            ("kill -9", 0),
            ("lumiswarm status", 0),
            ("pytest -q", 0),
            ("pytest -q", 1),
            ("lumiswarm replay", 1),
        ]
