from itertools import permutations

import pytest

from lumiswarm import InputError, run, simulate
from support import in_soak, steps_of, wait_until

pytestmark = pytest.mark.usefixtures("forked_swarms", "pure_rules")


def most_looks_between(folder, robots):
    """Of one robot, between two Looks of another, or before its first or after its last."""
    looks = "".join(str(step["robot"]) for step in steps_of(folder) if step["event"] == "look")
    pairs = permutations(map(str, robots), 2)
    return max(stretch.count(one) for one, other in pairs for stretch in looks.split(other))


def steps(robots):
    return [robot.step for robot in robots]


@pytest.mark.parametrize(
    ("driver", "k"), [(simulate, 1), (simulate, 2), (simulate, 5), (run, 2), *in_soak((run, 1))]
)
def test_the_bound_is_kept_and_reached(driver, k):
    result = driver(robots=4, seed=1, adversary="k-bounded", parameters={"k": k})
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    assert most_looks_between(result.folder, range(4)) == k and result.stale_computes > 0


def test_nobody_waits_for_a_faulty_robot():
    result = simulate(robots=4, seed=1, adversary="k-bounded", crash=["3@2"])
    assert result.verdict == "stuck" and most_looks_between(result.folder, range(3)) == 2


def test_a_look_that_a_pause_and_a_kill_undo_does_not_count(launch_swarm):
    options = {"robots": 4, "seed": 1, "parameters": {"k": 1, "mean": 0}}
    swarm = launch_swarm(**options, adversary="k-bounded", pause_when=lambda robots: True)
    for robot in range(4):
        swarm.pause_when(lambda robots, robot=robot: robots[robot].step == "compute")
        swarm.resume()
        wait_until(lambda: swarm.status()["state"] == "paused")
        for other in {0, 1, 2, 3} - {robot}:
            swarm.kill(other)
    swarm.resume()
    assert swarm.wait().ok and most_looks_between(swarm.folder, range(4)) == 1


def test_the_bound_is_kept_across_a_change_of_parameters(launch_swarm):
    options = {"robots": 4, "seed": 1, "parameters": {"k": 1}}
    swarm = launch_swarm(**options, adversary="k-bounded", pause_when=lambda robots: True)
    for _ in range(20):
        swarm.pause_when(lambda robots, before=swarm.robots: steps(robots) != steps(before))
        swarm.resume()
        wait_until(lambda: swarm.status()["state"] == "paused")
        swarm.proxy.set(mean=0)
    swarm.resume()
    assert swarm.wait().ok and most_looks_between(swarm.folder, range(4)) == 1


def test_k_is_at_least_one():
    with pytest.raises(InputError, match="k must be at least 1"):
        simulate(adversary="k-bounded", parameters={"k": 0})
