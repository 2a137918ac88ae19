import threading
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import pytest

from lumiswarm import Adversary, InputError, Stride, parameter, play, replay, run, simulate, sweep
from support import RENDEZVOUS, command, in_soak, steps_of, trace_of

pytestmark = pytest.mark.usefixtures("no_process_left", "pure_rules")
FILE = f"{RENDEZVOUS}:three_colors"
PAIR = {"start": [(0, 0), (64, 0)], "delta": 1, "seed": 1}


@dataclass
class Brake(Adversary):
    """Stops the first moves of a run half-way."""

    stops: int = parameter(1, "how many")

    def stride(self, robot):
        self.made = getattr(self, "made", 0) + 1
        if self.made > self.stops:
            return super().stride(robot)
        return Stride(self.point_ahead(robot, Fraction(1, 2)), True)


class Plain(Brake):
    def __init__(self, extra):
        self.extra = extra


@pytest.mark.parametrize(
    ("driver", "options", "name", "stops"),
    [
        (simulate, {"adversary": Brake}, "<Brake>", 1),
        (simulate, {"adversary": Brake(2)}, "<Brake stops=2>", 2),
        (simulate, {"adversary": Plain("x"), "parameters": {"stops": 2}}, "<Plain>", 2),
        (run, {"adversary": Brake(2)}, "<Brake stops=2>", 2),
    ],
)
def test_it_runs_and_its_folder_repeats_it(driver, options, name, stops):
    result = driver(**PAIR, **options)
    assert (result.verdict, result.moves_cut_short) == ("gathered", stops)
    assert (result.adversary, type(result.adversary)) == (name, str)
    assert steps_of(replay(result.folder).folder) == steps_of(result.folder)
    assert command("simulate", "--scenario", result.folder, "--out", "again").returncode == 0
    assert steps_of("again") == steps_of(simulate(**PAIR, **options).folder)


@pytest.mark.parametrize("driver", [simulate, *in_soak(run)])
def test_it_meets_an_algorithm_from_a_file(driver):
    result = driver(**PAIR, algorithm=FILE, adversary=Brake(2))
    assert (result.ok, result.moves_cut_short) == (True, 2)
    assert simulate(scenario=result.folder).moves_cut_short == 2


@pytest.mark.usefixtures("forked_swarms")
def test_it_is_attached_and_its_parameters_change_live(launch_swarm):
    swarm = launch_swarm(**PAIR, adversary="none", wait_for_proxy=True)
    swarm.pause()
    proxy = swarm.attach(Brake(1))
    proxy.set(stops=2)
    swarm.resume()
    assert (swarm.wait().adversary, swarm.wait().moves_cut_short) == ("<Brake>", 2)


@pytest.mark.parametrize("algorithm", ["gather-3", FILE])
def test_a_game_is_handed_over_to_it(algorithm):
    game = play(**PAIR, algorithm=algorithm, adversary=Brake(2))
    for given, stops in [((), 2), ((Brake,), 1)]:
        game.hand_over(*given)
        assert (game.verdict, game.save().moves_cut_short) == ("gathered", stops)
        game.undo()


def test_a_sweep_tells_instances_apart_and_goes_on_only_with_the_same_code():
    options = {"start": PAIR["start"], "delta": 1, "seeds": 1, "workers": 1, "out": "sweep"}
    rows = sweep(adversaries=[Plain("x"), Brake(2), "none"], **options).rows
    found = [(row.adversary, row.moves_cut_short) for row in rows]
    assert found == [("<Plain>", 1), ("<Brake stops=2>", 2), ("none", 0)]
    assert sweep(adversaries=[Plain("x"), Brake(2), "none"], **options).rows == rows
    with pytest.raises(InputError, match="the code or data used by <Plain>"):
        sweep(adversaries=[Plain("y"), Brake(2), "none"], **options)
    with pytest.raises(InputError, match="two of the adversaries have the same name"):
        sweep(adversaries=[Plain("x"), Plain("y")])


def test_what_cannot_be_sent_is_named_and_still_simulates():
    lock = threading.Lock()

    class Locking(Adversary):
        def delay(self, robot, step, direction):
            return lock.locked()

    for driver in (run, sweep):
        with pytest.raises(InputError, match=r"<Locking> cannot be sent .*lock"):
            driver(robots=2, adversary=Locking)
    assert not list(Path().iterdir())
    result = simulate(robots=2, adversary=Locking)
    assert result.ok and not (result.folder / "scenario.toml").exists()


@pytest.mark.usefixtures("forked_swarms")
@pytest.mark.parametrize("driver", [simulate, run])
def test_its_mistake_is_told_in_its_own_lines(driver):
    class Wrong(Adversary):
        def delay(self, robot, step, direction):
            return 1 / 0

    result = driver(robots=2, adversary=Wrong)
    assert result.verdict == "error" and "the adversary <Wrong> failed" in result.reason
    assert "return 1 / 0" in result.reason and trace_of(result.folder)[0]["adversary"] == "<Wrong>"


@pytest.mark.parametrize("wrong", [dict, len, 3])
def test_anything_else_is_refused(wrong):
    with pytest.raises(InputError, match="or a subclass or an instance of Adversary"):
        simulate(adversary=wrong)
