"""Whatever needs no robot processes needs nothing of POSIX, and the rest says that it does."""

import json
import subprocess
import sys
from pathlib import Path

from support import RENDEZVOUS, own_file

SLEEPER = """
@algorithm(colors=("A",))
def spin(view):
    while True:
        pass
"""
TWO_COLORS = ["--algorithm", f"{RENDEZVOUS}:two_colors"]
NEED_POSIX = [
    ["run", "--robots", "2", "--out", "never"],
    ["world", "--robots", "2", "--out", "never"],
    ["replay", "é", "--processes", "--out", "never"],
    ["sweep", "--robots", "2", "--out", "never"],
    *([command, "elsewhere"] for command in ("robots", "attach", "status", "stop")),
]


def test_commands_without_the_names_that_only_posix_has():
    spin = f"{own_file(SLEEPER)}:spin"
    portable = [
        (0, ["simulate", "--robots", "3", "--start", "polygon", "--seed", "1", "--out", "é"]),
        (0, ["simulate", "--scenario", "é"]),
        (0, ["check"]),
        (0, ["replay", "é"]),
        (0, ["view", "é", "--html", "page.html"]),
        (0, ["view", "é"]),
        (0, ["plot", "é", "--format", "svg", "--lines", "1:9"]),
        (1, ["explore", *TWO_COLORS, "--scheduler", "async", "--robots", "2", "--out", "loop"]),
        (0, ["prove", "--algorithm", "two-colors"]),
        (1, ["verify", *TWO_COLORS, "--robots", "2", "--scheduler", "async", "--out", "found"]),
        (1, ["shrink", "loop", *TWO_COLORS, "--out", "small"]),
        (3, ["simulate", "--algorithm", spin, "--rule-timeout", "0.05", "--out", "hung"]),
    ]
    script = Path(__file__).with_name("without_posix.py")
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", script],
        input=json.dumps([words for _, words in portable] + NEED_POSIX),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout.splitlines()[-1])
    for (expected, words), (code, said) in zip(portable, report["endings"], strict=False):
        assert code == expected, (words, said)
    for words, (code, said) in zip(NEED_POSIX, report["endings"][len(portable) :], strict=True):
        assert code == 2 and "need a POSIX system" in said, (words, said)
    assert report["pages"] == [True]
    assert "did not return" in json.loads(Path("hung/summary.json").read_bytes())["reason"]
    assert Path("small/trace.jsonl").exists() and Path("é/figures/timeline.svg").exists()
    assert not Path("never").exists()
