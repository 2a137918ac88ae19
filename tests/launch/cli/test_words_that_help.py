import sys

import pytest

from support import DATA, command, in_background

PROOF = DATA / "proof-1" / "three-colors"


@pytest.mark.usefixtures("no_process_left", "forked_swarms")
def test_help_at_the_prompt_of_attach_is_no_error(launch_swarm):
    swarm = launch_swarm(robots=2, adversary="none", wait_for_proxy=True)
    with in_background("attach", swarm.folder, "--hold", 0) as terminal:
        out, err = terminal.communicate("help\ndetach\n")
    assert "release ROBOT   lets it go on" in out and "error" not in err


@pytest.mark.parametrize("words", [["plot"], ["view", "--html", "page.html"]])
@pytest.mark.parametrize("proof", [PROOF, PROOF / "proof.json"])
def test_a_proof_has_no_run_to_show(words, proof):
    done = command(*words, proof)
    assert done.returncode == 2 and "is a proof" in done.stderr
    assert f"lumiswarm check {proof}" in done.stderr


def test_a_missing_extra_is_installed_without_a_clone(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install 'lumiswarm[plot]'\n" in command("plot", DATA / "version-2").stderr
