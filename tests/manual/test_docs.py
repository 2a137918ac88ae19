import re
import runpy
from functools import cache
from pathlib import Path

import pytest

import lumiswarm
from lumiswarm import simulate
from support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


@cache
def flags_of(name):
    done = command(name, "--help-all")
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"--[\w-]+", done.stdout))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_have_their_flags(page):
    commands = re.findall(r"(?:^|`|\$ )lumiswarm ([a-z]+)( [^`#\n]*)", page.read_text(), re.M)
    for name, words in commands:
        if "--" in words:
            assert set(re.findall(r"--[\w-]+", words)) <= flags_of(name), (name, words)


def test_the_python_page_lists_every_public_name():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in lumiswarm.__all__ if f"`{name}`" not in page] == []


def test_the_python_page_runs():
    (example,) = blocks("python.md", "python")
    exec(example, {})


def test_the_example_strategy_and_scenario_run():
    Path("halt.py").write_text(blocks("adversaries.md", "python")[0])
    assert simulate(robots=4, adversary="halt.py:HaltHalfway", seed=1).moves_cut_short > 0
    Path("page.toml").write_text(blocks("runs.md", "toml")[0])
    on_page, in_examples = (
        simulate(scenario=file) for file in ("page.toml", ROOT / "examples" / "lossy-pentagon.toml")
    )
    assert (on_page.verdict, on_page.cycles) == ("gathered", in_examples.cycles)


def test_the_examples_of_models_run():
    page = {}
    exec("\n".join(blocks("models.md", "python")), page)
    page["test_it_goes_half_way"]()
    for name in ("meet", "by_luck"):
        assert simulate(algorithm=page[name], adversary="ssync", seed=1).verdict == "gathered"
    for goal in (page["SQUARE"], page["TWO_POINTS"]):
        stay = lumiswarm.algorithm(goal=goal)(lambda view: lumiswarm.Action())
        starts = ([(0, 0), (2, 0), (2, 2), (0, 2)], [(0, 0), (0, 0), (2, 0), (2, 0)])
        reached = [simulate(algorithm=stay, start=start).ok for start in starts]
        assert reached == [goal is page["SQUARE"], goal is page["TWO_POINTS"]]


def test_the_example_of_an_invariant_is_broken_by_the_tutorials_rule():
    page = {}
    exec(blocks("own-algorithms.md", "python")[1] + blocks("tutorial.md", "python")[1], page)
    meet, invariants = page["meet"], [page["never_a_with_c"]]
    watched = lumiswarm.algorithm(colors=meet.colors, invariants=invariants)(meet.rule)
    result = simulate(algorithm=watched, robots=2, seed=1)
    assert result.verdict == "violated" and "never-a-with-c" in result.reason


def test_the_family_of_the_synthesis_page_has_a_solution_that_runs():
    Path("family.py").write_text("\n".join(blocks("synthesis.md", "python")))
    assert runpy.run_path("family.py")["result"].verdict == "found"
